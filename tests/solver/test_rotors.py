"""Links that spin fast, or have no inertia."""

import numpy as np
import pybullet as p
import pytest
from motors.machines import drive, gear, run
from solver import rigs
from worlds import position, velocity

import nhcontact as nh


@pytest.mark.parametrize("ratio", [3, 30, 100])
def test_a_geared_rotor_starts_on_time_and_takes_no_sub_steps(ratio):
    rotors = []
    for k in rigs.WHEELS:
        rotors += [rigs.link(f"rotor{k}", 0.01, np.array([0.6, 1, 0.6]) * 0.02 / ratio**2)]
        rotors += [rigs.hinge("chassis", f"rotor{k}")]
    scene, body = rigs.skid_steer(extra=rotors)
    for k in rigs.WHEELS:
        gear(body, 4 + k, k, -ratio, 1e4)
        p.changeDynamics(body, 4 + k, maxJointVelocity=1e4)

    def push():
        p.setJointMotorControlArray(body, range(4, 8), p.TORQUE_CONTROL, forces=[1 / ratio] * 4)

    speeds = run(120, lambda: velocity(body)[0], push)
    gain = 4 * 0.1 / (15.04 * 0.1**2 + 4 * (0.005 + 0.02))
    assert speeds == pytest.approx(gain * np.arange(1, 121) / 240, abs=1e-6)
    assert scene.solver_counts["exact_substeps"] <= 121
    assert scene.solver_counts["convex_steps"] == 0


def differential(rate, offset, speed):
    """The end of a second's drive with a ring gear that carries a pinion, and its sub-steps."""
    rigs.world(rate)
    ring = rigs.link("ring", 0.05, (4e-6, 7e-6, 5e-6)), rigs.hinge("chassis", "ring", (0, 0, 0.08))
    pinion = (
        rigs.link("pinion", 0.02, 1e-6),
        rigs.hinge("ring", "pinion", (offset, 0, 0), (1, 0, 0)),
    )
    body = rigs.wagon(extra=ring + pinion)
    gear(body, 0, 4, -1, 1e4)
    p.resetBaseVelocity(body, (0.1 * speed, 0, 0))
    for joint in range(5):
        p.resetJointState(body, joint, 0, speed)
    drive(body, speed, 0.3, rigs.WHEELS)
    run(rate)
    return position(body), rigs.counts()["exact_substeps"] + rigs.counts()["convex_steps"]


@pytest.mark.parametrize("offset", [0.0, 0.005, 0.01])
@pytest.mark.parametrize("speed", [40, 95])
def test_a_pinion_takes_no_sub_steps_and_costs_no_accuracy(offset, speed):
    end, substeps = differential(100, offset, speed)
    assert substeps <= 105
    assert end == pytest.approx(differential(3200, offset, speed)[0], abs=1e-6)


@pytest.mark.parametrize("method", ["exact", "implicit"])
@pytest.mark.parametrize("trail", [0.05, 0.15])
def test_contacts_and_a_damper_decide_how_a_link_without_inertia_moves(method, trail):
    ends = []
    for inertia in (1e-8, 0):
        rigs.world(floor=False)
        frame = rigs.link("frame", 30, (1, 1, 2), centre=(0.3, 0, 0))
        fork = rigs.link("fork", 1, inertia), rigs.hinge("frame", "fork", (0.7, 0, 0), (0, 0, 1))
        racer, scene = rigs.build([frame, *fork], (0, 0, 0)), nh.Scene()
        scene.add(nh.Planar(racer), nh.Spring(racer, 0, stiffness=5, damping=0.1))
        scene.add(nh.Skate(racer, point=(0, 0, 0), direction=(1, 0, 0)))
        scene.add(nh.Skate(racer, 0, point=(-trail, 0, 0), direction=(1, 0, 0)))
        torque = nh.JointTorque(racer, 0, lambda t, q, v: 2 * np.sin(4 * t))
        ends.append(nh.simulate(scene, 0.5, torque, method=method).base_position(racer)[-1])
    assert ends[1] == pytest.approx(ends[0], abs=1e-5)
    assert abs(ends[0][0] - 0.3) > 1e-4


@pytest.mark.parametrize(("offset", "is_balanced"), [(0.0, True), (0.02, False)])
@pytest.mark.parametrize("speed", [40, 95])
def test_a_ring_that_carries_its_wheels_takes_sub_steps_only_off_their_axle(
    offset, is_balanced, speed
):
    rigs.world(100)
    parts = [rigs.link("chassis", 13, (0.3, 0.4, 0.6))]
    for name, x in (("front", 0.2), ("rear", -0.2)):
        parts += [rigs.link(name, 0.1, (1e-4, 2e-4, 1e-4)), rigs.hinge("chassis", name, (x, 0, 0))]
        for y in (0.22, -0.22):
            parts += [rigs.link(f"{name}{y}", 0.5, 0.005)]
            parts += [rigs.hinge(name, f"{name}{y}", (offset, y, 0))]
    body, scene = rigs.build(parts, (0, 0, 0.1)), nh.Scene()
    scene.add(*(nh.Disc(body, k, radius=0.1, axis=(0, 1, 0), friction=1.0) for k in (1, 2, 4, 5)))
    p.resetBaseVelocity(body, (0.1 * speed, 0, 0))
    for ring in (0, 3):
        p.resetJointState(body, ring, 0, speed)
    run(5)
    counts = scene.solver_counts
    assert (counts["exact_substeps"] + counts["convex_steps"] == 5) == is_balanced
    assert not is_balanced or position(body)[0] == pytest.approx(0.005 * speed, abs=1e-12)
