"""Seeded vehicles in steady motion, and a check of one that uses `nh.simulate` alone.

As a program it tries the seeds from its first argument up to its second.
"""

import sys
import time
from typing import Any, NamedTuple

import numpy as np
import pybullet as p
from analysis import linkages
from analysis import specimens as make
from motors import machines as m
from scipy.spatial.transform import Rotation
from worlds import G

import nhcontact as nh

FRONT, REAR, HALF_TRACK, RADIUS = 1.1, 1.5, 0.75, 0.3
STEERING, DRIVEN = ["fl_knuckle_joint", "fr_knuckle_joint"], ["rl_joint", "rr_joint"]
CORNERS = {"fl": (FRONT, 1), "fr": (FRONT, -1), "rl": (-REAR, 1), "rr": (-REAR, -1)}


class Task(NamedTuple):
    body: int
    wish: dict[str, Any]  # the arguments of steady_motion


def car(scene, laws, speed, mass=1200.0, stiffness=None, height=0.25, wheel=1.0):
    """Running straight. `laws` are the front's and the rear's, and `wheel` is a wheel's inertia."""
    parts = [m.link("chassis", mass, 1.5 * mass)]
    for name, (x, side) in CORNERS.items():
        above, kind = f"{name}_hub", "prismatic" if stiffness else "fixed"
        at = f"{x} {side * HALF_TRACK} {-height}"
        parts += [m.link(above, 10, 0.1), m.joint("chassis", above, kind, at, extra=m.limit(-9, 9))]
        if x > 0:
            parts += [m.link(f"{name}_knuckle", 1, 0.01 * wheel), m.joint(above, f"{name}_knuckle")]
            above = f"{name}_knuckle"
        parts += [m.link(name, 15, wheel), m.joint(above, name, axis="0 1 0")]
    body = m.assemble(parts, (0, 0, RADIUS + height))
    for name, (x, _) in CORNERS.items():
        scene.add(nh.Disc(body, name, radius=RADIUS, axis=(0, 1, 0), friction=laws[x < 0]))
        if stiffness:
            sag = 0.5 * mass * G * (1 - abs(x) / (FRONT + REAR)) / stiffness
            damping = 0.4 * np.sqrt(stiffness * mass)
            scene.add(
                nh.Spring(
                    body, f"{name}_hub_joint", stiffness=stiffness, damping=damping, rest=-sag
                )
            )
    p.resetBaseVelocity(body, (speed, 0, 0))
    set_joints(body, {f"{name}_joint": (0, speed / RADIUS) for name in CORNERS})
    return body


def set_joints(body, states):
    for joint in range(p.getNumJoints(body)):
        if state := states.get(p.getJointInfo(body, joint)[1].decode()):
            p.resetJointState(body, joint, *state)


def driver(body, angle, speed, driven=DRIVEN):
    return [
        nh.JointPosition(body, STEERING, (angle, angle), force=1e4),
        nh.JointVelocity(body, driven, [speed / RADIUS] * len(driven), force=1e4),
    ]


def _law(random, load, kinds=("tyre", "capped", "coulomb")):
    stiffness, friction = load * random.uniform(10, 30), random.uniform(0.5, 1.2)
    kind, cornering = random.choice(kinds), stiffness * random.uniform(0.4, 1)
    if kind in ("coulomb", "ideal"):
        return friction if kind == "coulomb" else None
    return nh.LinearSlip(stiffness, cornering, friction=friction if kind == "capped" else None)


def _some_car(scene, random, speed, kinds):
    mass = random.uniform(600, 2500)
    law = _law(random, mass * G / 4, kinds)
    stiffness = random.choice([0, mass * random.uniform(15, 60)])
    return car(scene, (law, law), speed, mass, stiffness, random.uniform(0.1, 0.35))


def turning_car(scene, random):
    speed = random.uniform(2, 30)
    body = _some_car(scene, random, speed, ("tyre", "tyre", "capped", "coulomb"))
    angle = np.clip(random.uniform(-6, 6) * (FRONT + REAR) / speed**2, -0.5, 0.5)
    return Task(body, {"motors": driver(body, angle, speed, DRIVEN[: random.integers(1, 3)])})


def drifting_car(scene, random):
    """Thrown sideways, with its rear wheels spinning and opposite lock."""
    speed, angle = random.uniform(7, 14), -random.uniform(0.1, 0.35)
    body, spin = _some_car(scene, random, speed, ("capped", "coulomb")), random.uniform(1.2, 1.6)
    p.resetBaseVelocity(body, (speed, -random.uniform(0.3, 0.5) * speed, 0), (0, 0, 7.5 / speed))
    set_joints(body, dict.fromkeys(STEERING, (angle, 0)))
    set_joints(body, dict.fromkeys(DRIVEN, (0, spin * speed / RADIUS)))
    return Task(body, {"motors": driver(body, angle, spin * speed)})


def cart(scene, random):
    body = make.cart(scene, friction=_law(random, 20, ("tyre", "capped", "coulomb", "ideal")))
    rates = random.uniform(-10, 20) + random.uniform(-5, 5, 2)
    return Task(body, {"motors": [nh.JointVelocity(body, (0, 1), rates, force=5)]})


def skid_steered(scene, random):
    body = m.car(sprung=(sprung := random.random() < 0.5))
    scene.add_wheels(body, friction=_law(random, 60))
    for joint in m.SLIDERS if sprung else ():
        scene.add(nh.Spring(body, joint, stiffness=3000, damping=100))
    rates = np.tile(random.uniform(-5, 15, 2), 2)
    return Task(body, {"motors": [nh.JointVelocity(body, m.AXLES, rates, force=100)]})


def bicycle(scene, random):
    body = make.bicycle(scene, _law(random, 400, ("tyre", "capped", "coulomb", "ideal")))
    hold = {"lean": random.uniform(-0.35, 0.35), "forward_speed": random.uniform(3, 10)}
    return Task(body, {"hold": hold, "drive": ["steer", "rear_axle"]})


def disc(scene, random):
    body = make.load("disc", (0, 0, 0.3), (np.pi / 2, 0, 0))
    friction = _law(random, 10, ("coulomb", "ideal"))
    scene.add(nh.Disc(body, radius=0.3, axis=(0, 0, 1), friction=friction))
    hold = {"lean": random.uniform(-0.5, 0.5), "spin_rate": random.uniform(4, 20)}
    return Task(body, {"hold": hold})


def trailer(scene, random):
    law = _law(random, 20, ("tyre", "capped", "coulomb", "ideal"))
    body, *_ = linkages.tractor_and_trailer(scene, law)
    rates = random.choice([-1, 1]) * random.uniform(2, 12) * (1 + random.uniform(-0.15, 0.15, 2))
    return Task(body, {"motors": [nh.JointVelocity(body, (0, 1), rates, force=5)]})


VEHICLES = [turning_car, drifting_car, cart, skid_steered, bicycle, disc, trailer]


def invariants(run, body):
    """For each sample: the base's speed, its rate of turn, and the heights of its three axes."""
    axes = Rotation.from_quat(run.base_orientation(body)).as_matrix()[:, 2]
    speed = np.linalg.norm(run.base_velocity(body), axis=1)
    return np.column_stack([speed, run.base_angular_velocity(body)[:, 2], axes])


def wander(motion, body, duration=0.25):
    """The most by which a simulation changes those, in m/s, rad/s and rad."""
    torques = [nh.JointTorque(body, name, value) for name, value in motion.torques.items()]
    run = nh.simulate(motion.system, duration, [*motion.motors, *torques])
    kept = invariants(run, body)[:, [0, 1, 4] if "spin" in motion else slice(None)]
    return np.ptp(kept, axis=0).max()


def survey(vehicle, seeds):
    seconds, wanders = [], []
    for seed in seeds:
        m.new_world()
        body, wish = vehicle(scene := nh.Scene(), np.random.default_rng(seed))
        start = time.process_time()
        try:
            motion = nh.steady_motion(scene, **wish)
            seconds.append(time.process_time() - start)
            wanders.append(wander(motion, body))
        except nh.Error as error:
            print(f"{vehicle.__name__} {seed}: {error}")
        scene.close()
    print(
        f"{vehicle.__name__}: {len(wanders)} of {len(seeds)} found, in a median "
        f"{np.median(seconds):.2f} s, at most {max(seconds):.2f} s. Wander: {max(wanders):.1e}."
    )


if __name__ == "__main__":
    for each in VEHICLES:
        survey(each, range(*map(int, sys.argv[1:3])))
