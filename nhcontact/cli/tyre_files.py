"""A .tir file that is named on the command line."""

import os
import sys
import warnings
from contextlib import suppress

from ..assets import urdf_path
from ..contacts.tyres.magic_formula import FileFormula, MagicFormula
from ..errors import InputError, NhcontactWarning


def load_tyre(name: str) -> FileFormula:
    """A path, or else a shipped file. Its warnings are printed as the command's own."""
    if not os.path.lexists(name) and name.endswith(".tir"):
        with suppress(InputError):
            name = urdf_path(name)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NhcontactWarning)
        law = MagicFormula.load(name)
    for each in caught:
        print(f"nhcontact: warning: {each.message}", file=sys.stderr)
    return law
