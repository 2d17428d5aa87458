"""Steady motions of a rolling disc: a wide circle, a fast coin, and Euler's disc."""

from dataclasses import replace

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import compared_paths, reference, simulated
from ...references.headline.disc import DiscMotion, centre_at_rest, circling, circling_exists
from ...sketches import Animation, View
from .._constraints import DISC_ROLLS
from .._disc import MASS, add_disc, exact_run, stock_note, stock_run
from .._sketches import disc_outline, disc_sketch

DURATION = 5.0
COIN = 0.025
STOCK_SLIMNESS = 50
WIDE = circling(0.3, np.radians(20), 1.5)
FAST = circling(COIN, np.radians(45), 0.5)


@case(
    title="A disc in steady motion",
    topic="Headline",
    question="A leaning disc rolls round a circle for ever if its rates fit its lean. Does it hold "
    "that circle, from a slow wheel to a fast coin and a wobbling Euler's disc?",
    constraints=DISC_ROLLS,
    equations=[
        r"W^2 = \dfrac{4 g \tan a}{6c - 5R \sin a}, \qquad S = \dfrac{c\,W}{R}",
        r"F_\mathrm{inward} = m W^2 (c - R \sin a), \qquad F_\mathrm{up} = m g",
        r"\mathrm{centre\ at\ rest:}\quad c = R \sin a, \qquad W^2 = \dfrac{4 g}{R \cos a}",
    ],
    symbols="A thin uniform disc of radius R and mass m = 1 kg leans by a, and its contact point "
    "draws a circle of radius c. W is the yaw rate and S the spin about the axle. The wheel has "
    "R = 0.3 m, a = 20° and c = 1.5 m. The coin has R = 25 mm. Steady runs last 5 s.",
)
def run(lab: Lab) -> None:
    caption = (
        "The disc leans into its circle by the angle a. G is its centre, and the contact P runs "
        "along the circle at the speed v = R S."
    )
    lab.sketch(disc_sketch(caption))
    _picture(lab)
    _check_circle(lab, "Wheel", WIDE, 1e-8)
    _check_circle(lab, "Coin at 73 rad/s", FAST, 1e-6)
    _check_eulers_disc(lab)
    _check_impossible_circle(lab)
    lab.note(stock_note(STOCK_SLIMNESS))


def _check_circle(lab: Lab, name: str, motion: DiscMotion, tolerance: float) -> None:
    ours, theirs = (
        exact_run(lab, motion, DURATION, every=4, readings=True),
        stock_run(lab, motion, STOCK_SLIMNESS, DURATION, every=4),
    )
    t = ours.time
    centre, force = motion.centre(t), motion.force(t, MASS)
    misses = [np.linalg.norm(run.centre - centre, axis=1) for run in (ours, theirs)]
    lab.check(
        f"{name}: centre",
        misses[0],
        0,
        tolerance,
        "m",
        stock=misses[1],
        time=t if motion is WIDE else None,
    )
    lab.check(f"{name}: contact force", ours.force, force, 1e-6, relative=True)
    lab.check(f"{name}: slip", ours.slip, 0, 1e-10, "m/s")
    lab.check(f"{name}: gap to the ground", ours.gap, 0, 1e-10, "m")
    paths = compared_paths(centre, ours.centre, theirs.centre)
    lab.plot(f"{name}: path of the centre", "x (m)", "y (m)", *paths, equal=True)
    if motion is WIDE:
        caption = "The line is the path of the centre. In stock pybullet the wheel spirals inward."
        poses = disc_outline(motion.radius), t, ours.poses, theirs.poses
        lab.animate(Animation(caption, *poses, View(20, 30), 4.2, grid=0.5, reference=centre))
    if motion is FAST:
        lab.plot(
            f"{name}: the ground's force",
            "time (s)",
            "force (N)",
            *(reference(t, force[:, i], axis) for i, axis in enumerate("xyz")),
            *(simulated(t, ours.force[:, i], axis) for i, axis in enumerate("xyz")),
        )


def _check_eulers_disc(lab: Lab) -> None:
    points = []
    for degrees in (45, 89):
        motion = centre_at_rest(COIN, np.radians(degrees))
        ours = exact_run(lab, motion, DURATION, every=4)
        theirs = stock_run(lab, motion, STOCK_SLIMNESS, DURATION, every=4)
        for field, label in (("yaw_rate", "yaw rate"), ("spin", "spin")):
            expected = getattr(motion, field)
            lab.check(
                f"Euler's disc at {degrees}°: {label} of {expected:.3f} rad/s",
                getattr(ours, field),
                expected,
                1e-4,
                relative=True,
                stock=None if np.isnan(getattr(theirs, field)).any() else getattr(theirs, field),
            )
        points.append((np.degrees(ours.lean[-1]), ours.yaw_rate[-1]))
    for degrees in (20, 65, 80):
        ours = exact_run(lab, centre_at_rest(COIN, np.radians(degrees)), DURATION, every=10**6)
        points.append((np.degrees(ours.lean[-1]), ours.yaw_rate[-1]))
    leans = np.linspace(5, 89.2, 400)
    lab.plot(
        "Euler's disc: the wobble quickens as it lies down",
        "lean a (degrees)",
        "yaw rate W (rad/s)",
        reference(leans, [centre_at_rest(COIN, a).yaw_rate for a in np.radians(leans)]),
        simulated([a for a, _ in points], [rate for _, rate in points], marker="o"),
        caption="Each dot is the state after 5 s. At 89° the contact point runs round the rim "
        "48 times a second.",
    )


def _check_impossible_circle(lab: Lab) -> None:
    lean = np.radians(45)
    curves, leans, expected = [], [], []
    for yaw_rate in (0, 20, 40, 60):
        motion = DiscMotion(COIN, lean, yaw_rate, spin=0)
        run, label = exact_run(lab, motion, 0.02), f"W = {yaw_rate} rad/s"
        leans.append(run.lean)
        expected.append(motion.integrate_lean(run.time))
        fine = np.linspace(0, run.time[-1], 60)
        curves += [
            reference(1000 * fine, np.degrees(motion.integrate_lean(fine)), label),
            simulated(1000 * run.time, np.degrees(run.lean), label, marker="o"),
        ]
    lab.confirm(
        "Coin at 45° with c = 0: no steady motion exists, and it falls",
        not circling_exists(COIN, lean, 0) and np.all(np.diff(leans) > 0),
        note="The formula needs c > 5 R sin a / 6. The lean grows at every yaw rate tried.",
    )
    lab.confirm(
        "nh.steady_motion finds the coin's circle at 73 rad/s, and refuses c = 0",
        _finds_steady_motion(lab, replace(FAST, yaw_rate=1))
        and not _finds_steady_motion(lab, motion),
    )
    lab.check("Coin at 45° with c = 0: lean as it falls", leans, expected, 1e-6, relative=True)
    lab.plot(
        "An impossible circle: the coin at 45° with c = 0",
        "time (ms)",
        "lean a (degrees)",
        *curves,
        caption="No yaw rate holds it up: turning faster only makes it fall sooner.",
    )


def _finds_steady_motion(lab: Lab, motion: DiscMotion) -> bool:
    """Whether nhcontact finds a steady motion with this lean and this spin."""
    with lab.world() as world:
        add_disc(world, motion)
        try:  # its lean is positive to the right
            nh.steady_motion(world.scene, hold={"lean": -motion.lean, "spin_rate": motion.spin})
        except nh.InputError:
            raise
        except nh.Error:
            return False
    return True


def _picture(lab: Lab) -> None:
    with lab.world() as world:
        rim = add_disc(world, WIDE)
        trail = world.record(4.6, every=4, point=lambda: rim.point).point
        lab.picture(
            world,
            "The wheel leans into its turn. The line is the track of its contact point.",
            target=(0, 1.2, 0.05),
            distance=5.0,
            yaw=38,
            pitch=-16,
            trails=[trail],
            labels={"contact point": rim.point},
        )
