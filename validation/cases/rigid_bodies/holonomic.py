"""Six textbook mechanisms with joints and no contact."""

from types import SimpleNamespace

import numpy as np
import pybullet as p
from numpy.typing import ArrayLike

import nhcontact as nh

from ...bodies import Link
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.rigid_bodies.holonomic import HingedDisc, Sprung, Start, TwoMasses
from ...world import BulletWorld, World
from .._signals import squared_frequency
from ._mechanisms import MECHANISMS, Mechanism

DURATION, EVERY, SMALL = 5.0, 3, 1e-4


@case(
    title="Six holonomic systems",
    topic="Rigid bodies",
    question="Six textbook mechanisms have joints and springs, but nothing that rolls. Do they "
    "follow Lagrange's equations, keep their energy and cyclic momenta, and swing at the right "
    "frequencies?",
    constraints={
        r"\mathbf{r}_i = \mathbf{r}_i(q)": (
            "The joint coordinates q fix the position r of every mass. The joints are holonomic "
            "constraints, and these coordinates satisfy them already, so no multiplier is left."
        ),
    },
    equations=[
        r"\dfrac{d}{dt} \dfrac{\partial L}{\partial \dot q} = \dfrac{\partial L}{\partial q},"
        r"\qquad T + V = \mathrm{const}",
        r"\dfrac{\partial L}{\partial q_1} = 0 \quad \Rightarrow \quad"
        r"\dfrac{\partial L}{\partial \dot q_1} = \mathrm{const}",
        r"\mathrm{two\ masses:}\ \ \omega^2 = \dfrac{k}{m},\ \dfrac{3k}{m}, \qquad"
        r"\mathrm{hinged\ disc:}\ \ \omega^2 = \dfrac{4g}{7R}",
    ],
    symbols="L = T - V is the kinetic less the potential energy, in the joint coordinates q. The "
    "slider's place, the hoop's angle and the planet's angle are cyclic. The two masses have "
    "m = 1 kg and three springs of k = 4 N/m. The flat disc has R = 0.4 m, and is hinged at its "
    "rim on an axle tilted by 45°.",
    path="scene.step() for all six, and nh.simulate too for the three with a spring or a sun",
)
def run(lab: Lab) -> None:
    _picture(lab)
    for name, mechanism in MECHANISMS.items():
        _check(lab, name, mechanism)
    with lab.world() as world:
        small = _step(world, MECHANISMS["Hinged disc"], start=((SMALL,), (0.0,)))
    lab.check(
        "Hinged disc: squared frequency (1/s²)",
        squared_frequency(small.time, small.q[0]),
        HingedDisc.squared_frequency,
        1e-6,
        relative=True,
        note="From the zeros of a 0.0001 rad swing, whose size changes the result by 1e-9.",
    )
    lab.note(
        "The springs and the sun's pull are applied as joint forces, which pybullet holds through "
        "each step. So scene.step() is compared with a reference that holds the same force, and "
        "the true pull runs through nh.simulate, which the plots show. The case springs has "
        "nh.Spring."
    )


def _check(lab: Lab, name: str, mechanism: Mechanism) -> None:
    system = mechanism.system
    with lab.world() as world, lab.stock_world() as plain:
        ours, theirs = _step(world, mechanism), _step(plain, mechanism)
    if isinstance(system, Sprung):
        held, label = system.held_motion(ours.time, lab.dt), f"{name}: motion with the force held"
        lab.check(label, ours.q, held, 1e-6, relative=True)
        ours = _simulate(lab, mechanism, system)

    t, wanted, start = ours.time, system.motion(ours.time), np.array(system.start)
    lab.check(f"{name}: motion", ours.q, wanted, 1e-6, relative=True, stock=theirs.q)
    laws = {"energy": system.energy} | ({"momentum": system.momentum} if mechanism.cyclic else {})
    for label, law in laws.items():
        kept, lost = law(ours.q, ours.v), law(theirs.q, theirs.v)
        lab.check(f"{name}: {label}", kept, law(*start), 1e-6, relative=True, stock=lost)
    if isinstance(system, TwoMasses):
        modes = {"together": ours.q[0] + ours.q[1], "opposed": ours.q[0] - ours.q[1]}
        for (label, mode), squared in zip(modes.items(), system.squared_frequencies, strict=True):
            label = f"{name}: squared frequency, {label} (1/s²)"
            lab.check(label, squared_frequency(t, mode), squared, 1e-6, relative=True)

    curves = compared(t, wanted[-1], ours.q[-1], theirs.q[-1])
    lab.plot(name, "time (s)", mechanism.plotted, *curves)


def _build(
    world: BulletWorld, mechanism: Mechanism, start: Start | None = None, at: ArrayLike = (0, 0, 0)
) -> int:
    with world.shown():
        stand = Link("stand", 0, 0, mechanism.stand)
        body = world.build(stand, *mechanism.links, position=at, fixed=True)
        for joint, (q, v) in enumerate(np.transpose(start or mechanism.system.start)):
            world.bullet.resetJointState(body, joint, q, v)
    if isinstance(world, World):
        with world.shown():
            world.scene.include(body)
    return body


def _step(world: BulletWorld, mechanism: Mechanism, start: Start | None = None) -> SimpleNamespace:
    body, system = _build(world, mechanism, start), mechanism.system

    def pull(_: float) -> None:
        if isinstance(system, Sprung):
            q, v = world.joints(body)
            # Bullet's own integrator does best with the force at the start of the step.
            forces = (
                system.held_pull(q, v, world.dt) if isinstance(world, World) else system.pull(q)
            )
            world.bullet.setJointMotorControlArray(body, [0, 1], p.TORQUE_CONTROL, forces=forces)

    log = world.record(DURATION, every=EVERY, control=pull, joints=lambda: world.joints(body))
    log.q, log.v = log.joints.transpose(1, 2, 0)
    return log


def _simulate(lab: Lab, mechanism: Mechanism, system: Sprung) -> SimpleNamespace:
    with lab.world() as world, world.shown():
        pull = nh.JointTorque(_build(world, mechanism), [0, 1], lambda t, q, v: system.pull(q))
        log = nh.simulate(world.scene, world.whole_steps(DURATION) * world.dt, pull, every=EVERY)
    return SimpleNamespace(time=log.time, q=log.q.T, v=log.v.T)


def _picture(lab: Lab) -> None:
    places = [
        (x, 0, z) for z, row in ((1.3, (-2.4, -0.2, 2.1)), (-1.3, (-2.9, 0.35, 2.6))) for x in row
    ]
    with lab.world() as world:
        for mechanism, at in zip(MECHANISMS.values(), places, strict=True):
            _build(world, mechanism, at=at)
        angle, distance = MECHANISMS["Kepler orbit"].system.motion(np.linspace(0, 3.3, 200))
        orbit = places[3] + (distance * [np.cos(angle), np.sin(angle), 0 * angle]).T
        lab.picture(
            world,
            "The six at their starts. Top: pendulum on a slider, spring pendulum, bead on a hoop. "
            "Bottom: Kepler orbit, two masses, hinged disc.",
            target=(0, 0, 0),
            distance=9,
            yaw=0,
            pitch=-25,
            floor=None,
            trails=[orbit],
        )
