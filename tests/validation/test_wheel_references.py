"""The references for wheels with a profile, against other ways to derive them."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from nhcontact_validation.references.ode import G, solve
from nhcontact_validation.references.vehicles import klingel, tipping


def touching_point(centre, axle, conicity, side):
    """The point of a rail's edge at which a cone's radius most exceeds the edge's distance."""

    def radial(x):
        offset = np.array([x, side * klingel.HALF_GAUGE, 0]) - centre
        return offset - (offset @ axle) * axle

    def steepness(x):
        return radial(x)[0] / np.linalg.norm(radial(x)) + side * conicity * axle[0]

    x = brentq(steepness, centre[0] - 0.3, centre[0] + 0.3, xtol=1e-15)
    return np.array([x, side * klingel.HALF_GAUGE, 0])


@pytest.mark.parametrize("conicity", [0.05, 0.3])
def test_a_wheelset_that_turns_about_its_two_contacts_has_klingels_wavelength(conicity):
    def rates(_, y):
        left, right = (touching_point(y[:3], y[3:], conicity, side) for side in (1, -1))
        velocity = np.cross(left - right, y[:3] - right)
        return np.append(velocity, np.cross(left - right, y[3:])) / velocity[0]

    offset, lean = 1e-4, klingel.lean(conicity, 1e-4)
    way = np.linspace(0, klingel.wavelength(conicity), 9)
    path = solve(rates, [0, offset, klingel.RADIUS, 0, np.cos(lean), np.sin(lean)], way)
    assert path[1] == pytest.approx(klingel.sway(conicity, offset, way), abs=1e-5 * offset)


def test_the_truck_tips_with_the_energy_that_its_five_bodies_lose():
    slope, times = tipping.steepest_slope() + 0.05, 0.5 + 1e-4 * np.arange(-1, 2)
    before, roll, after = tipping.roll(slope, times)
    masses = np.array([tipping.CHASSIS, 2 * tipping.WHEEL, 2 * tipping.WHEEL])
    places = np.array([(0, 0, tipping.RISE), *((0, y * tipping.HALF_TRACK, 0) for y in (1, -1))])
    places += (0, -tipping.HALF_TRACK - tipping.WIDTH / 2, tipping.RADIUS)
    moves = Rotation.from_euler("x", -roll).apply(places) - places
    work = G * masses @ moves @ (0, np.sin(slope), -np.cos(slope))
    inertia = masses @ (places**2).sum(axis=1) + tipping.CHASSIS_ROLL + 4 * tipping.WHEEL_ROLL
    assert inertia * ((after - before) / 2e-4) ** 2 / 2 == pytest.approx(work, rel=1e-6)
    assert tipping.steepest_slope() == pytest.approx(0.496, abs=1e-3)
