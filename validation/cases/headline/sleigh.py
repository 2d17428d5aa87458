"""The Chaplygin sleigh against its tanh solution."""

import itertools
from types import SimpleNamespace

import numpy as np
from scipy.interpolate import CubicSpline

import nhcontact as nh

from ...bodies import Link
from ...case import case
from ...lab import Lab
from ...plots import compared, compared_paths, guide, reference, simulated, stock
from ...references.headline.sleigh import Sleigh
from ...sketches import Animation, View
from ...world import BulletWorld, World
from .._constraints import LEVEL
from .._parts import foot, sharpen
from .._signals import crossings, slope
from .._sketches import SLEIGH, sleigh_sketch

DURATION = 3.5
HEIGHT = 0.05
STARTS = {"forward": Sleigh(1.99, 0.6022684391), "backward": Sleigh(-1.99, 0.6022684391)}
BACKWARD = STARTS["backward"]
QUANTITIES = [
    ("speed", "speed", 1e-8, "m/s"),
    ("yaw_rate", "yaw rate", 1e-6, "rad/s"),
    ("heading", "heading", 1e-6, "rad"),
    ("side_force", "side force", 1e-6, "N"),
    ("centre", "mass centre", 1e-6, "m"),
]


@case(
    title="The Chaplygin sleigh",
    topic="Headline",
    question="A body slides on ice on one skate that cannot move sideways, and loses no energy. "
    "Does it still straighten out, skate last, exactly as the tanh solution says?",
    constraints={
        r"-\dot x \sin\theta + \dot y \cos\theta - l\,\dot\theta = 0": (
            "The skate has no sideways velocity. The mass centre is at (x, y), and θ is the "
            "heading. This row is nonholonomic, and its multiplier is the side force F."
        ),
        **LEVEL,
    },
    equations=[
        r"\dot u = l\,\omega^2, \qquad \dot\omega = -\dfrac{m\,l\,u\,\omega}{J + m l^2},"
        r"\qquad F = \dfrac{m J u\,\omega}{J + m l^2}",
        r"u(t) = U\,\dfrac{u_0 + U \tanh rt}{U + u_0 \tanh rt}, \qquad U = \sqrt{2E/m},"
        r"\qquad r = \dfrac{m\,l\,U}{J + m l^2}",
        r"|F| \leq \dfrac{E\,(k^2 - 1)}{l\,k^3}, \qquad k^2 = 1 + \dfrac{J}{m l^2}",
    ],
    symbols="u is the skate's speed, ω the yaw rate and F the side force. The mass is m = 1 kg, "
    "the inertia J = 0.1 kg m², the energy E = 2 J, and the skate lies l = 0.1 m behind the mass "
    "centre. It starts at u₀ = +1.99 m/s (forward) or -1.99 m/s (backward).",
)
def run(lab: Lab) -> None:
    lab.sketch(sleigh_sketch())
    _picture(lab)
    ours = {name: _exact_run(lab, exact, force=True) for name, exact in STARTS.items()}
    theirs = {name: _stock_run(lab, exact, every=1) for name, exact in STARTS.items()}
    _animate(lab, ours["backward"], theirs["backward"])
    _plot_motion(lab, ours, theirs)
    for name, exact in STARTS.items():
        for field, label, tolerance, unit in QUANTITIES:
            lab.check(
                f"{name.capitalize()} start: {label}",
                getattr(ours[name], field),
                getattr(exact, field)(ours[name].time),
                tolerance,
                unit,
                stock=getattr(theirs[name], field, None),
                time=ours[name].time if (name, field) == ("backward", "speed") else None,
            )
    cusp = crossings(ours["backward"].time, ours["backward"].speed)
    lab.check("Backward start: time of the cusp", cusp, BACKWARD.cusp_time, 1e-6, "s")
    _check_side_force(lab, ours["backward"])
    _check_reversal(lab)
    _check_decay(lab)
    _plot_phase_portrait(lab)
    _check_convergence(lab)


def _add_sleigh(world: World, exact: Sleigh) -> nh.Skate:
    with world.shown():
        body = world.load("sleigh", (0, 0, HEIGHT))
        world.launch(body, (exact.u0, exact.offset * exact.w0, 0), (0, 0, exact.w0))
        skate = nh.Skate(body, point=(-exact.offset, 0, -HEIGHT), direction=(1, 0, 0))
        world.scene.add(nh.Planar(body), skate)
    return skate


def _record(
    world: BulletWorld, body: int, every: int = 6, skate: nh.Skate | None = None
) -> SimpleNamespace:
    run = world.record(
        DURATION,
        every=every,
        poses=lambda: world.poses(body)[:1],
        velocity=lambda: world.velocity(body),
        yaw_rate=lambda: world.spin(body)[2],
        force=lambda: skate.force if skate else (),
    )
    run.centre, run.forward = run.poses[:, 0, :2, 3], run.poses[:, 0, :, 0]
    run.speed = np.sum(run.velocity * run.forward, axis=1)
    run.heading = np.unwrap(np.arctan2(run.forward[:, 1], run.forward[:, 0]))
    if skate:
        run.side_force = np.cross(run.forward, run.force)[:, 2]
    return run


def _exact_run(
    lab: Lab,
    exact: Sleigh,
    dt: float | None = None,
    substeps: int | None = None,
    force: bool = False,
) -> SimpleNamespace:
    with lab.world(dt=dt, substeps=substeps) as world:
        skate = _add_sleigh(world, exact)
        return _record(world, skate.body, 1, skate) if force else _record(world, skate.body)


def _stock_run(lab: Lab, exact: Sleigh, dt: float | None = None, every: int = 6) -> SimpleNamespace:
    feet = {"skate": (-exact.offset, 0), "left": (0.4, 0.17), "right": (0.4, -0.17)}
    with lab.stock_world(dt=dt) as world:
        deck = Link("deck", exact.mass, exact.inertia)
        body = world.build(deck, *(foot(name, "deck", *at) for name, at in feet.items()))
        sharpen(world, body, ["skate"], ["left", "right"])
        world.launch(body, (exact.u0, exact.offset * exact.w0, 0), (0, 0, exact.w0))
        return _record(world, body, every)


def _check_side_force(lab: Lab, run: SimpleNamespace) -> None:
    bound = BACKWARD.force_bound
    force = CubicSpline(run.time, run.side_force)  # the peak falls between two steps
    peak = np.abs(force([0, *force.derivative().roots(extrapolate=False)])).max()
    lab.check("Peak side force against Carathéodory's bound", peak, bound, 1e-6, "N")
    lab.plot(
        "Side force on the skate, backward start",
        "time (s)",
        "side force F (N)",
        reference(run.time, BACKWARD.side_force(run.time)),
        simulated(run.time, run.side_force),
        guide([0, DURATION], bound, "Carathéodory's bound"),
        guide([0, DURATION], -bound),
        caption="The force passes zero at the cusp, and touches its bound on each side.",
    )


def _check_reversal(lab: Lab) -> None:
    with lab.world() as world:
        body = _add_sleigh(world, BACKWARD).body
        out = _record(world, body, every=1)
        world.launch(body, -world.velocity(body), -world.spin(body))
        back = _record(world, body, every=1)
    lab.check("Reversed, it retraces its path", back.centre[::-1], out.centre, 1e-6, "m")


def _check_decay(lab: Lab) -> None:
    straight = Sleigh(2.0, 1e-4)
    run = _exact_run(lab, straight)
    rate, label = -slope(run.time, np.log(run.yaw_rate)), "Running straight, a yaw dies at r (1/s)"
    lab.check(label, rate, straight.decay_rate, 1e-6, relative=True)


def _animate(lab: Lab, ours: SimpleNamespace, theirs: SimpleNamespace) -> None:
    caption = (
        "The sleigh starts skate first, swings round, and leaves skate last. The line is the path "
        "of its mass centre. Stock pybullet, with friction across the blade only, comes close."
    )
    path = np.insert(BACKWARD.centre(ours.time), 2, 0, axis=1)
    poses = ours.time, ours.poses, theirs.poses
    lab.animate(Animation(caption, SLEIGH, *poses, View(), width=4.4, grid=0.5, reference=path))


def _plot_motion(
    lab: Lab, ours: dict[str, SimpleNamespace], theirs: dict[str, SimpleNamespace]
) -> None:
    paths, speeds = [], []
    for name, exact in STARTS.items():
        t, label = ours[name].time, f"{name} start"
        paths += compared_paths(exact.centre(t), ours[name].centre, theirs[name].centre, label)
        speeds += compared(t, exact.speed(t), ours[name].speed, theirs[name].speed, label)
    lab.plot("Path of the mass centre", "x (m)", "y (m)", *paths, equal=True)
    lab.plot("Speed of the skate", "time (s)", "speed u (m/s)", *speeds)
    lab.note(
        "Stock pybullet stands on three small balls. One has friction across the blade only "
        "(anisotropicFriction, with cone friction off, which is ten times more accurate here) "
        "and two have none."
    )


def _plot_phase_portrait(lab: Lab) -> None:
    curves = []
    angle = np.linspace(0, np.pi, 100)
    for speed, side in itertools.product((1.0, 1.5, 2.0), (1, -1)):
        exact = Sleigh(-0.99 * speed, side * 0.42 * speed)
        run = _exact_run(lab, exact)
        widest = side * np.sqrt(2 * exact.energy / exact.skate_inertia)
        curves += [
            reference(exact.final_speed * np.cos(angle), widest * np.sin(angle)),
            simulated(run.speed, run.yaw_rate),
            simulated(run.speed[-1], run.yaw_rate[-1], marker="o"),
        ]
    lab.plot(
        "Phase portrait",
        "speed u (m/s)",
        "yaw rate ω (rad/s)",
        *curves,
        caption="Each motion runs from left to right along its ellipse of constant energy, toward "
        "straight running with the skate behind. A dot marks the state after 3.5 s.",
    )


def _check_convergence(lab: Lab) -> None:
    def error(run: SimpleNamespace) -> float:
        return np.abs(run.speed - BACKWARD.speed(run.time)).max()

    steps = 1 / np.array([60, 120, 240, 480])
    errors = [error(_exact_run(lab, BACKWARD, dt, substeps=1)) for dt in steps]
    order = np.polyfit(np.log(steps), np.log(errors), 1)[0]
    note = "The slope from 60 to 480 Hz, with one sub-step, whatever the run's settings."
    lab.check("Order of convergence", order, 4, 0.1, note=note)
    lab.plot(
        "Convergence, backward start",
        "time step (s)",
        "largest speed error (m/s)",
        simulated(steps, errors, marker="o"),
        stock(steps, [error(_stock_run(lab, BACKWARD, dt)) for dt in steps], marker="s"),
        guide(steps, errors[0] * (steps / steps[0]) ** 4, "fourth order"),
        log="xy",
    )


def _picture(lab: Lab) -> None:
    with lab.world() as world:
        skate = _add_sleigh(world, BACKWARD)
        trail = world.record(2.75, every=2, point=lambda: skate.point).point
        centre = world.position(skate.body)
        lab.picture(
            world,
            "The sleigh after a backward start, and its skate's track through the cusp.",
            target=(-1.3, -0.55, 0),
            distance=3.2,
            yaw=0,
            pitch=-38,
            trails=[trail],
            labels={"skate": skate.point + np.array([0, 0, 0.14]), "mass centre": centre},
        )
