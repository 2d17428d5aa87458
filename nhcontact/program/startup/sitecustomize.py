"""Call nh.install() as soon as this process imports pybullet, and otherwise leave no trace."""

import importlib
import importlib.util
import os
import sys
import warnings

_PACKAGES = ("pybullet", "nhcontact")
_AT_START = list(sys.path)  # Python adds the program's folder later.


class _Watcher:
    """Comes first on sys.meta_path, and lets the other finders find the module."""

    def __init__(self) -> None:
        self._is_busy = False

    def find_spec(self, name: str, path: object = None, target: object = None) -> object:
        if name not in _PACKAGES or self._is_busy:
            return None
        self._is_busy = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self._is_busy = False
        # A file's loader is the module's own. That of a built-in module or an archive is shared.
        if spec is not None and spec.loader is not None and hasattr(spec.loader, "path"):
            execute = spec.loader.exec_module

            def execute_and_install(module: object) -> None:
                if self in sys.meta_path:
                    sys.meta_path.remove(self)  # type: ignore[arg-type]
                execute(module)  # type: ignore[arg-type]
                _install()

            spec.loader.exec_module = execute_and_install  # type: ignore[method-assign]
        return spec


def _install() -> None:
    mode = os.environ.get("NHCONTACT_INSTALL", "")
    spec = importlib.util.find_spec("nhcontact") if mode else None
    if spec is None or spec.origin is None:  # This may be another Python.
        return
    # The program's own files must not shadow modules that only we import.
    home, before = os.path.dirname(os.path.dirname(spec.origin)), list(sys.path)
    sys.path.sort(key=lambda path: path not in _AT_START and os.path.abspath(path) != home)
    try:
        importlib.import_module("nhcontact.install").install_inherited(mode)
    except Exception as error:  # As when the program has a module with the name of one of ours
        if "strict" in mode:
            raise
        message = f"nhcontact cannot be imported, so this process runs in stock pybullet: {error!r}"
        warnings.warn(message, stacklevel=1)
    finally:
        sys.path[:] = before + [path for path in sys.path if path not in before]


def _run_the_next_sitecustomize() -> None:
    here, own = os.path.dirname(__file__), sys.modules.pop(__name__)
    sys.path[:] = [path for path in sys.path if os.path.abspath(path) != here]
    try:
        if importlib.util.find_spec(__name__):
            importlib.import_module(__name__)
    finally:
        sys.modules.setdefault(__name__, own)


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, _Watcher())  # type: ignore[arg-type]
    _run_the_next_sitecustomize()
