"""The six bodies of the holonomic case."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...bodies import GOLD, GREY, RED, Link, Shape
from ...references.rigid_bodies import holonomic as exact
from .._parts import coil

X, Z, DOWN, TOWARD_VIEWER = (1, 0, 0), (0, 0, 1), (0, 0, -1), (0, -1, 0)


@dataclass(frozen=True)
class Mechanism:
    """Links on a fixed stand, whose joints are the system's coordinates."""

    system: exact.System
    plotted: str  # the last coordinate, with its unit
    links: list[Link]
    stand: list[Shape]
    cyclic: bool = False


def _bob(at: ArrayLike = (0, 0, 0)) -> Shape:
    return Shape("sphere", (0.1,), at, colour=RED)


def _bar(size: tuple[float, ...], at: ArrayLike = (0, 0, 0)) -> Shape:
    return Shape("box", size, at, colour=GREY)


def _slider_pendulum() -> Mechanism:
    s = exact.SliderPendulum()
    end, cart = np.array([0, 0, -s.length]), Shape("box", (0.3, 0.15, 0.15))
    rod = _bar((0.03, 0.03, s.length), end / 2)
    links = [
        Link("slider", s.slider_mass, 0.01, [cart], joint="prismatic", axis=X),
        Link("bob", 1, 0, [rod, _bob(end)], centre=end, axis=TOWARD_VIEWER),
    ]
    rail = _bar((1.8, 0.04, 0.04), (0.3, 0, 0))
    return Mechanism(s, "pendulum's angle (rad)", links, [rail], cyclic=True)


def _spring_pendulum() -> Mechanism:
    s = exact.SpringPendulum()
    spring = coil((0, 0, 0), (0, 0, -s.start[0][1]), 0.09, turns=6)
    links = [
        Link("guide", 0.1, s.guide_inertia, spring, axis=TOWARD_VIEWER),
        Link("bob", 1, 0, [_bob()], joint="prismatic", axis=DOWN),
    ]
    return Mechanism(s, "spring's length (m)", links, [_bar((0.4, 0.2, 0.05))])


def _bead_on_hoop() -> Mechanism:
    s = exact.BeadOnHoop()
    ring = [
        Shape("box", (0.07, 0.04, 0.03), s.radius * np.array([np.sin(a), 0, np.cos(a)]), (0, a, 0))
        for a in np.arange(48) * np.pi / 24
    ]
    low = (0, 0, -s.radius)
    links = [
        Link("hoop", 1, s.hoop_inertia * np.array([1, 2, 1]), ring, at=low),
        Link("bead", 1, 0, [_bob(low)], centre=low, axis=TOWARD_VIEWER),
    ]
    axle = _bar((0.03, 0.03, 1.3), low)
    return Mechanism(s, "bead's angle from the bottom (rad)", links, [axle], cyclic=True)


def _kepler() -> Mechanism:
    # Polar coordinates as joints. The arm's mass lies on its axis, and so plays no part.
    links = [Link("arm", 0.1, 0, axis=Z), Link("planet", 1, 0, [_bob()], joint="prismatic", axis=X)]
    sun = Shape("sphere", (0.16,), colour=GOLD)
    return Mechanism(exact.Kepler(), "distance from the sun (m)", links, [sun], cyclic=True)


def _two_masses() -> Mechanism:
    s, cube = exact.TwoMasses(), [Shape("box", (0.2, 0.2, 0.2))]
    homes = {"left": -0.4, "right": 0.4}
    links = [
        Link(name, 1, 0.01, cube, joint="prismatic", axis=X, at=(x, 0, 0), parent="stand")
        for name, x in homes.items()
    ]
    knots = np.outer([-1.1, *np.add(list(homes.values()), s.start[0]), 1.1], X)
    stand = [_bar((0.05, 0.3, 0.5), end) for end in knots[[0, -1]]]
    stand += [bar for i in range(3) for bar in coil(knots[i], knots[i + 1], 0.07, turns=4)]
    return Mechanism(s, "right mass's position (m)", links, stand)


def _hinged_disc() -> Mechanism:
    s = exact.HingedDisc()
    centre, inertia = (s.radius, 0, 0), s.radius**2 * np.array([1, 1, 2]) / 4
    disc = Shape("cylinder", (s.radius, 0.02), centre, colour=GOLD)
    link = Link("disc", 1, inertia, [disc], centre=centre, axis=np.sqrt([0.5, 0, 0.5]))
    axle = Shape("box", (0.04, 0.04, 1.2), rpy=(0, np.pi / 4, 0), colour=GREY)
    return Mechanism(s, "angle about the axle (rad)", [link], [axle])


MECHANISMS = {
    "Pendulum on a slider": _slider_pendulum(),
    "Spring pendulum": _spring_pendulum(),
    "Bead on a hoop": _bead_on_hoop(),
    "Kepler orbit": _kepler(),
    "Two masses": _two_masses(),
    "Hinged disc": _hinged_disc(),
}
