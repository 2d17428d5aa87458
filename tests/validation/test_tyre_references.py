"""The references for vehicles on tyres, against other ways to derive them."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime, brentq

from nhcontact_validation.references.ode import G
from nhcontact_validation.references.tyres import (
    bicycle,
    modes,
    quarter_car,
    shimmy,
    single_track,
    skid_steering,
)
from nhcontact_validation.references.vehicles.bicycle import published_eigenvalues

CAR = single_track.Car()


def test_the_yaw_gain_and_the_critical_speed_are_those_of_the_state_matrix():
    steering = single_track.CORNERING * np.array([1 / CAR.mass, CAR.front / CAR.inertia])
    steady = -np.linalg.solve(single_track.state_matrix(CAR, 20), steering)
    assert steady[1] == pytest.approx(single_track.yaw_gain(CAR, 20), rel=1e-12)
    speed = modes.boundary(lambda v: single_track.state_matrix(CAR.swapped(), v), 10, 50)
    assert speed == pytest.approx(single_track.critical_speed(CAR.swapped()), rel=1e-10)


def test_the_trailers_matrix_is_that_of_two_free_bodies_and_a_hitch_force():
    t, speed = single_track, 17.0

    def rates(x):
        v, r, swing, angle = x
        front = -t.CORNERING * (v + CAR.front * r) / speed
        rear = -t.CORNERING * (v - CAR.rear * r) / speed
        axle = -t.CORNERING * ((v - t.HITCH * r - t.TRAILER_AXLE * (r + swing)) / speed - angle)
        # The unknowns: v', r', the trailer's yaw acceleration, and the hitch's force on it
        balance = [
            [CAR.mass, 0, 0, 1],
            [0, CAR.inertia, 0, -t.HITCH],
            [*(t.TRAILER_MASS * np.array([1, -t.HITCH, -t.TRAILER_CENTRE])), -1],
            [0, 0, t.TRAILER_INERTIA, -t.TRAILER_CENTRE],
        ]
        forces = [
            front + rear - CAR.mass * speed * r,
            CAR.front * front - CAR.rear * rear,
            axle - t.TRAILER_MASS * speed * r,
            (t.TRAILER_CENTRE - t.TRAILER_AXLE) * axle,
        ]
        side, yaw, trailer, _ = np.linalg.solve(balance, forces)
        return side, yaw, trailer - yaw, swing

    assert np.allclose(np.transpose([rates(x) for x in np.eye(4)]), t.towing_matrix(CAR, speed))


def test_hurwitzs_speed_is_where_the_casters_eigenvalues_cross():
    assert shimmy.onset_speed() == pytest.approx(modes.boundary(shimmy.state_matrix, 5, 30))


@pytest.mark.parametrize("speed", [1, 5, 10])
def test_the_bicycle_on_rigid_tyres_is_the_published_one(speed):
    found = bicycle.eigenvalues(bicycle.Tyres(stiffness=1e9), speed)
    assert np.abs(found[:, None] - published_eigenvalues()[speed]).min(axis=0).max() < 1e-5


def test_the_quarter_cars_roots_are_those_of_its_impedances():
    q, s = quarter_car, np.linalg.eigvals(quarter_car.state_matrix())
    strut, body = q.SPRING + q.DAMPER * s, q.BODY * s**2
    assert np.allclose(q.WHEEL * s**2 + strut * body / (strut + body), -q.TYRE)


def test_dry_friction_has_no_moment_at_the_effective_track_and_the_slope_that_is_stated():
    k = skid_steering
    corner = np.array([k.WHEELBASE, -k.TRACK]) / 2

    def acceleration(rate):
        lever = np.array([-corner[1], corner[0]])
        slip = rate * lever - (k.RIM_SPEED, 0)
        return -k.FRICTION * k.MASS * G * (lever @ slip) / np.linalg.norm(slip) / k.INERTIA

    assert (rate := brentq(acceleration, 0, 5)) == pytest.approx(k.yaw_rate())
    assert approx_fprime([rate], acceleration)[0] == pytest.approx(k.coulomb_eigenvalue())
