"""The Whipple bicycle against the published benchmark."""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import compared, guide, reference, simulated, stable, stock
from ...references.vehicles import bicycle
from ...references.vehicles.bicycle import PUBLISHED, P
from ...sketches import Animation, View
from ...world import BulletWorld, World
from .._signals import paired
from .._sketches import BICYCLE, bicycle_sketch

HUB = (0, 0, P.rR)
SPEED, PUSH = 4.6, 0.5  # m/s, and rad/s of lean rate
ACCELERATIONS = {f"{axis}dd": f"Rear hub along {axis} (m/s²)" for axis in "xyz"} | {
    "thetadd": "Heading (rad/s²)",
    "psidd": "Lean (rad/s²)",
    "phidd": "Pitch (rad/s²)",
    "psifdd": "Steer (rad/s²)",
    "betardd": "Rear wheel (rad/s²)",
    "betafdd": "Front wheel (rad/s²)",
}


@case(
    title="The Whipple bicycle",
    topic="Vehicles",
    question="A bicycle that nobody steers balances itself, but only between two speeds. Does a "
    "URDF with two Disc contacts give the published benchmark, and right itself after a push?",
    constraints={
        r"\mathbf{v}_i + \boldsymbol{\omega}_i \times (P_i - G_i) = 0,"
        r"\qquad i = \mathrm{rear},\ \mathrm{front}": (
            "Each wheel's lowest point P is at rest. Its hub G has the velocity v, and ω is its "
            "angular velocity. The two vertical rows are holonomic and the four level ones "
            "nonholonomic. Of nine velocities, they leave three: lean, steer and forward speed."
        ),
    },
    equations=[
        r"M\,\ddot q + v\,C_1\,\dot q + (g\,K_0 + v^2 K_2)\,q = 0, \qquad q = (\varphi,\ \delta)",
        r"\det\,(M \lambda^2 + v\,C_1 \lambda + g\,K_0 + v^2 K_2) = 0",
        r"m_\mathrm{rolling}\,v_\mathrm{end}^2 = m_\mathrm{rolling}\,v_0^2"
        r" + M_{\varphi\varphi}\,\dot\varphi_0^2",
    ],
    symbols="φ is the lean and δ the steer, both to the right, v is the speed and λ an eigenvalue. "
    "M, C₁, K₀ and K₂ are constant matrices that follow from the bicycle's parameters. "
    "The last line is the energy of a push that has died away, with the wheels' spin counted in "
    "the rolling mass. The parameters and linear results are from Meijaard, Papadopoulos, Ruina "
    "and Schwab (2007), and the nonlinear state from Basu-Mandal, Chatterjee and Papadopoulos "
    "(2007).",
    path="scene.step() for the pushes, nh.linearize for the eigenvalues, and scene.system() for "
    "the accelerations",
)
def run(lab: Lab) -> None:
    lab.sketch(bicycle_sketch())
    _picture(lab)
    _check_eigenvalues(lab)
    _check_accelerations(lab)
    _check_pushes(lab)


def _add_bicycle(world: World) -> int:
    with world.shown():
        body = world.load("bicycle", HUB)
        world.scene.add(
            nh.Disc(body, "rear_wheel", radius=P.rR, axis=(0, 1, 0)),
            nh.Disc(body, "front_wheel", radius=P.rF, axis=(0, 1, 0)),
        )
    return body


def _launch(world: BulletWorld, body: int, speed: float, lean_rate: float = 0.0) -> None:
    with world.shown():
        world.launch(body, (speed, lean_rate * P.zB, 0), (lean_rate, 0, 0))
        for joint, rate in enumerate((speed / P.rR, 0, speed / P.rF)):
            world.bullet.resetJointState(body, joint, 0, rate)


def _check_eigenvalues(lab: Lab) -> None:
    table = bicycle.published_eigenvalues()
    weave, capsize = PUBLISHED["weave_speed"], PUBLISHED["capsize_speed"]
    with lab.world() as world:
        body = _add_bicycle(world)

        def eigenvalues(speed: float) -> np.ndarray:
            _launch(world, body, speed)
            with world.shown():
                values = nh.linearize(world.scene).eigenvalues
            return values[np.argsort(np.abs(values))[-4:]]  # without the zero of forward speed

        found = np.array([paired(eigenvalues(speed), table[speed]) for speed in table])
        lab.check("Eigenvalues from 0 to 10 m/s", found, list(table.values()), 1e-7, "1/s")
        for name, bracket, published in (("Weave", (3, 5), weave), ("Capsize", (5, 8), capsize)):
            speed = brentq(lambda v: eigenvalues(v).real.max(), *bracket, xtol=1e-10)
            lab.check(f"{name} speed", speed, published, 1e-6, "m/s")

    _plot_eigenvalues(lab, list(table), found, weave, capsize)
    lab.table(
        "nhcontact's eigenvalues (1/s)",
        ("Speed (m/s)", "Weave", "Capsize", "Castering", "Largest error"),
        [
            (f"{v}", _weave_text(row), *(f"{x.real:.9f}" for x in row[2:]), f"{error:.0e}")
            for v, row in zip(table, found, strict=True)
            for error in [np.abs(row - table[v]).max()]
        ],
    )


def _modes(eigenvalues: np.ndarray) -> dict[str, np.ndarray]:
    """Name each row's four eigenvalues. Castering and capsize are the two lowest real ones."""
    order = np.argsort(np.where(eigenvalues.imag == 0, eigenvalues.real, np.inf))
    ranked = np.take_along_axis(eigenvalues, order, axis=1).T
    return {
        "weave, real part": ranked[2:].real,
        "weave, imaginary part": np.abs(ranked[3:].imag),
        "capsize": ranked[1:2].real,
        "castering": ranked[:1].real,
    }


def _plot_eigenvalues(
    lab: Lab, speeds: list[float], found: np.ndarray, weave: float, capsize: float
) -> None:
    fine = np.linspace(0, 10, 600)
    exact = _modes(np.array([np.linalg.eigvals(bicycle.state_matrix(speed)) for speed in fine]))
    curves = [stable([weave, capsize, capsize, weave], [-12, -12, 12, 12])]
    for name, branches in _modes(found).items():
        curves += [reference(fine, branch, name) for branch in exact[name]]
        curves += [simulated(speeds, branch, name, marker="o") for branch in branches]
    lab.plot(
        "Eigenvalues against speed",
        "speed v (m/s)",
        "eigenvalue λ (1/s)",
        *curves,
        guide([0, 10], 0),
        y_range=(-11.5, 12),
        caption="Between the weave and capsize speeds every real part is below zero.",
    )


def _weave_text(row: np.ndarray) -> str:
    if row[0].imag == 0:
        return f"{row[0].real:.9f} and {row[1].real:.9f}"
    return f"{row[0].real:.9f} ± {abs(row[0].imag):.9f} i"


def _check_accelerations(lab: Lab) -> None:
    state, published = bicycle.LeaningState(), PUBLISHED["nonlinear"]["accelerations"]
    with lab.world() as world:
        body = _add_bicycle(world)
        system = world.scene.system()
        offset, principal_axes = world.bullet.getDynamicsInfo(body, -1)[3:5]
    arm = state.frame @ offset
    orientation = Rotation.from_matrix(state.frame) * Rotation.from_quat(principal_axes)
    q = [*(state.hub + arm), *orientation.as_quat(), *state.joints]
    v = [*(state.hub_velocity + np.cross(state.spin, arm)), *state.spin, *state.joint_rates]
    found = state.in_published_terms(state.hub + arm, system.solve(q, v).accelerations)
    lab.check(
        "Nine accelerations at a lean of 36°",
        [found[name] for name in published],
        list(published.values()),
        1e-9,
        "m/s², rad/s²",
    )
    rows = [
        (ACCELERATIONS[name], f"{found[name]:.13f}", f"{value:.13f}")
        for name, value in published.items()
    ]
    lab.table("Accelerations at a lean of 36°", ("Acceleration", "nhcontact", "Published"), rows)


def _pushed(world: BulletWorld, body: int, lean_rate: float, duration: float) -> SimpleNamespace:
    _launch(world, body, SPEED, lean_rate)
    return world.record(
        duration,
        every=6,
        poses=lambda: world.poses(body),
        angles=lambda: (np.arcsin(world.rotation(body)[2, 1]), -world.joints(body)[0, 1]),
        speed=lambda: world.joints(body)[1, 0] * P.rR,
    )


def _check_pushes(lab: Lab) -> None:
    with lab.world() as world:
        small = _pushed(world, _add_bicycle(world), 1e-5, 5)
    linear = bicycle.push_response(SPEED, 1e-5, small.time)
    label = "Tiny push at 4.6 m/s: lean and steer against the linear equations"
    lab.check(label, small.angles, linear, 1e-6, relative=True)

    with lab.world() as world, lab.stock_world() as stock_world:
        ours = _pushed(world, _add_bicycle(world), PUSH, 25)
        body = stock_world.load_with_wheels(
            "bicycle", HUB, '<cylinder radius="{radius}" length="1e-4"/>'
        )
        for wheel in (0, 2):
            stock_world.bullet.changeDynamics(body, wheel, collisionMargin=0)
        theirs = _pushed(stock_world, body, PUSH, 25)
    t, final_speed = ours.time, bicycle.speed_after_push(SPEED, PUSH)
    caption = (
        "After a hard push at 4.6 m/s, the bicycle steers into each fall and the weave dies away. "
        "In stock pybullet it stays up too, but goes on weaving. The line is the rear track."
    )
    poses = BICYCLE, t[t <= 8], ours.poses[t <= 8], theirs.poses[t <= 8]
    lab.animate(
        Animation(caption, *poses, View(-65, 15), 2.8, grid=0.5, traced=(0, 0, -P.rR), follows=True)
    )
    lab.check(
        "Hard push at 4.6 m/s: upright and straight after 25 s",
        ours.angles[-1],
        0,
        1e-4,
        "rad",
        stock=theirs.angles[-1],
        note="The weave starts near 0.2 rad and decays at 0.38 /s or faster, to 2e-5 rad.",
    )
    lab.check(
        "Hard push: final speed", ours.speed[-1], final_speed, 1e-6, "m/s", stock=theirs.speed[-1]
    )

    curves = []
    for i, name in enumerate(("lean", "steer")):
        curves += compared(small.time, 1e6 * linear[:, i], 1e6 * small.angles[:, i], label=name)
    lab.plot(
        "A tiny push at 4.6 m/s",
        "time (s)",
        "angle (µrad)",
        *curves,
        caption="The bicycle steers into its fall, which brings the wheels back under it.",
    )
    lab.plot(
        "A hard push at 4.6 m/s: lean",
        "time (s)",
        "lean φ (degrees)",
        simulated(t, np.degrees(ours.angles[:, 0])),
        stock(t, np.degrees(theirs.angles[:, 0])),
        x_range=(0, 12),
        caption="The push is a lean rate of 0.5 rad/s, which is beyond the linear equations.",
    )
    lab.plot(
        "A hard push at 4.6 m/s: speed",
        "time (s)",
        "speed v (m/s)",
        reference([0, t[-1]], final_speed, "final speed, from energy"),
        simulated(t, ours.speed),
        stock(t, theirs.speed),
        caption="Nothing is dissipated, so the energy of the push ends up as forward speed.",
    )
    lab.note("Stock pybullet has true cylinders 0.1 mm wide for wheels, with no collision margin.")


def _picture(lab: Lab) -> None:
    with lab.world() as world:
        body = _add_bicycle(world)
        _launch(world, body, SPEED, 2 * PUSH)
        rear, front = world.scene.contacts
        tracks = world.record(1.3, every=4, rear=lambda: rear.point, front=lambda: front.point)
        lab.picture(
            world,
            "The bicycle after a push, with its wheels' tracks. Its rigid rider is not drawn.",
            target=world.position(body) * (1, 1, 0.45),
            distance=3.4,
            yaw=15,
            pitch=-18,
            trails=[tracks.rear, tracks.front],
        )
