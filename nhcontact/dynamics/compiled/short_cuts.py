"""Short cuts through numba's internals, which shorten the compile of kernels."""

from types import SimpleNamespace
from typing import Any

from llvmlite import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unassembled(JITCodeLibrary):
    """Leaves a kernel's machine code to the entry that calls it.

    numba would link, optimise and assemble each function with all that it calls, at every level.
    """

    @property
    def codegen(self) -> Any:
        """Once the library is final, keep numba from writing into its machine code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def add_ir_module(self, ir_module: Any) -> None:
        """Our loops are short. Unrolling them would only make the code longer and slower."""
        hint = ir_module.add_metadata(["llvm.loop.disable_nonforced"])
        loop = ir.MDValue(ir_module, [hint], name=str(len(ir_module.metadata)))
        loop.operands = (loop, hint)  # A loop's node has to start with itself.
        for block in (block for function in ir_module.functions for block in function.blocks):
            if isinstance(block.terminator, ir.Branch | ir.ConditionalBranch):
                block.terminator.set_metadata("llvm.loop", loop)
        super().add_ir_module(ir_module)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def finalize(self) -> None:
        self.callees, self._linking_libraries = self._linking_libraries, []
        super().finalize()

    def _get_module_for_linking(self) -> Any:
        """Only an entry calls this. LLVM links just what is used so far, so callers come first."""
        own, *others = map(
            JITCodeLibrary._get_module_for_linking, reversed(_callees_first(self, {}))
        )
        module = own.clone()
        for other in others:
            module.link_in(other, preserve=True)
        return module

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        for callee in getattr(library, "callees", ()):
            _callees_first(callee, found)
        found[library] = None
    return found


class InnerCompiler(Compiler):
    def define_pipelines(self) -> Any:
        """Kernels have neither arrays nor closures, which these passes look for at length."""
        (pipeline,) = super().define_pipelines()
        needless = ("NopythonRewrites", "InlineClosureLikes")
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in needless]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Unassembled(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
