"""The six bodies of the holonomic case."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bodies import GOLD, GREY, RED, Link, Shape
from ..references import holonomic as exact

X, Y, DOWN = (1, 0, 0), (0, -1, 0), (0, 0, -1)


@dataclass(frozen=True)
class Mechanism:
    """Links on a fixed stand, whose joints are the system's coordinates."""

    system: exact.System
    coordinates: tuple[str, ...]
    links: list[Link]
    stand: list[Shape] = field(default_factory=list)
    cyclic: bool = False
    springs: Callable[[np.ndarray], ArrayLike] | None = None
    fastest: float = 0.0  # with springs: the highest rate in the motion, in rad/s


def _bob(at: ArrayLike = (0, 0, 0)) -> Shape:
    return Shape("sphere", (0.08,), at, colour=RED)


def _bar(size: tuple[float, ...], at: ArrayLike = (0, 0, 0)) -> Shape:
    return Shape("box", size, at, colour=GREY)


def _slider_pendulum() -> Mechanism:
    s = exact.SliderPendulum()
    end, cart = (0, 0, -s.length), Shape("box", (0.3, 0.15, 0.15))
    links = [
        Link("slider", s.slider_mass, 0.01, [cart], joint="prismatic", axis=X),
        Link("bob", 1, 0, [_bar((0.02, 0.02, 1), (0, 0, -0.5)), _bob(end)], centre=end, axis=Y),
    ]
    return Mechanism(s, ("slider (m)", "angle (rad)"), links, [_bar((1.6, 0.03, 0.03))], True)


def _spring_pendulum() -> Mechanism:
    s = exact.SpringPendulum()
    links = [
        Link("guide", 0.1, s.guide_inertia, coil((0, 0, 0), (0, 0, -s.start[0][1]), 0.06), axis=Y),
        Link("bob", 1, 0, [_bob()], joint="prismatic", axis=DOWN),
    ]
    return Mechanism(
        s,
        ("angle (rad)", "length (m)"),
        links,
        [_bar((0.3, 0.15, 0.04))],
        springs=lambda q: (0, s.stiffness * (s.slack_length - q[1])),
        fastest=s.stiffness**0.5,
    )


def _bead_on_hoop() -> Mechanism:
    s = exact.BeadOnHoop()
    ring = [
        Shape("box", (0.07, 0.03, 0.02), s.radius * np.array([np.sin(a), 0, np.cos(a)]), (0, a, 0))
        for a in np.arange(48) * np.pi / 24
    ]
    low = (0, 0, -s.radius)
    links = [
        Link("hoop", 1, s.hoop_inertia * np.array([1, 2, 1]), ring, at=low),
        Link("bead", 1, 0, [_bob(low)], centre=low, axis=Y),
    ]
    axle = _bar((0.02, 0.02, 1.2), low)
    return Mechanism(s, ("hoop (rad)", "bead (rad)"), links, [axle], True)


def _kepler() -> Mechanism:
    s = exact.Kepler()
    links = [
        Link("arm", 0.1, s.arm_inertia, axis=(0, 0, 1)),
        Link("planet", 1, 0, [_bob()], joint="prismatic", axis=X),
    ]
    return Mechanism(s, ("angle (rad)", "distance (m)"), links)
