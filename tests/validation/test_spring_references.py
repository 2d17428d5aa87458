"""The references for springs, against quoted figures and against direct integration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nhcontact_validation.references.ode import solve
from nhcontact_validation.references.rigid_bodies import springs
from nhcontact_validation.references.rigid_bodies.holonomic import Kepler


def test_the_line_follows_newtons_law_and_bessels_integral_until_the_echo():
    line, t = springs.Line(), np.linspace(0, 2, 41)

    def rates(_, y):
        x, v = np.split(y, 2)
        tensions = [-line.force, *(line.stiffness * np.diff(x)), 0]
        return [*v, *(np.diff(tensions) / line.mass)]

    speeds = solve(rates, np.zeros(2 * line.count), t)[line.count :].T
    assert_allclose(line.speeds(t), speeds, rtol=0, atol=1e-10)
    assert_allclose(line.endless_speed(t), speeds[:, 0], rtol=0, atol=1e-9)
    assert (line.wave_speed, line.final_speed) == (20, line.force / 80)


def test_the_heat_bath_follows_newtons_law_and_nearly_a_damper():
    bath, t = springs.HeatBath(), np.linspace(0, 20, 81)

    def rates(_, y):
        x, v = np.split(y, 2)
        pulls = bath.stiffness * (x[1:] - x[0])
        return np.concatenate([v, [pulls.sum() - x[0]], -pulls / bath.masses])

    position = solve(rates, np.eye(2 * bath.count + 2)[bath.count + 1], t)[0]
    assert_allclose(bath.position(t), position, rtol=0, atol=1e-9)
    assert_allclose(bath.damped_position(t), position, rtol=0, atol=0.03)
    assert bath.damping == pytest.approx(0.196, abs=5e-4)


def test_the_beam_of_rods_tends_to_the_quoted_frequencies():
    assert_allclose(springs.cantilever_frequencies(), [3.5160, 22.0345], rtol=0, atol=5e-5)
    assert_allclose(springs.Beam(200).frequencies()[:2], [3.5160, 22.0345], rtol=1e-4)
    assert springs.Beam(1).frequencies() ** 2 == pytest.approx([2 / (1 / 3)])


def test_the_runge_lenz_vector_points_to_the_perihelion_and_gives_the_ellipse():
    kepler = Kepler()
    vector = springs.runge_lenz(*np.array(kepler.start), kepler.attraction)
    angle, distance = kepler.motion(np.linspace(0, 4, 20))
    along = (vector * np.exp(-1j * angle)).real
    assert_allclose(distance * (kepler.attraction + along), (1.5**2 * 0.8) ** 2, rtol=1e-9)
