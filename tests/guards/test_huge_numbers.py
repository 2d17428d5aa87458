"""An absurd number gets an nh.Error at once, and never Python's or numpy's own."""

import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from analysis import specimens as make

import nhcontact as nh

HUGE = {"1e400": 10**400, "-1e400": -(10**400), "1e5000": 10**5000, "ratio": Fraction(10**400, 3)}
# Each is given a world w and a number x.
CALLS = {
    "duration": lambda w, x: nh.simulate(w.system, x),
    "dt": lambda w, x: nh.simulate(w.system, 0.01, dt=x),
    "every": lambda w, x: nh.simulate(w.system, 0.01, every=x),
    "substeps": lambda w, x: nh.simulate(w.system, 0.01, substeps=x),
    "tolerance": lambda w, x: nh.simulate(w.system, 0.01, tolerance=x),
    "progress": lambda w, x: nh.simulate(w.system, 0.01, progress=x),
    "inputs": lambda w, x: nh.simulate(w.system, 0.01, x),
    "constant": lambda w, x: w.drive(x),
    "table's time": lambda w, x: w.drive(([0, x], [0, 1])),
    "table's value": lambda w, x: w.drive(([0, 1], [0, x])),
    "function": lambda w, x: w.drive(lambda t, q, v: x),
    "joint": lambda w, x: nh.JointTorque(0, x, 1),
    "reads": lambda w, x: nh.JointTorque(0, 0, x, reads=[x]),
    "point": lambda w, x: nh.Force(0, value=(0, 0, 0), point=(x, 0, 0)),
    "speed": lambda w, x: nh.simulate(w.system, 0).replay(speed=x),
    "bodies": lambda w, x: nh.simulate(w.system, 0).replay(bodies={0: x}),
    "contact": lambda w, x: nh.simulate(w.system, 0).contact(x),
    "column": lambda w, x: nh.simulate(w.system, 0).base_position(x),
    "path": lambda w, x: nh.Trajectory.load(x),
    "q": lambda w, x: w.system.energy([x] * len(w.system.q)),
    "tau": lambda w, x: w.system.solve(tau=[x] * len(w.system.v)),
    "time": lambda w, x: w.system.with_state(time=x),
    "about": lambda w, x: w.system.momentum(about=(x, 0, 0)),
    "hold": lambda w, x: nh.steady_motion(w.system, hold={"forward_speed": x}),
    "torques": lambda w, x: nh.linearize(w.system, torques={"left_axle": x}),
    "linearize": lambda w, x: nh.linearize(w.system, tolerance=x),
    "workers": lambda w, x: nh.sweep(abs, {"x": [1]}, workers=x),
    "scene": lambda w, x: nh.Scene(substeps=x),
    "include": lambda w, x: w.scene.include(x),
    "force_scale": lambda w, x: w.scene.draw(force_scale=x),
    "wheels": lambda w, x: w.scene.add_wheels(make.load("diff_drive", (0, 2, 0.1)), friction=x),
    "body": lambda w, x: nh.Ball(x, radius=1),
    "radius": lambda w, x: nh.Ball(0, radius=x),
    "friction": lambda w, x: nh.Ball(0, radius=1, friction=x),
    "ground": lambda w, x: nh.Ball(0, radius=1, ground=x),
    "axis": lambda w, x: nh.Disc(0, radius=1, axis=(x, 0, 0)),
    "crown": lambda w, x: nh.Disc(0, radius=1, axis=(1, 0, 0), crown=x),
    "roller_angle": lambda w, x: nh.OmniWheel(0, radius=1, axis=(1, 0, 0), roller_angle=x),
    "semi_axes": lambda w, x: nh.Ellipsoid(0, semi_axes=(x, 1, 1)),
    "Coulomb": lambda w, x: nh.Coulomb(1, rolling=x),
    "LinearSlip": lambda w, x: nh.LinearSlip(x),
    "belt": lambda w, x: nh.Plane(surface_velocity=(x, 0, 0)),
    "sphere": lambda w, x: nh.SphereSurface(None, radius=x),
}


@pytest.fixture
def world(client):
    scene = nh.Scene()
    cart, system = make.cart(scene), scene.system()

    def drive(value):
        return nh.simulate(system, 0.01, nh.JointTorque(cart, 0, value))

    return SimpleNamespace(scene=scene, system=system, drive=drive)


@pytest.mark.parametrize("argument", CALLS)
def test_a_number_that_no_float_holds_is_refused_in_a_short_message(world, argument):
    for name, number in HUGE.items():
        with pytest.raises(nh.InputError) as caught:
            CALLS[argument](world, number)
        assert len(str(caught.value)) < 500, name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("time", "options", "message"),
    [
        (0, {"duration": 1e308}, "at most 1e\\+15 steps"),
        (0, {"duration": 1e12}, "the limit is .* GB"),
        (0, {"duration": 1, "every": 2**63}, "every must be less than 2\\*\\*63"),
        (1e308, {"duration": 1e308, "dt": 1e308}, "ends at a finite time"),
        (0, {"duration": 1, "tolerance": Fraction(1, 10**20)}, "lost in rounding"),
    ],
)
def test_a_run_past_a_limit_is_told_the_limit(world, time, options, message):
    with pytest.raises(nh.InputError, match=message):
        nh.simulate(world.system.with_state(time=time), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{"every": 2**63 - 1}, {"dt": 1e308, "every": 10**18}])
def test_a_stride_beyond_the_end_records_the_first_and_the_last_state(world, options):
    assert list(nh.simulate(world.system, 0.1, **options).time) == [0, 0.1]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("argument", "message"), [("hold", "forces overflow"), ("linearize", "even the ground")]
)
def test_a_finite_number_that_defeats_an_analysis_is_named(world, argument, message):
    with pytest.raises(nh.InputError, match=message):
        CALLS[argument](world, 1e200)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_ellipsoid_whose_curvature_overflows_does_not_fit_in_a_bowl(world):
    ball, bowl = make.load("ball", (0, 3, 0.1)), nh.SphereSurface(None, radius=9, inside=True)
    with pytest.raises(nh.InputError, match="cannot roll inside"):
        world.scene.add(nh.Ellipsoid(ball, semi_axes=(1e200, 1, 1), ground=bowl))


def test_a_direction_may_have_any_finite_length():
    np.testing.assert_allclose(nh.Plane(normal=[1.5e308] * 3).normal, [3**-0.5] * 3)


@pytest.mark.skipif(sys.platform != "linux", reason="reads and limits the address space")
def test_running_out_of_memory_within_the_limits_is_an_input_error(world, tmp_path):
    motion = nh.simulate(world.system, 0)
    motion.save(tmp_path / "small.npz")
    names = "coordinates", "velocities", "internal_states"
    with np.load(tmp_path / "small.npz") as small:
        arrays = {key: x for key, x in small.items() if key not in names}
    long = {k: np.broadcast_to(x, (200_000, *x.shape[1:])) for k, x in arrays.items() if x.ndim}
    np.savez(tmp_path / "large.npz", **arrays | long)
    program = """
import resource, pybullet as p, nhcontact as nh
p.connect(p.DIRECT)
scene = nh.Scene()
scene.add(nh.Ball(p.loadURDF(nh.urdf_path("ball"), (0, 0, 0.1)), radius=0.1))
nh.simulate(scene, 0.01)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 30_000_000,) * 2)
for call in (lambda: nh.simulate(scene, 5000), lambda: nh.Trajectory.load("large.npz")):
    try:
        call()
    except nh.InputError as error:
        print(error)
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert run.stdout.count(b"fit in the memory that is free") == 2, run.stderr


def test_a_run_that_the_machine_cannot_hold_is_refused(world, monkeypatch):
    monkeypatch.setattr("os.sysconf", lambda name: 1000, raising=False)  # 1 MB in all
    with pytest.raises(nh.InputError, match=r"the limit is 0\.001 GB"):
        nh.simulate(world.system, 10)
