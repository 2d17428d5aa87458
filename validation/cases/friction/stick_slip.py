"""A block on a spring sticks and slips: dragged, let go, and driven at resonance."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GREY, Shape
from ...case import case
from ...lab import DEFAULT_DT, Lab
from ...plots import compared
from ...references.friction.stick_slip import Dragged, Swinging
from ...world import BulletWorld, World
from .._constraints import COULOMB
from .._parts import block, coil, scenery

GRAVITY, H = (0, 0, -1), DEFAULT_DT
DRAGGED, DECAYING, RESONANT = Dragged(), Swinging(6.55), Swinging(-1.0, drive=1.0)
SWITCHES = (
    "A break-away is placed to one step h, and a reversal to h/100. If the acceleration jumps by j "
    "there, the motion that follows shifts by j times that. The tolerance sums this over the "
    "switches, and adds the phase error h² t/12 of a spring that is sampled once a step."
)
TURNS = (
    "A turn placed one step h late changes the amplitude only by a h², where a is the largest "
    "acceleration. The tolerance sums this over the swings."
)


@case(
    title="Stick and slip",
    topic="Friction",
    question="A block on a spring is dragged along, let go, or shaken at resonance on rough "
    "ground. Does it stick and slip when it should, and gain or lose the right amplitude?",
    constraints=COULOMB,
    equations=[
        r"\ddot x = V t - x + F \sin t - \mu_k\,\mathrm{sign}\,\dot x,"
        r"\qquad \mathrm{stuck\ while}\ \ |V t - x + F \sin t| \leq \mu_s",
        r"t_\mathrm{slip} = \dfrac{\mu_s}{V}, \qquad t_\mathrm{stick} = t_\mathrm{slip} + 2\pi"
        r" - 2 \arctan\dfrac{\mu_s - \mu_k}{V}",
        r"\mathrm{amplitude\ gained\ in\ a\ period} = \pi F - 4\,\mu_k",
    ],
    symbols="The mass, the stiffness and gravity are all 1 in SI units. Dragged: the spring's end "
    "moves at V = 0.05 m/s, with static and kinetic friction 0.4 and 0.3. Let go from 6.55 m, or "
    "driven with F = 1 N from -1 m: V = 0 and both coefficients are 0.6.",
)
def run(lab: Lab) -> None:
    log = _compare(lab, "Dragged", DRAGGED, 22, shift=4 * (DRAGGED.static - DRAGGED.kinetic) * H)
    slips, sticks = log.time[1:][np.diff(log.sliding)][:2]
    note = "One step to place the switch, and one to see it."
    lab.check("Dragged: breaks away", slips, DRAGGED.first_slip, 2 * H, "s", note=note)
    stop = DRAGGED.first_slip + DRAGGED.slip_time
    lab.check("Dragged: sticks again", sticks, stop, 2 * H, "s", note=note)
    place, note = np.interp(stop + 1, log.time, log.x), TURNS
    lab.check(
        "Dragged: where it sticks", place, DRAGGED.position(stop + 1), 0.2 * H**2, "m", note=note
    )

    log = _compare(lab, "Let go", DECAYING, 19, shift=5 * 2 * DECAYING.kinetic * H / 100)
    tolerance, note = 5 * DECAYING.start * H**2, TURNS
    losses = -np.diff(_amplitudes(log, 5))
    lab.check("Let go: each swing loses 1.2 m", losses, -DECAYING.gain, tolerance, "m", note=note)
    end = DECAYING.position(log.time[-1])
    lab.check("Let go: where it ends", log.x[-1], end, tolerance, "m", note=note)

    log = _compare(lab, "Driven", RESONANT, 6.2 * np.pi, shift=6 * 2 * RESONANT.kinetic * H / 100)
    amplitudes = _amplitudes(log, 6)
    label, gains = "Driven: each period gains π - 2.4 m", np.diff(amplitudes[::2])
    largest = abs(RESONANT.position(6 * np.pi)) + RESONANT.kinetic
    lab.check(label, gains, 2 * RESONANT.gain, 2 * largest * H**2, "m", note=TURNS)
    lab.note(
        "The spring acts through applyExternalForce, sampled at the middle of each step. Stock "
        "pybullet has a single coefficient of friction, so it is absent from the dragged motion."
    )


def _pull(world: BulletWorld, exact: Dragged | Swinging, duration: float) -> SimpleNamespace:
    body, contacts = block(world, (exact.start, 0, 0)), []
    if isinstance(world, World):
        with world.shown():
            friction = nh.Coulomb(exact.static, exact.kinetic)
            contacts.append(world.scene.add(nh.Ball(body, radius=0, friction=friction)))
    # Bullet's own integrator does best with the force at the start of the step.
    lead = world.dt / 2 if contacts else 0

    def spring(t: float) -> None:
        at = world.position(body)
        force = exact.force(t, at[0] + world.velocity(body)[0] * lead)
        world.bullet.applyExternalForce(body, -1, (force, 0, 0), at, p.WORLD_FRAME)

    return world.record(
        duration,
        control=spring,
        x=lambda: world.position(body)[0],
        sliding=lambda: exact is DRAGGED and any(each.state == "sliding" for each in contacts),
    )


def _compare(
    lab: Lab, name: str, exact: Dragged | Swinging, duration: float, shift: float
) -> SimpleNamespace:
    with lab.world(GRAVITY) as world:
        log = _pull(world, exact, duration)
        if exact is DRAGGED:
            end = log.x[-1] + 1.2
            spring = coil((log.x[-1] + 0.2, 0, 0.1), (end, 0, 0.1), 0.05)
            scenery(world, *spring, Shape("sphere", (0.04,), (end, 0, 0.1), colour=GREY))
            caption, labels = "The block and its spring.", {"moving end": (end, 0, 0.14)}
            lab.picture(world, caption, target=(end - 0.7, 0, 0.1), distance=2.3, labels=labels)
    t, x, theirs = log.time, exact.position(log.time), None
    if exact.static == exact.kinetic:
        with lab.stock_world(GRAVITY, friction=exact.kinetic) as plain:
            theirs = _pull(plain, exact, duration).x
    lab.plot(name, "time (s)", "position x (m)", *compared(t, x, log.x, theirs))
    tolerance = shift + np.abs(x).max() * duration * H**2 / 12
    lab.check(f"{name}: position", log.x, x, tolerance, "m", stock=theirs, note=SWITCHES, time=t)
    return log


def _amplitudes(log: SimpleNamespace, swings: int) -> np.ndarray:
    """The start's distance from the middle, and that of each swing's end."""
    return np.array([abs(log.x[abs(log.time - n * np.pi) < 0.5]).max() for n in range(swings + 1)])
