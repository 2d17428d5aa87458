"""The checked mode: with NHCONTACT_CHECK_BOUNDS=1, an index beyond its span ends the process.

An exception could not cross the calls between compiled entries.
"""

import os
from typing import Any

from llvmlite import ir
from numba.core import cgutils

IS_CHECKED = os.environ.get("NHCONTACT_CHECK_BOUNDS") == "1"


def check_index(builder: Any, index: Any, length: Any) -> None:
    _check(builder, ">=", index, length)


def check_count(builder: Any, count: Any, *spans: Any) -> None:
    for span in spans:
        _check(builder, ">", count, builder.extract_value(span, 1))


def _check(builder: Any, is_beyond: str, index: Any, length: Any) -> None:
    """The comparison is unsigned, so a negative index is beyond any length."""
    if not IS_CHECKED:
        return
    with cgutils.if_unlikely(builder, builder.icmp_unsigned(is_beyond, index, length)):
        complaint = f"%lld is out of bounds for a length of %lld, in {builder.function.name}\n"
        cgutils.printf(builder, complaint, index, length)
        for name, arguments in (("fflush", [cgutils.voidptr_t(None)]), ("abort", [])):
            kind = ir.FunctionType(ir.VoidType(), [each.type for each in arguments])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
