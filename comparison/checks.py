"""The laws: what physics demands of a trace, whatever another engine does.

An impulse from outside is the change of the bodies' momentum, less gravity's. So most checks need
only the motion, and believe no force that an engine reports.

Each law's docstring gives its measure, and `CHECKS` its tolerance. A law is silent where it could
raise a false alarm:

- A loose body is judged only while it touches a robot, directly or through others. If it has sunk
  in by then, lifting it out is no gain of energy.
- The friction and torque laws are of all contacts together, and a slope widens their cone. They
  skip steps at a kerb, stair, rail or wall, scenes with a tether, and those where friction and
  slope together open the cone to a half-space.
- A rebound counts only from fixed, flat faces. A leap from an edge or a hill shows as energy,
  unless motors could explain it.
- pybullet pads shapes by 1 mm, and looks for collisions once a step. So an overlap may be as deep
  as those margins and a step's approach. It must then shrink by 5 % in each step.
- A run ends when a body comes to the end of the ground.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .motion import Motion, Pair
from .run import Trace
from .scenario import GRAVITY, LEG
from .workshop import FLANGE

RECOVERY = 0.95  # of an overlap, what may be left after each step. pybullet leaves 0.92.


def _largest_rise(changes: np.ndarray) -> float:
    sums = np.concatenate([[0.0], np.cumsum(changes)])
    return float((sums - np.minimum.accumulate(sums)).max())


def _per_weight(motion: Motion, excess: np.ndarray) -> float:
    """The most impulse that steps in a row add up to, over what the weight gives in 0.1 s."""
    return _largest_rise(excess) / (0.1 * motion.weight)


def _opening(motion: Motion) -> float | None:
    """The half angle of the cone that holds all impulses from outside, away from any block."""
    opening = math.atan(motion.trace.scenario.friction) + motion.trace.ground.steepest
    return None if opening >= math.pi / 2 or motion.is_anchored else opening


def _is_at_block(motion: Motion) -> np.ndarray:
    return motion.any_touch(x for x in motion.pairs if x.links[1] is None and not x.is_floor)


def divergence(motion: Motion) -> float:
    """The fastest link, over all the speed that the commands and a long fall could explain."""
    scenario, states = motion.trace.scenario, motion.trace.states
    explained = 4 * scenario.top_speed + GRAVITY * min(len(states) * motion.dt, LEG)
    # A torque spins a wheel up in the air, and its tread may then fling a light link.
    wheels = [k for k, part in enumerate(motion.parts) if part.is_wheel]
    spins = motion.dt * np.cumsum(motion.torques[:, wheels], axis=0) / motion.inertias[wheels, 2]
    explained += motion.radius * np.abs(spins).max(initial=0.0)
    speed = np.linalg.norm(states[..., 7:10], axis=2).max()
    return float(speed / explained) if np.isfinite(states).all() else math.inf


def energy(motion: Motion) -> float:
    """The gain beyond all that motors could give, over weight x radius + peak kinetic energy."""
    total = motion.kinetic + GRAVITY * motion.centres[..., 2] * motion.masses
    gains = (np.diff(total, axis=0) * motion.involved).sum(axis=1) - _resurfacing(motion)
    moves, speeds = np.diff(motion.joints[..., 0], axis=0), np.abs(motion.joints[..., 1])
    travel = np.maximum(np.abs(moves), motion.dt * (speeds[1:] + speeds[:-1]) / 2)
    work = (motion.limits * travel + motion.torques * moves).sum(axis=1)
    scale = motion.weight * motion.radius + motion.kinetic.sum(axis=1).max()
    return _largest_rise(gains - work) / scale


def _resurfacing(motion: Motion) -> np.ndarray:
    """The work of lifting loose bodies out of where pybullet let them sink, away from any robot."""
    rises, is_loose = np.zeros(motion.steps), motion.engaged.sum(axis=0) < motion.steps
    for pair in motion.pairs:
        links = [k for k in pair.links if k is not None]
        if is_loose[links].all() and pair.gap.most[1:].min(initial=0.0) < 0:
            depths = np.append(0.0, np.maximum(-pair.gap.most[1:], 0))
            for step in np.flatnonzero(motion.engaged[:, links].any(axis=1)):
                depths[step + 1] = min(depths[step], depths[step + 1])
            rises += np.maximum(-np.diff(depths), 0) * motion.involved[:, links[0]]
    return GRAVITY * motion.involved @ (motion.masses * is_loose) * rises


def rebound(motion: Motion) -> float:
    """The speed at which a blow sends a body away from all that it struck, over sqrt(g size).

    Nothing has restitution, so after a blow some point that took it is at rest along its normal.
    It may slide off an edge, and another body may be stopped in turn, so only fixed faces count.
    """
    size, dt, fastest = motion.trace.scenario.size, motion.dt, 0.0
    for group in motion.groups:
        blows = np.linalg.norm(motion.impulses(group), axis=1) / motion.masses[group].sum()
        speeds, pairs = blows - 2 * GRAVITY * dt, motion.outer_pairs(group)
        is_due = (speeds > 0) & motion.any_touch(pairs)
        for pair in pairs:
            is_face = pair.gap.is_flat[:-1] & pair.gap.is_flat[1:] & (pair.links[1] is None)
            is_due &= is_face | ~motion.may_touch(pair)
        # A body that turns lifts its points off by itself, within the rest of the step.
        axes = np.array([(1, 1, not motion.parts[k].is_wheel) for k in group])
        lifts = 2 * dt * size * np.square(motion.spins[1:, group] * axes).sum(axis=2).max(axis=1)
        for pair in pairs:
            if len(steps := np.flatnonzero(is_due & motion.may_touch(pair))):
                parting = -pair.closing(steps + 1, dt) / dt - lifts[steps]
                speeds[steps] = np.minimum(speeds[steps], parting)
        fastest = speeds[is_due].max(initial=fastest)
    return float(fastest / math.sqrt(GRAVITY * size))


def friction(motion: Motion) -> float:
    """The floor's impulse outside its cone, which a slope widens. A pull is outside it too."""
    if (opening := _opening(motion)) is None:
        return 0.0
    impulses = motion.impulses()
    sideways, up = np.linalg.norm(impulses[:, :2], axis=1), impulses[:, 2]
    excess = sideways * math.cos(opening) - up * math.sin(opening)
    return _per_weight(motion, np.where(_is_at_block(motion), -motion.weight * motion.dt, excess))


def torque(motion: Motion) -> float:
    """The spin that wheels gain beyond their motors' limits and all that the floor could give."""
    if (opening := _opening(motion)) is None:
        return 0.0
    scenario = motion.trace.scenario
    wheels = [k for k, part in enumerate(motion.parts) if part.is_wheel]
    gained = np.diff(motion.inertias[wheels, 2] * motion.spins[:, wheels, 2], axis=0)
    unexplained = np.abs(gained - motion.torques[:, wheels] * motion.dt)
    beyond = np.maximum(unexplained - motion.limits[:, wheels] * motion.dt, 0).sum(axis=1)
    grip = math.sin(math.atan(scenario.friction)) / math.cos(opening)
    lever = motion.radius * (FLANGE if scenario.tyre == "flanged" else 1)
    excess = beyond / lever - grip * np.abs(motion.impulses()[:, 2])
    rubbing = (x for x in motion.pairs if not x.is_floor and set(x.links) & set(wheels))
    is_unknown = _is_at_block(motion) | motion.any_touch(rubbing)
    return _per_weight(motion, np.where(is_unknown, -motion.weight * motion.dt, excess))


def reported_torque(motion: Motion) -> float:
    """The part by which a torque from getJointState exceeds its motor's limit."""
    reported, limited = np.abs(motion.joints[1:, :, 2]), motion.limits > 0
    return float((reported[limited] / motion.limits[limited]).max(initial=1.0) - 1)


def _rolls(motion: Motion, pair: Pair) -> bool:
    return pair.links[1] is None and motion.parts[pair.links[0]].is_running_gear


def sinking(motion: Motion) -> float:
    """The deepest that any part of a wheel or a caster is in the ground, in wheel radii."""
    depths = [-pair.gap.most.min() for pair in motion.pairs if _rolls(motion, pair)]
    return float(max(0.0, *depths) / motion.radius)


def overlap(motion: Motion) -> float:
    """The deepest that any other two shapes are in each other, in wheel radii.

    pybullet looks for collisions once a step. So they may overlap by their margins and by a step's
    approach, but must then come out.
    """
    return float(max([0.0, *(x.max() for _, x in _excess_depths(motion))]) / motion.radius)


def _excess_depths(motion: Motion) -> Iterator[tuple[Pair, np.ndarray]]:
    pairs = [x for x in motion.pairs if not _rolls(motion, x) and x.gap.most.min() < -x.margin]
    approach = _fastest_approach(motion) if pairs else np.zeros(0)
    for pair in pairs:
        depths, links = -pair.gap.most - pair.margin, [k for k in pair.links if k is not None]
        allowed = np.append(0.0, np.where(motion.engaged[:, links].any(axis=1), approach, np.inf))
        for time in np.flatnonzero(depths[1:] > 0) + 1:
            allowed[time] = max(allowed[time], RECOVERY * min(allowed[time - 1], depths[time - 1]))
        yield pair, depths - allowed


def _fastest_approach(motion: Motion) -> np.ndarray:
    """In each step, of any two shapes that meet, as the one that is struck passes the blow on."""
    dt, approach = motion.dt, np.zeros(motion.steps)
    for pair in motion.pairs:
        if len(steps := np.flatnonzero(motion.any_touch([pair]))):
            ends = [pair.closing(times, dt) for times in (steps, steps + 1)]
            approach[steps] = np.max([approach[steps], *ends], axis=0)
    return approach + GRAVITY * dt**2


def hovering(motion: Motion) -> float:
    """The widest gap across which half a body's weight was carried, in wheel radii."""
    widest = 0.0
    for group in motion.groups:
        gaps = np.min([pair.clearance for pair in motion.outer_pairs(group)], axis=0)
        weight = GRAVITY * motion.masses[group].sum()
        widest = gaps[motion.impulses(group)[:, 2] > weight * motion.dt / 2].max(initial=widest)
    return float(widest / motion.radius)


def parting(motion: Motion) -> float:
    """The furthest that the two ends of a constraint are apart, in wheel radii."""
    ends = [map(motion.point, pin.links, pin.points) for pin in motion.trace.pins]
    apart = [np.linalg.norm(one - other, axis=1).max() for one, other in ends]
    return float(max(apart, default=0.0) / motion.radius)


class Check(NamedTuple):
    measure: Callable[[Motion], float]
    tolerance: float


CHECKS = {
    "divergence": Check(divergence, 1.0),
    "energy": Check(energy, 0.01),
    "rebound": Check(rebound, 0.05),
    "friction": Check(friction, 0.01),
    "torque": Check(torque, 0.01),
    "reported torque": Check(reported_torque, 1e-3),
    "sinking": Check(sinking, 0.02),
    "overlap": Check(overlap, 0.02),
    "hovering": Check(hovering, 0.02),
    "parting": Check(parting, 0.02),
}


def measure(trace: Trace) -> dict[str, float]:
    motion = Motion(trace)
    return {name: check.measure(motion) for name, check in CHECKS.items()}


def distance(trace: Trace, other: Trace) -> float:
    """The furthest that the mass centres of a robot's links are apart in two runs, in sizes."""
    if trace.states.shape != other.states.shape:
        return math.inf
    own = [link.body == trace.links[0].body for link in trace.links]
    apart = np.linalg.norm((trace.states - other.states)[:, own, :3], axis=2).max()
    return float(apart / trace.scenario.size) if np.isfinite(apart) else math.inf
