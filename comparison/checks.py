"""What physics demands of a trace. Nothing here comes from nhcontact.

The ground's impulse in a step is the change of all bodies' momentum, less gravity's. So most checks
need only the motion, and believe no force that an engine reports.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .run import Trace
from .scenario import GRAVITY
from .shapes import Box
from .world import rotations

MARGIN = 1e-3  # m: how far pybullet's own collision shapes may reach beyond the true ones


class Motion:
    """A trace's mechanics, for as long as it is finite and the bodies are over their ground."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self.dt = trace, 1 / trace.scenario.rate
        self.radius, self.parts = trace.scenario.wheel_radius, [x.part for x in trace.links]
        far = np.abs(trace.states[..., :2]).max(axis=(1, 2)) + trace.scenario.size
        valid = np.isfinite(trace.states).all(axis=(1, 2)) & (far < trace.ground.reach)
        self.steps = max(int(np.cumprod(valid).sum()) - 1, 0)
        states, self.joints = trace.states[: self.steps + 1], trace.joints[: self.steps + 1]
        self.limits, self.torques = trace.limits[: self.steps], trace.torques[: self.steps]
        self.centres, self.rotations = states[..., :3], rotations(states[..., 3:7])
        self.velocities = states[..., 7:10]
        self.spins = np.einsum("tlij,tli->tlj", self.rotations, states[..., 10:])  # in link axes
        self.masses = np.array([part.mass for part in self.parts])
        self.inertias = np.array([link.inertia for link in trace.links])
        self.weight = GRAVITY * self.masses.sum()

    @cached_property
    def kinetic(self) -> np.ndarray:
        moving = np.square(self.velocities).sum(axis=2) @ self.masses
        return (moving + (self.inertias * np.square(self.spins)).sum(axis=(1, 2))) / 2

    @cached_property
    def impulses(self) -> np.ndarray:
        """The ground's, in each step."""
        momentum = np.einsum("l,tli->ti", self.masses, self.velocities)
        return np.diff(momentum, axis=0) + np.array([0, 0, self.weight * self.dt])

    @cached_property
    def gaps(self) -> np.ndarray:
        """Between each link's shape and the ground, by time."""
        gaps = np.full(self.centres.shape[:2], math.inf)
        for k, part in enumerate(self.parts):
            if part.shape:
                gaps[:, k] = self.lowest(k, part.shape.outline(self.rotations[:, k]))
        return gaps

    def lowest(self, k: int, points: np.ndarray) -> np.ndarray:
        return self.trace.ground.gaps(self.centres[:, k, None] + points).min(axis=1)

    def per_weight(self, excess: np.ndarray) -> float:
        """The most impulse that steps in a row add up to, over what the weight gives in 0.1 s."""
        return _largest_rise(excess) / (0.1 * self.weight)


def _largest_rise(changes: np.ndarray) -> float:
    sums = np.concatenate([[0.0], np.cumsum(changes)])
    return float((sums - np.minimum.accumulate(sums)).max())


def divergence(motion: Motion) -> float:
    """The fastest link, over all the speed that the commands and a long fall could explain."""
    scenario, states = motion.trace.scenario, motion.trace.states
    explained = 4 * scenario.top_speed + GRAVITY * len(states) * motion.dt
    speed = np.linalg.norm(states[..., 7:10], axis=2).max()
    return float(speed / explained) if np.isfinite(states).all() else math.inf


def energy(motion: Motion) -> float:
    """The gain beyond all that motors could give, over weight x radius + peak kinetic energy."""
    total = motion.kinetic + GRAVITY * motion.centres[..., 2] @ motion.masses
    moves, speeds = np.diff(motion.joints[..., 0], axis=0), np.abs(motion.joints[..., 1])
    travel = np.maximum(np.abs(moves), motion.dt * (speeds[1:] + speeds[:-1]) / 2)
    work = (motion.limits * travel + motion.torques * moves).sum(axis=1)
    scale = motion.weight * motion.radius + motion.kinetic.max()
    return _largest_rise(np.diff(total) - work) / scale


def friction(motion: Motion) -> float:
    """The ground's impulse outside its cone, which a slope widens. A pull is outside it too."""
    opening = math.atan(motion.trace.scenario.friction) + motion.trace.ground.steepest
    if opening >= math.pi / 2:
        return 0.0
    sideways, up = np.linalg.norm(motion.impulses[:, :2], axis=1), motion.impulses[:, 2]
    return motion.per_weight(sideways * math.cos(opening) - up * math.sin(opening))


def torque(motion: Motion) -> float:
    """The spin that wheels gain beyond their motors' limits and all that the ground could give."""
    ground, grip = motion.trace.ground, motion.trace.scenario.friction
    opening = math.atan(grip) + ground.steepest
    if opening >= math.pi / 2:
        return 0.0
    wheels = [k for k, part in enumerate(motion.parts) if part.is_wheel]
    gained = np.diff(motion.inertias[wheels, 2] * motion.spins[:, wheels, 2], axis=0)
    unexplained = np.abs(gained - motion.torques[:, wheels] * motion.dt)
    beyond = np.maximum(unexplained - motion.limits[:, wheels] * motion.dt, 0).sum(axis=1)
    most_friction = np.abs(motion.impulses[:, 2]) * math.sin(math.atan(grip)) / math.cos(opening)
    return motion.per_weight(beyond / motion.radius - most_friction)


def reported_torque(motion: Motion) -> float:
    """The part by which a torque from getJointState exceeds its motor's limit."""
    reported, limited = np.abs(motion.joints[1:, :, 2]), motion.limits > 0
    return float((reported[limited] / motion.limits[limited]).max(initial=1.0) - 1)


def sinking(motion: Motion) -> float:
    """The deepest that a tread or a caster is in the ground, in wheel radii."""
    depths = [
        -motion.lowest(k, part.shape.tread(motion.rotations[:, k])).min()
        for k, part in enumerate(motion.parts)
        if part.shape and not isinstance(part.shape, Box)
    ]
    return float(max(0.0, *depths) / motion.radius)


def hovering(motion: Motion) -> float:
    """The widest gap across which the ground carried half the weight, in wheel radii."""
    is_box = np.array([isinstance(part.shape, Box) for part in motion.parts])
    # A link may have been down and up again within the step.
    turning = np.linalg.norm(motion.spins, axis=2) * is_box * motion.trace.scenario.size
    speeds = np.linalg.norm(motion.velocities, axis=2) + turning
    least = motion.gaps - MARGIN * is_box - motion.dt * (speeds + GRAVITY * motion.dt)
    gaps = np.minimum(least[1:], least[:-1]).min(axis=1)
    carried = motion.impulses[:, 2] > motion.weight * motion.dt / 2
    return float(gaps[carried].max(initial=0.0) / motion.radius)


class Check(NamedTuple):
    measure: Callable[[Motion], float]
    tolerance: float


CHECKS = {
    "divergence": Check(divergence, 1.0),
    "energy": Check(energy, 0.01),
    "friction": Check(friction, 0.01),
    "torque": Check(torque, 0.01),
    "reported torque": Check(reported_torque, 1e-3),
    "sinking": Check(sinking, 0.02),
    "hovering": Check(hovering, 0.02),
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
