"""The linear single-track model of a car, alone or with a trailer.

A point whose sideways speed in the car's axes is p . u, for the speeds u, adds m p p^T to the mass
matrix if it has a mass, and the force -C p (slip angle) if it has a tyre. Left is positive.
"""

from typing import NamedTuple

import numpy as np


class Car(NamedTuple):
    mass: float = 1730.377
    inertia: float = 3508.0
    front: float = 1.289  # from the mass centre to that axle
    rear: float = 1.596

    def swapped(self) -> "Car":
        return self._replace(front=self.rear, rear=self.front)


CORNERING = 80_000.0  # N/rad, of each axle
HITCH = 2.7  # behind the car's mass centre
TRAILER_MASS, TRAILER_INERTIA = 2000.0, 3000.0
TRAILER_CENTRE, TRAILER_AXLE = 2.9, 3.0  # behind the hitch


def understeer_gradient(car: Car) -> float:
    """In rad for each m/s^2."""
    return car.mass * (car.rear - car.front) / ((car.front + car.rear) * CORNERING)


def yaw_gain(car: Car, speed: float) -> float:
    """The steady yaw rate for a unit of steer angle."""
    return speed / (car.front + car.rear + understeer_gradient(car) * speed**2)


def critical_speed(car: Car) -> float:
    """Above which a car that oversteers diverges."""
    return float(np.sqrt(-(car.front + car.rear) / understeer_gradient(car)))


def state_matrix(car: Car, speed: float) -> np.ndarray:
    """For (side speed, yaw rate)."""
    axles = np.array([[1.0, car.front], [1.0, -car.rear]])
    forces = -CORNERING / speed * axles.T @ axles
    forces[0, 1] -= car.mass * speed
    return forces / np.array([[car.mass], [car.inertia]])


def towing_matrix(car: Car, speed: float) -> np.ndarray:
    """For (side speed, yaw rate, the hitch angle's rate, the hitch angle)."""

    def on_trailer(behind: float) -> np.ndarray:
        return np.array([1.0, -HITCH - behind, -behind])

    centre, turning = on_trailer(TRAILER_CENTRE), np.array([0.0, 1.0, 1.0])
    mass = np.diag([car.mass, car.inertia, 0.0])
    mass += TRAILER_MASS * np.outer(centre, centre) + TRAILER_INERTIA * np.outer(turning, turning)
    axles = np.array([[1.0, car.front, 0.0], [1.0, -car.rear, 0.0], on_trailer(TRAILER_AXLE)])
    slip_angles = np.column_stack([axles / speed, (0.0, 0.0, -1.0)])
    forces = -CORNERING * axles.T @ slip_angles
    forces[:, 1] -= speed * mass[:, 0]  # every mass has the centripetal acceleration
    return np.vstack([np.linalg.solve(mass, forces), (0.0, 0.0, 1.0, 0.0)])
