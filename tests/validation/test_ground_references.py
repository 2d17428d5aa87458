"""The references for grounds, against quoted figures and against other ways to derive them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nhcontact_validation.references.grounds import bounce, edges, groove, surface, tube
from nhcontact_validation.references.grounds.ball import RADIUS, K
from nhcontact_validation.references.ode import G, solve

MASS = np.diag([1, 1, 1, *3 * [K * RADIUS**2]])


def gripping_rows(normal):
    """The velocity of the touching point, from the centre's and the spin."""
    return np.hstack([np.eye(3), RADIUS * np.cross(np.eye(3), normal)])


def held(rows, motion):
    """The nearest motion, in the mass metric, that the rows allow."""
    give = np.linalg.solve(MASS, rows.T)
    return motion - give @ np.linalg.pinv(rows @ give, 1e-10) @ rows @ motion


def rates(t, values):
    return np.gradient(values, t, axis=0)[1:-1]


def test_a_slow_ball_leaves_the_table_at_ten_seventeenths():
    assert edges.TableEdge(0).leaving_cosine == pytest.approx(10 / 17)


def test_the_ball_leaves_the_table_smoothly_and_where_its_load_is_gone():
    edge = edges.TableEdge(0.3)
    t = edge.leaving_time + 1e-5 * np.arange(-2, 3)
    centre, (before, _, after) = edge.path(t)[2], rates(t, edge.path(t))
    assert_allclose(before, after, atol=3e-4)
    assert after @ after == pytest.approx(G * centre[1], rel=1e-3)


@pytest.mark.parametrize("turn", [0.2, 0.8, 1.4])
def test_the_impact_factors_follow_from_an_impulse_at_the_new_contact(turn):
    after = held(gripping_rows((-np.sin(turn), 0, np.cos(turn))), [RADIUS, 0, 0, 0, 1, 0])
    assert edges.impact_factor(turn) == pytest.approx(after[4])
    assert edges.Step(RADIUS * (1 - np.cos(turn))).factor == pytest.approx(after[4])


def test_the_least_speed_just_lifts_the_ball_onto_the_step():
    step = edges.Step(0.03)
    assert (1 + K) * (step.factor * step.least_speed) ** 2 / 2 == pytest.approx(G * step.height)


def test_the_grooves_acceleration_follows_from_both_contacts():
    half_angle, slope = 0.6, 0.3
    normals = [(0, side * np.cos(half_angle), np.sin(half_angle)) for side in (-1, 1)]
    falling = [G * np.sin(slope), 0, -G * np.cos(slope), 0, 0, 0]
    along = held(np.vstack([gripping_rows(normal) for normal in normals]), falling)[0]
    assert groove.acceleration(half_angle, slope) == pytest.approx(along)


def test_the_tubes_closed_form_follows_from_newtons_laws():
    def newton(_, y):
        normal, turning = (-vector * (1, 1, 0) / tube.REACH for vector in (y[:3], y[3:6]))
        rows, free = gripping_rows(normal), np.array([0, 0, -G, 0, 0, 0])
        give = np.linalg.solve(MASS, rows.T)
        force = np.linalg.solve(rows @ give, RADIUS * np.cross(y[6:], turning) - rows @ free)
        return [*y[3:6], *(free + give @ force)]

    t = np.linspace(0, 1, 11)
    states = solve(newton, [*tube.START, *tube.VELOCITY, *tube.SPIN], t)
    assert_allclose(states[:3].T, tube.path(t), atol=1e-9)


def test_rouths_equations_keep_the_energy_and_do_not_slip():
    t = np.linspace(0, 1, 2001)
    centre, spin = surface.motion(t)
    velocity = rates(t, centre)
    energy = surface.energy(centre[1:-1], velocity, spin[1:-1])
    assert np.ptp(energy) < 1e-5 < np.ptp(centre[:, 2]) / 1e4
    assert_allclose(np.sum(velocity * spin[1:-1], axis=1), 0, atol=1e-4)


def test_a_perfectly_elastic_bounce_keeps_the_energy():
    t = 2 * bounce.FALL + 1e-4 * np.arange(-1, 2)
    rows = bounce.Floor(10, 1, 1).motion(t)
    speed, (_, height, spin) = rates(t, rows)[0, 0], rows[1]
    assert height == pytest.approx(RADIUS + bounce.DROP) and spin != bounce.SPIN
    before = bounce.SPEED**2 + K * (RADIUS * bounce.SPIN) ** 2
    assert speed**2 + K * (RADIUS * spin) ** 2 == pytest.approx(before)
