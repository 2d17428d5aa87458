"""A car and a small robot on each tyre law, moved in each way that the package has."""

from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pybullet as p
from ground.world_rigs import box
from worlds import DT, G, load, release_motors

import nhcontact as nh

WAYS = ("installed", "plain", "simulate", "exact", "implicit")
MU, SLIDING = 0.9, 0.7
FORMULA = 10.0, 1.9, MU, 0.97


def _linear(load, radius, **more):
    own = {"friction": MU, "camber": load, "trail": 0.1 * radius}
    return nh.LinearSlip(15 * load, 12 * load, **own, **more)


# For a wheel's load and radius
LAWS = {
    "brush": lambda load, radius: nh.Brush(MU),
    "full brush": lambda load, radius: nh.Brush(
        MU, cornering=12, sliding=SLIDING, camber=1, trail=0.1 * radius, relaxation=radius
    ),
    "formula": lambda load, radius: nh.MagicFormula(*FORMULA),
    "relaxing formula": lambda load, radius: nh.MagicFormula(*FORMULA, relaxation=radius),
    "linear": _linear,
    "relaxing linear": lambda load, radius: _linear(load, radius, relaxation=radius),
    "file": lambda load, radius: nh.MagicFormula.load(nh.urdf_path("car.tir")),
}


@contextmanager
def world(way="installed"):
    """A scene. Every way but "plain" has a record."""
    if way != "plain":
        nh.install(wheels=False)
    client = p.connect(p.DIRECT)
    p.setGravity(0, 0, -G)
    try:
        with nh.Scene() as scene:
            yield scene
    finally:
        p.disconnect(client)
        nh.uninstall()


def road(**options):
    return box((200, 200, 0.5), (0, 0, -0.5), **options)


class Motion(NamedTuple):
    """A row for each step."""

    system: object
    q: np.ndarray
    v: np.ndarray
    internal: np.ndarray

    def energy(self):
        start = self.system.energy()
        states = zip(self.q, self.v, self.internal, strict=True)
        return np.array([start, *(self.system.energy(q, v, internal=z) for q, v, z in states)])


class Vehicle:
    """It has four wheels, and its origin is on the ground between them."""

    steering = ()

    def __init__(self, scene, law, at=(0, 0, 0), euler=(0, 0, 0), **options):
        self.scene, self.body = scene, self._load(at, euler)
        self.law = LAWS[law](self.mass * G / 4, self.radius) if isinstance(law, str) else law
        self.lock = 20 * self.mass * G * self.radius  # a brake that always holds, in N m
        release_motors(self.body)
        p.changeDynamics(self.body, -1, maxJointVelocity=1000)
        self.wheels = self._add(friction=self.law, **options)

    def launch(self, velocity, rolling=0.0):
        p.resetBaseVelocity(self.body, velocity, (0, 0, 0))
        for axle in self.axles:
            p.resetJointState(self.body, axle, 0.0, rolling / self.radius)

    def command(self, rolling=0.0, torque=0.0, steer=0.0):
        """Return the same as inputs."""
        rates = np.broadcast_to(rolling, 4) / self.radius
        p.setJointMotorControlArray(
            self.body, self.axles, p.VELOCITY_CONTROL, [0] * 4, rates, [torque] * 4
        )
        inputs = [nh.JointVelocity(self.body, self.axles, rates, force=torque)]
        for joint in self.steering:
            p.setJointMotorControl2(self.body, joint, p.POSITION_CONTROL, steer, force=5000)
            inputs.append(nh.JointPosition(self.body, joint, steer, force=5000))
        return inputs

    def move(self, way, duration, **commands):
        """Only the first two ways move the scene."""
        inputs, steps = self.command(**commands), round(duration / DT)
        system = self.scene.system(complete=True)
        if way == "simulate":
            motion = nh.simulate(system, steps * DT, inputs)
            return Motion(system, motion.q[1:], motion.v[1:], motion.internal[1:])
        method = "implicit" if way == "implicit" else "exact"
        plant = nh.Plant(system, [], DT, inputs=inputs, method=method)
        if way == method:
            states = plant.rollout(plant.state(), np.zeros((steps, 0)))[0]
        else:
            states = np.array([self.scene.step() or plant.state(self.scene) for _ in range(steps)])
        return Motion(system, *np.split(states, np.cumsum([len(system.q), len(system.v)]), axis=1))


class Car(Vehicle):
    """The shipped one, on its springs and its flat treads."""

    mass, radius, pace = 1500.0, 0.32, 10.0
    axles, steering = (2, 5, 7, 9), (1, 4)

    def _load(self, at, euler):
        return load("car", at, euler)

    def _add(self, **options):
        for joint in 0, 3, 6, 8:
            self.scene.add(nh.Spring(self.body, joint, stiffness=33000, damping=3000, rest=-0.1))
        return self.scene.add_wheels(self.body, profile="pybullet", **options)


class Robot(Vehicle):
    """On thin rims, with no suspension. Its right discs are declared the other way round."""

    mass, radius, pace = 1.2, 0.03, 1.5
    axles = (0, 1, 2, 3)

    def _load(self, at, euler):
        places = [(x, y, self.radius) for x in (0.08, -0.08) for y in (0.07, -0.07)]
        nothing, upright = [-1] * 4, [(0, 0, 0, 1)] * 4
        body = p.createMultiBody(
            *(1.0, -1, -1, at, p.getQuaternionFromEuler(euler), (0, 0, 0.04), upright[0]),
            *([0.05] * 4, nothing, nothing, places, upright, [(0, 0, 0)] * 4, upright, [0] * 4),
            *([p.JOINT_REVOLUTE] * 4, [(0, 1, 0)] * 4),
        )
        p.changeDynamics(body, -1, localInertiaDiagonal=(2e-3, 3e-3, 4e-3))
        for axle in self.axles:
            p.changeDynamics(body, axle, localInertiaDiagonal=(1.2e-5, 2.2e-5, 1.2e-5))
        return body

    def _add(self, ground=None, **options):
        options |= {"radius": self.radius, "ground": ground or nh.World()}
        discs = (nh.Disc(self.body, k, axis=(0, (-1) ** k, 0), **options) for k in self.axles)
        return self.scene.add(*discs)


def cases(shift=0):
    """Each law on each vehicle that it suits. The ways take turns, from the one at `shift` on."""
    pairs = [(kind, law) for kind in (Car, Robot) for law in LAWS if (kind, law) != (Robot, "file")]
    return [(*pair, WAYS[(k + shift) % len(WAYS)]) for k, pair in enumerate(pairs)]
