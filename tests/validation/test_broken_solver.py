"""Break the solver on purpose, and see the right cases fail and the others pass.

All faults go into one copy of the source, each behind an environment variable that the compiled
code reads, so that the copy is compiled once.
"""

from typing import NamedTuple

import pytest

import nhcontact

SWITCH = '''
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic(prefer_literal=True)
def broken(context, name):
    """Whether the environment variable is set, when the kernel runs."""

    def generate(context, builder, signature, arguments):
        kind = ir.FunctionType(cgutils.voidptr_t, [cgutils.voidptr_t])
        getenv = cgutils.get_or_insert_function(builder.module, kind, "getenv")
        text = context.insert_const_string(builder.module, name.literal_value)
        return cgutils.is_not_null(builder, builder.call(getenv, [text]))

    return types.boolean(name), generate
'''


class Fault(NamedTuple):
    file: str
    sound: str
    faulty: str  # {0} is the sound text and {1} the switch
    fails: str
    passes: str


FAULTS = {
    "DROP_CONVECTIVE_TERM": Fault(
        "touch/rows.py",
        "dot(direction, bias) + dot(rate, value)",
        "0.0 if {1} else {0}",
        fails="sleigh",
        passes="free-body",
    ),
    "FLIP_GYROSCOPIC_SIGN": Fault(
        "bodies/inertia.py",
        "cross(spin, times(central, spin))",
        "(-1.0 if {1} else 1.0) * {0}",
        fails="free-body",
        passes="sleigh",
    ),
    "SKIP_PROJECTION": Fault(
        "solver/exact/substep.py",
        "            project(w, 1.0)\n",
        "            if not {1}:\n    {0}",
        fails="disc-steady",
        passes="free-body",
    ),
}


@pytest.fixture(scope="module")
def breakable(new_sandbox):
    sandbox = new_sandbox()
    dynamics = sandbox.copy(nhcontact) / "dynamics"
    (dynamics / "switch.py").write_text(SWITCH, encoding="utf-8")
    for name, fault in FAULTS.items():
        path = dynamics / fault.file
        source = path.read_text(encoding="utf-8")
        assert source.count(fault.sound) == 1, f"{fault.file} has changed: update {name}"
        source = source.replace(fault.sound, fault.faulty.format(fault.sound, f"broken({name!r})"))
        path.write_text(
            source + "\nfrom nhcontact.dynamics.switch import broken\n", encoding="utf-8"
        )
    return sandbox


def test_a_fault_fails_a_case_that_needs_that_part_and_spares_one_that_does_not(breakable):
    """It is one test, as each of pytest's workers would compile a copy of its own."""
    for name, fault in FAULTS.items():
        run = breakable.validate(fault.fails, fault.passes, **{name: "1"})
        statuses = {case["name"]: case["status"] for case in run.cases.values()}
        assert statuses == {fault.fails: "failed", fault.passes: "passed"}, f"{name}: {run.out}"
        assert run.code == 1
