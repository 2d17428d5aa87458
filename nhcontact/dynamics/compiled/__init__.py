"""The interface to numba: compiling, structs, vectors and linear algebra.

It uses numba's internals, which any release may change. So it refuses untested releases.
"""

import numba

OLDEST, FIRST_UNTRIED = (0, 60), (0, 69)  # as in pyproject.toml


def _check_numba() -> None:
    release = numba.version_info.short
    if None in release or not OLDEST <= release < FIRST_UNTRIED:
        wanted = "numba>={}.{},<{}.{}".format(*OLDEST, *FIRST_UNTRIED)
        raise ImportError(
            f"nhcontact has not been tried with numba {numba.__version__}, which might compile it "
            f'wrongly. Run: python -m pip install "{wanted}"'
        )


_check_numba()
