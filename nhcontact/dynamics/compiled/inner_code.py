"""Leave a kernel's machine code to the entry that calls it.

numba optimises and assembles each function together with all that it calls, and so does the same
work again at every level. Only an entry's code ever runs. This reaches into numba, so any release
that it was not tried with takes the long way.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

TRIED = (0, 60) <= numba.version_info.short <= (0, 68)


class _Unassembled(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        """Once it is final, numba would write into its machine code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Unassembled(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


INNER_COMPILER: Any = _InnerCompiler if TRIED else Compiler
