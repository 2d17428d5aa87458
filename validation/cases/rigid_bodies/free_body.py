"""A brick tumbles and a disc wobbles, with no torque on them."""

from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from ...bodies import GOLD, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared
from ...references.rigid_bodies import free_body as exact
from ...world import BulletWorld, World
from .._signals import turning_rate

SPIN, NUDGE, TINY = 5.0, 0.2, 1e-5
WEIGHTLESS = (0, 0, 0)
AXES = ("least", "middle", "greatest")
REACH = 0.25
POINTER = Shape("box", (0.008, REACH, 0.008), (0, REACH / 2, 0), colour=GOLD)
BRICK = Link("brick", 1, exact.MOMENTS, [Shape("box", exact.EDGES.tolist()), POINTER])


@case(
    title="A free rigid body",
    topic="Rigid bodies",
    question="A brick spins about each of its axes in turn, and a disc is thrown with a slight "
    "wobble. Is only the middle axis unstable, at the right rate, and does the disc wobble twice "
    "for each turn?",
    constraints={
        r"\mathbf{F} = 0, \qquad \mathbf{M} = 0": (
            "There is no constraint, so no force F or moment M. The case tests the inertial "
            "terms on which all the others rely."
        ),
    },
    equations=[
        r"A\,\dot\omega_1 = (B - C)\,\omega_2\,\omega_3 \quad \mathrm{and\ cyclically}",
        r"\lambda^2 = \dfrac{(A - C)(B - A)}{B\,C}\,\Omega^2,"
        r"\qquad \omega_\mathrm{wobble} = 2\,\Omega",
    ],
    symbols="A, B and C are the moments of inertia, and Ω = 5 rad/s is the spin about the axis of "
    "A. A disturbance grows as exp(λt), or oscillates if λ² is negative. The brick measures "
    "0.3 by 0.2 by 0.05 m.",
)
def run(lab: Lab) -> None:
    for axis, name in enumerate(AXES):
        with lab.world(WEIGHTLESS) as world:
            log = _throw(world, world.build(BRICK), np.roll([SPIN, TINY, 0], axis), 0.4)
        growth = complex(log.rates[-1, (axis + 1) % 3] / TINY)  # this is cosh(λt)
        squared = ((np.arccosh(growth) / log.time[-1]) ** 2).real
        label = f"λ² about the axis of {name} inertia (1/s²)"
        lab.check(label, squared, exact.squared_exponent(axis, SPIN), 1e-6, relative=True)
    _tumble(lab)
    _wobble(lab)


def _throw(world: BulletWorld, body: int, rates: ArrayLike, duration: float) -> SimpleNamespace:
    with world.shown():
        world.launch(body, spin=rates)
    if isinstance(world, World):
        with world.shown():
            world.scene.include(body)
    log = world.record(
        duration, every=3, axes=lambda: world.rotation(body), spin=lambda: world.spin(body)
    )
    log.rates = np.einsum("nij,ni->nj", log.axes, log.spin)
    return log


def _tumble(lab: Lab) -> None:
    with lab.world(WEIGHTLESS) as world, lab.stock_world(WEIGHTLESS) as plain:
        ours, theirs = (_throw(w, w.build(BRICK), (0, SPIN, NUDGE), 8) for w in (world, plain))
        caption = "A pointer marks the brick's middle axis. Its tip spirals from pole to pole."
        lab.picture(
            world,
            caption,
            target=(0, 0, 0),
            distance=1.15,
            yaw=70,
            floor=None,
            trails=[REACH * ours.axes[:, :, 1]],
        )
    t, rates = ours.time, exact.tumble(SPIN, NUDGE, ours.time)
    curves = []
    for i in (0, 1):
        curves += compared(t, rates[:, i], ours.rates[:, i], theirs.rates[:, i], f"{AXES[i]} axis")
    caption = "A nudge of 0.2 rad/s turns the brick over, again and again."
    lab.plot(
        "Spin about the middle axis", "time (s)", "body rate (rad/s)", *curves, caption=caption
    )
    label, note = "Tumbling rates", "The reference is in Jacobi's elliptic functions."
    lab.check(label, ours.rates, rates, 1e-6, relative=True, stock=theirs.rates, note=note, time=t)


def _wobble(lab: Lab) -> None:
    nudge = 1e-3
    with lab.world(WEIGHTLESS) as world:
        log = _throw(world, world.load("disc"), (nudge, 0, SPIN), 2.5)
    t, lean = log.time, nudge / (2 * SPIN)  # the momentum leans toward x by this angle
    axle = (log.axes[:, :, 2] - (lean, 0, 0)) / lean
    lab.check(
        "The disc's wobbles for each turn", turning_rate(t, axle) / SPIN, 2, 1e-6, relative=True
    )
    lab.plot(
        "The wobbling disc",
        "time (s)",
        "x over its peak (dimensionless)",
        *compared(t, np.cos(SPIN * t), log.axes[:, 0, 0], label="mark on the rim"),
        *compared(
            t, -np.cos(exact.wobble_rate(SPIN, nudge) * t), axle[:, 0], label="tip of the axle"
        ),
        caption="The axle goes round twice for each turn of the rim.",
    )
