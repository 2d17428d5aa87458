"""The EzyRoller: waggle the steering and it drives forward."""

import numpy as np
import pybullet as p

import nhcontact as nh

from ..case import case
from ..lab import Lab
from ..plots import reference, simulated
from ..references import ezyroller as exact
from ..world import World

DURATION, HEIGHT, EVERY = 100.0, 0.1, 12
MASSLESS, LIGHT = exact.EzyRoller(), exact.EzyRoller(0.001, 0.001 * (0.25**2 + 0.03**2) / 12)


@case(
    title="The EzyRoller",
    topic="Vehicles",
    question="A cart on two skates has no drive, only a torque that waggles its steering. Does it "
    "gather speed along the right path for 100 s, with all the work turning into kinetic energy?",
    equations=[
        r"d\,(\omega + \dot\varphi) = L\,\omega \cos\varphi - u \sin\varphi,"
        r"\qquad \tau = 0.1 \cos \pi t",
        r"m\,(\dot u - l\,\omega^2) = -\dfrac{\tau \sin\varphi}{d}, \qquad (J + m l^2)\,\dot\omega"
        r" + m\,l\,u\,\omega = \tau \left(\dfrac{L \cos\varphi}{d} - 1\right)",
        r"\int \tau\,\dot\varphi\,dt = \frac{1}{2} m u^2 + \frac{1}{2} (J + m l^2)\,\omega^2",
    ],
    symbols="u is the rear skate's speed, ω the yaw rate, φ the steering angle and τ the torque in "
    "N m. The frame has m = 1 kg and J = 0.1 kg m². Its mass centre is l = 0.5 m ahead of the rear "
    "skate, and its hinge L = 1 m. The front skate trails the hinge by d = 0.25 m. These equations "
    "are for a massless steering link.",
    path="nh.simulate (massless steering), scene.step() (1 g steering)",
)
def run(lab: Lab) -> None:
    t, paths, energy, work = _simulate(lab)
    motion = MASSLESS.motion(t)
    rows = _compare(lab, "Massless", t, (paths, energy, work), MASSLESS, motion)
    wanted = exact.skates(*motion[:4])
    for title, shown in (("The skates' first 10 s", t <= 10), ("The skates over 100 s", t >= 0)):
        curves = [
            source(*both[i, shown].T, name)
            for i, name in enumerate(("rear skate", "front skate"))
            for source, both in ((reference, wanted), (simulated, paths))
        ]
        lab.plot(f"{title}, massless steering", "x (m)", "y (m)", *curves, equal=True)

    t, paths, energy, work = _step(lab)
    rows += _compare(lab, "1 g", t, (paths, energy, work), LIGHT, LIGHT.held_motion(t, lab.dt))
    header = ["Steering link", "Time (s)", "Rear skate x (m)", "y (m)", "Kinetic energy (J)"]
    lab.table("What nhcontact reaches", header, rows)
    lab.note(
        "pybullet cannot hold a massless link, so scene.step() runs with a steering link of 1 g. "
        "It holds each torque for one step. Its reference has the same mass and the same held "
        "torque, sampled at the middle of the step. With no mass the mass matrix is singular, but "
        "the skates make the equations regular."
    )


def _build(world: World) -> tuple[nh.Skate, nh.Skate]:
    body = world.load("ezyroller", (exact.REAR, 0, HEIGHT))
    rear = nh.Skate(body, point=(-exact.REAR, 0, -HEIGHT), direction=(1, 0, 0))
    front = nh.Skate(body, "steering", point=(-exact.TRAIL, 0, -HEIGHT), direction=(1, 0, 0))
    world.scene.add(nh.Planar(body), rear, front)
    return rear, front


def _simulate(lab: Lab) -> tuple[np.ndarray, ...]:
    with lab.world() as world:
        skates = _build(world)
        body = skates[0].body
        world.bullet.changeDynamics(body, 0, mass=0, localInertiaDiagonal=(0, 0, 0))
        world.scene.refresh()
        drive = nh.JointTorque(body, "hinge", lambda t, q, v: exact.torque(t))
        log = nh.simulate(world.scene, DURATION, drive, substeps=lab.substeps, every=EVERY)
    paths = np.array([log.contact(skate).point[:, :2] for skate in skates])
    return log.time, paths, log.energy - log.energy[0], log.work


def _step(lab: Lab) -> tuple[np.ndarray, ...]:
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
            target=ends[0],
            distance=2.8,
            yaw=65,
            trails=list(tracks[:, -60:]),
            labels={"rear skate": ends[0], "front skate": ends[1]},
        )
    work = np.cumsum([0, *(torques * turns)])[np.rint(log.time / lab.dt).astype(int)]
    return log.time, tracks[..., :2], log.energy - at_rest, work


def _compare(
    lab: Lab,
    name: str,
    t: np.ndarray,
    found: tuple[np.ndarray, np.ndarray, np.ndarray],
    roller: exact.EzyRoller,
    motion: exact.Motion,
) -> list[list[str]]:
    (paths, energy, work), wanted = found, exact.skates(*motion[:4])
    rows = []
    for end in (10, DURATION):
        n, label = np.abs(t - end).argmin() + 1, f"{name} steering, to {end:.0f} s"
        lab.check(f"{label}: both skates", paths[:, :n], wanted[:, :n], 1e-6, relative=True)
        lab.check(f"{label}: energy", energy[:n], roller.energy(motion)[:n], 1e-6, relative=True)
        rows.append([name, f"{end:.0f}", *(f"{x:.6f}" for x in (*paths[0, n - 1], energy[n - 1]))])
    lab.check(f"{name} steering: work against energy", work, energy, 1e-6, relative=True)
    lab.plot(
        f"Work against energy, {name.lower()} steering",
        "time (s)",
        "energy (J)",
        reference(t, motion.work, "work done"),
        simulated(t, energy, "kinetic energy"),
    )
    return rows
