"""Each law holds of a plain program, and fails when a fault is planted in a wrapper."""

import ctypes
import itertools
import subprocess
import sys

import pytest

from differential import report, run
from differential.calls import Argument, Call
from differential.functions import FUNCTIONS
from differential.shrink import shrink
from differential.verdict import judge
from nhcontact.bullet.calls import wrapping
from nhcontact.bullet.stock import p


def call(function, *sources, repeats=1, result="", **named):
    names = FUNCTIONS[function].parameters
    arguments = [Argument(name, source) for name, source in zip(names, sources, strict=False)]
    arguments += [Argument(name, source, name) for name, source in named.items()]
    return Call(function, tuple(arguments), result, "p", repeats, loads_robot=result == "robot")


CONNECT, STEPS = call("connect", "p.DIRECT"), call("stepSimulation", repeats=12)
# A robot that floats over the floor, and a paddle that spins far from it.
PROGRAM = [
    CONNECT,
    call("loadURDF", 'DATA + "plane.urdf"'),
    call("loadURDF", 'str(nh.urdf_path("diff_drive"))', "[0, 0, 2]", result="robot"),
    call(
        "changeDynamics",
        *("robot", "-1"),
        linearDamping="0.0",
        angularDamping="0.0",
        maxJointVelocity="100.0",
    ),
    *(
        call("changeDynamics", "robot", k, localInertiaDiagonal="[0.1] * 3")
        for k in ("-1", "0", "1")
    ),
    call("loadURDF", 'MODELS + "spinner.urdf"', "[3, 0, 0]", result="paddle"),
    call("setJointMotorControl2", "paddle", "0", "p.VELOCITY_CONTROL", "0", "3", "1"),
    call("setJointMotorControlArray", "robot", "[0, 1]", "0", "[0, 0]", "[4, 4]", "[9, 9]"),
    STEPS,
    call("getJointInfo", "robot", "30"),
    call("getNumJoints", "robot"),
    call("getBaseVelocity", "robot"),
    STEPS,
]


def fail(message):
    raise p.error(message)


def spin(*_):
    for _ in itertools.count():
        pass


def slow_the_robot(body):
    """No state changes until the next step."""
    wrapping.ALWAYS["setJointMotorControl2"](body, 0, p.VELOCITY_CONTROL, 0, 3.99, 9)
    return p.getNumJoints(body)


def move_the_robot(body):
    p.resetJointState(body, 0, p.getJointState(body, 0)[0] + 1e-12, p.getJointState(body, 0)[1])
    return p.getNumJoints(body)


PLANTED = {
    "crash: SIGSEGV": ("getNumJoints", lambda body: ctypes.string_at(0)),
    "crash: hang": ("getNumJoints", spin),
    "error: getNumJoints raises error for nothing": ("getNumJoints", lambda body: fail("No.")),
    "error: getJointInfo raises nothing for error": ("getJointInfo", lambda body, joint: None),
    "error: getJointInfo raises error for error": ("getJointInfo", lambda body, joint: fail("No.")),
    "result: shape": ("getBaseVelocity", lambda body: list(p.getBaseVelocity(body))),
    "result: value": ("getNumJoints", lambda body: 4),
    "stillness: getNumJoints": ("getNumJoints", move_the_robot),
    "queries": ("getNumJoints", slow_the_robot),
    "bystander": ("setJointMotorControl2", lambda *args: None),
    "robot": ("setJointMotorControlArray", lambda *args: None),
}


def test_the_plain_program_has_no_fault():
    verdict = judge(PROGRAM)
    assert verdict.calls == PROGRAM and verdict.is_taken and verdict.faults == []


@pytest.mark.parametrize("title", PLANTED)
def test_a_planted_fault_is_found(monkeypatch, title):
    run.warm_up()
    monkeypatch.setitem(wrapping.ALWAYS, *PLANTED[title])
    if "hang" in title:
        monkeypatch.setattr(run, "OUR_PATIENCE", 1.0)
    faults = judge(PROGRAM, checks_queries=title == "queries").faults
    assert faults and faults[0].title.startswith(title)


def test_calls_that_stock_cannot_make_are_left_out():
    beyond = call("applyExternalTorque", "paddle", "30", "[0, 0, 1]", "p.WORLD_FRAME")
    crash = call("getNumJoints", "__import__('ctypes').string_at(0)")
    verdict = judge([CONNECT, PROGRAM[7], beyond, crash, STEPS])
    assert verdict.calls == [CONNECT, PROGRAM[7], STEPS] and verdict.faults == []


def test_a_sequence_on_which_stock_differs_from_itself_proves_nothing():
    verdict = judge([CONNECT, call("getQuaternionFromEuler", "[os.getpid(), 0, 0]")])
    assert verdict.is_void and verdict.faults == []


@pytest.mark.skipif(sys.platform != "linux", reason="Only glibc can fill its unused memory.")
@pytest.mark.parametrize("byte", [0x01, 0x40, 0xBF])
def test_a_fault_proves_nothing_if_stock_depends_on_unused_memory(monkeypatch, byte):
    run.warm_up()
    monkeypatch.setitem(wrapping.ALWAYS, "getNumJoints", lambda body: 4)
    speed = f"[(np.empty(50_000, 'u1') == {byte ^ 0xFF}).mean() > 0.9, 0, 0]"
    robot, asking = PROGRAM[2], PROGRAM[12]
    verdict = judge([CONNECT, robot, STEPS, call("resetBaseVelocity", "robot", speed), asking])
    assert verdict.is_void and verdict.faults == []


def test_a_fault_shrinks_to_a_program_that_runs(monkeypatch):
    run.warm_up()
    monkeypatch.setitem(wrapping.ALWAYS, "getNumJoints", lambda body: 4)
    calls = [*PROGRAM[:2], *PROGRAM[7:9], STEPS, call("getNumJoints", "paddle"), STEPS]
    verdict = judge(calls)
    verdict, fault = shrink(verdict, verdict.faults[0])
    assert [each.function for each in verdict.calls] == ["connect", "loadURDF", "getNumJoints"]
    script = report.script(0, verdict, fault)
    printed = subprocess.run(
        [sys.executable, "-c", script, "stock"], capture_output=True, text=True
    )
    assert printed.stdout.split() == ["1"]
