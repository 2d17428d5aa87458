"""A griffe extension that keeps the package's private names out of the reference's signatures."""

from typing import Any

import griffe


class PlainSignatures(griffe.Extension):
    """A default shows its value. A parameter's docstring says what it takes, in place of a type."""

    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        for parameter in func.parameters:
            parameter.annotation = None
            name = parameter.default
            if isinstance(name, griffe.ExprName) and name.canonical_path.startswith("nhcontact."):
                parameter.default = repr(griffe.dynamic_import(name.canonical_path))
