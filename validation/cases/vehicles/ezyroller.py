"""The EzyRoller: waggle the steering and it drives forward."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import Link
from ...case import case
from ...lab import Lab
from ...plots import compared_paths, reference, simulated
from ...references.vehicles import ezyroller as exact
from ...world import World
from .._constraints import LEVEL
from .._parts import foot, sharpen, slides

DURATION, HEIGHT, EVERY = 100.0, 0.1, 12
MASSLESS, LIGHT = exact.EzyRoller(), exact.EzyRoller(0.001, 0.001 * (0.25**2 + 0.03**2) / 12)


@case(
    title="The EzyRoller",
    topic="Vehicles",
    question="A cart on two skates has no drive, only a torque that waggles its steering. Does it "
    "gather speed along the right path for 100 s, with all the work turning into kinetic energy?",
    constraints={
        r"-\dot x \sin\theta + \dot y \cos\theta = 0": (
            "The rear skate, at (x, y) and with the heading θ, has no sideways velocity."
        ),
        r"d\,(\omega + \dot\varphi) = L\,\omega \cos\varphi - u \sin\varphi": (
            "Nor has the front skate. Both rows are nonholonomic, and they turn the waggle into "
            "forward speed."
        ),
        **LEVEL,
    },
    equations=[
        r"\tau = 0.1 \cos \pi t",
        r"m\,(\dot u - l\,\omega^2) = -\dfrac{\tau \sin\varphi}{d}, \qquad (J + m l^2)\,\dot\omega"
        r" + m\,l\,u\,\omega = \tau \left(\dfrac{L \cos\varphi}{d} - 1\right)",
        r"\int \tau\,\dot\varphi\,dt = \frac{1}{2} m u^2 + \frac{1}{2} (J + m l^2)\,\omega^2",
    ],
    symbols="u is the rear skate's speed, ω the yaw rate, φ the steering angle and τ the torque in "
    "N m. The frame has m = 1 kg and J = 0.1 kg m². Its mass centre is l = 0.5 m ahead of the rear "
    "skate, and its hinge L = 1 m. The front skate trails the hinge by d = 0.25 m. These equations "
    "are for a massless steering link.",
    path="nh.simulate (massless steering), scene.step() (light steering)",
)
def run(lab: Lab) -> None:
    massless, light = _simulate(lab), _step(lab)
    t, motion = massless.time, MASSLESS.motion(massless.time)
    wanted = exact.skates(*motion[:4])
    for title, shown in (("The skates' first 10 s", t <= 10), ("The skates' last 5 s", t >= 95)):
        curves = []
        for i, name in enumerate(("rear skate", "front skate")):
            curves += compared_paths(wanted[shown, i], massless.paths[shown, i], label=name)
        lab.plot(f"{title}, massless steering", "x (m)", "y (m)", *curves, equal=True)
    curves = [
        reference(t, motion.work, "work done"),
        simulated(t, massless.energy, "kinetic energy"),
    ]
    lab.plot("Work against energy, massless steering", "time (s)", "energy (J)", *curves)

    held, theirs = LIGHT.held_motion(light.time, lab.dt), _stock_paths(lab)
    t, wanted = light.time, exact.skates(*held[:4])
    curves = [reference(t, held.work, "work done"), simulated(t, light.energy, "kinetic energy")]
    lab.plot("Work against energy, light steering", "time (s)", "energy (J)", *curves)
    curves = compared_paths(wanted[:, 0], light.paths[:, 0], theirs[:, 0])
    lab.plot("The rear skate over 100 s, light steering", "x (m)", "y (m)", *curves, equal=True)

    rows = _check(lab, "Massless", massless, MASSLESS, motion)
    rows += _check(lab, "Light", light, LIGHT, held, theirs)
    header = ["Steering link", "Time (s)", "Rear skate x (m)", "y (m)", "Kinetic energy (J)"]
    lab.table("What nhcontact reaches", header, rows)
    lab.note(
        "With no steering mass the mass matrix is singular, but the skates make the equations "
        "regular. pybullet cannot hold such a link, so scene.step() runs with a light one of 1 "
        "gram. It holds each torque for one step. Its reference has the same mass and the same "
        "held torque, sampled at the middle of the step. Stock pybullet has the light link too, "
        "skates made as for the sleigh, and a guide that keeps it from toppling."
    )


def _build(world: World) -> tuple[nh.Skate, nh.Skate]:
    with world.shown():
        body = world.load("ezyroller", (exact.REAR, 0, HEIGHT))
        rear = nh.Skate(body, point=(-exact.REAR, 0, -HEIGHT), direction=(1, 0, 0))
        front = nh.Skate(body, "steering", point=(-exact.TRAIL, 0, -HEIGHT), direction=(1, 0, 0))
        world.scene.add(nh.Planar(body), rear, front)
    return rear, front


def _simulate(lab: Lab) -> SimpleNamespace:
    with lab.world() as world:
        skates = _build(world)
        body = skates[0].body
        world.bullet.changeDynamics(body, 0, mass=0, localInertiaDiagonal=(0, 0, 0))
        world.scene.refresh()
        with world.shown():
            drive = nh.JointTorque(body, "hinge", lambda t, q, v: exact.torque(t))
            log = nh.simulate(world.scene, DURATION, drive, substeps=lab.substeps, every=EVERY)
    paths = np.stack([log.contact(skate).point[:, :2] for skate in skates], axis=1)
    energy = log.energy - log.energy[0]
    return SimpleNamespace(time=log.time, paths=paths, energy=energy, work=log.work)


def _step(lab: Lab) -> SimpleNamespace:
    with lab.world() as world:
        skates = _build(world)
        body, at_rest, angles, torques = skates[0].body, world.scene.energy(), [], []

        def waggle(t: float) -> None:
            angles.append(world.bullet.getJointState(body, 0)[0])
            torques.append(exact.torque(t))
            world.bullet.setJointMotorControl2(body, 0, p.TORQUE_CONTROL, force=torques[-1])

        log = world.record(
            DURATION,
            every=EVERY,
            control=waggle,
            points=lambda: [skate.point for skate in skates],
            energy=world.scene.energy,
        )
        turns = np.diff(angles, append=world.joints(body)[0, 0])
        tracks, ends = log.points.swapaxes(0, 1), log.points[-1]
        lab.picture(
            world,
            "The EzyRoller after 100 s, and the tracks of its skates.",
            target=(*ends.mean(axis=0)[:2], 0.05),
            distance=2.9,
            yaw=65,
            trails=list(tracks[:, -60:]),
            labels={"rear skate": ends[0], "front skate": ends[1]},
        )
    log.work = np.cumsum([0, *(torques * turns)])[np.rint(log.time / lab.dt).astype(int)]
    log.paths, log.energy = log.points[..., :2], log.energy - at_rest
    return log


def _stock_paths(lab: Lab) -> np.ndarray:
    """The cart can slide, yaw and pitch, but not topple off its two feet."""
    hinge, mass, inertia = exact.LENGTH - exact.REAR, LIGHT.steering_mass, LIGHT.steering_inertia
    centre = (exact.ARM - exact.TRAIL, 0, 0)
    with lab.stock_world() as world:
        body = world.build(
            *slides(),
            Link("swivel", 1e-6, 1e-6),
            Link("frame", exact.MASS, exact.INERTIA, axis=(0, 1, 0)),
            Link("steering", mass, inertia, centre=centre, at=(hinge, 0, 0)),
            foot("front", "steering", -exact.TRAIL),
            foot("rear", "frame", -exact.REAR),
            position=(exact.REAR, 0, 0),
            fixed=True,
        )
        sharpen(world, body, ["rear", "front"], [])
        joint, *feet = (world.link_index(body, name) for name in ("steering", "rear", "front"))
        return world.record(
            DURATION,
            every=EVERY,
            control=lambda t: world.bullet.setJointMotorControl2(
                body, joint, p.TORQUE_CONTROL, force=exact.torque(t)
            ),
            paths=lambda: [
                state[0][:2]
                for state in world.bullet.getLinkStates(body, feet, computeForwardKinematics=True)
            ],
        ).paths


def _check(
    lab: Lab,
    name: str,
    log: SimpleNamespace,
    roller: exact.EzyRoller,
    motion: exact.Motion,
    theirs: np.ndarray | None = None,
) -> list[list[str]]:
    paths, energy, rows = exact.skates(*motion[:4]), roller.energy(motion), []
    for end in (10, DURATION):
        n, label = np.abs(log.time - end).argmin() + 1, f"{name} steering, to {end:.0f} s"
        lab.check(
            f"{label}: both skates",
            log.paths[:n],
            paths[:n],
            1e-6,
            relative=True,
            stock=None if theirs is None else theirs[:n],
            time=log.time if theirs is not None and end == DURATION else None,
        )
        lab.check(f"{label}: energy", log.energy[:n], energy[:n], 1e-6, relative=True)
        reached = *log.paths[n - 1, 0], log.energy[n - 1]
        rows.append([name, f"{end:.0f}", *(f"{x:.6f}" for x in reached)])
    lab.check(f"{name} steering: work against energy", log.work, log.energy, 1e-6, relative=True)
    return rows
