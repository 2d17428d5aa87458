"""The EzyRoller: a frame on a rear skate, and a steering link on a second skate.

The rear skate moves at speed u and the frame turns at w, so the hinge, a distance L ahead, moves
at (u, L w) in frame axes. The steering link stands at the angle p to the frame. Its skate, d behind
the hinge, cannot move sideways, which fixes its yaw rate W = (L w cos p - u sin p) / d and its
speed f = u cos p + L w sin p. Kane's equations in u and w then need no multiplier, and stay
regular when the steering link has no mass.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..ode import solve, solve_held

MASS, INERTIA = 1.0, 0.1
REAR = 0.5  # from the rear skate to the frame's mass centre
LENGTH = 1.0  # from the rear skate to the hinge
TRAIL = 0.25  # from the front skate to the hinge
ARM = 0.125  # from the front skate to the steering link's mass centre
REST = np.zeros(7)


class Motion(NamedTuple):
    """The rear skate's x and y, the frame's heading, the steering angle, u, w and the work done."""

    x: np.ndarray
    y: np.ndarray
    heading: np.ndarray
    steer: np.ndarray
    speed: np.ndarray
    yaw_rate: np.ndarray
    work: np.ndarray


def torque(t: float) -> float:
    """The hinge's torque on the steering link."""
    return 0.1 * math.cos(math.pi * t)


def skates(x: np.ndarray, y: np.ndarray, heading: np.ndarray, steer: np.ndarray) -> np.ndarray:
    """Return x and y of the rear and the front skate, with the shape (samples, 2, 2)."""
    rear = x + 1j * y
    front = rear + np.exp(1j * heading) * (LENGTH - TRAIL * np.exp(1j * steer))
    return np.array([[rear.real, rear.imag], [front.real, front.imag]]).transpose(2, 0, 1)


@dataclass(frozen=True)
class EzyRoller:
    """It starts straight and at rest, with the rear skate at the origin."""

    steering_mass: float = 0.0
    steering_inertia: float = 0.0

    def motion(self, t: np.ndarray) -> Motion:
        """The motion under the smooth torque."""
        return Motion(*solve(lambda time, y: self._rates(torque(time), y), REST, t))

    def held_motion(self, t: np.ndarray, dt: float) -> Motion:
        """The motion when the torque is sampled at the middle of each step dt and held."""
        return Motion(*solve_held(self._rates, lambda time, _: torque(time + dt / 2), REST, t, dt))

    def energy(self, motion: Motion) -> np.ndarray:
        u, w, cos, sin = motion.speed, motion.yaw_rate, np.cos(motion.steer), np.sin(motion.steer)
        forward, turn = u * cos + LENGTH * w * sin, (LENGTH * w * cos - u * sin) / TRAIL
        frame = MASS * u**2 + (INERTIA + MASS * REAR**2) * w**2
        steering = self.steering_mass * (forward**2 + (ARM * turn) ** 2)
        return (frame + steering + self.steering_inertia * turn**2) / 2

    def _rates(self, hinge_torque: float, state: np.ndarray) -> list[float]:
        _, _, heading, steer, u, w, _ = state.tolist()
        cos, sin = math.cos(steer), math.sin(steer)
        f_u, f_w, turn_u, turn_w = cos, LENGTH * sin, -sin / TRAIL, LENGTH * cos / TRAIL
        forward, turn = f_u * u + f_w * w, turn_u * u + turn_w * w
        steer_rate = turn - w

        # The steering link is a sleigh too. These are its inertial terms that lack u' and w'.
        m, j = self.steering_mass, self.steering_inertia + self.steering_mass * ARM**2
        push = m * turn * (TRAIL * steer_rate - ARM * turn)
        twist = forward * (m * ARM * turn - j * steer_rate / TRAIL)

        on_u = MASS * REAR * w**2 + (hinge_torque - twist) * turn_u - push * f_u
        on_w = -MASS * REAR * u * w + (hinge_torque - twist) * turn_w - push * f_w - hinge_torque
        uu = MASS + m * f_u**2 + j * turn_u**2
        uw = m * f_u * f_w + j * turn_u * turn_w
        ww = INERTIA + MASS * REAR**2 + m * f_w**2 + j * turn_w**2
        determinant = uu * ww - uw**2
        return [
            u * math.cos(heading),
            u * math.sin(heading),
            w,
            steer_rate,
            (ww * on_u - uw * on_w) / determinant,
            (uu * on_w - uw * on_u) / determinant,
            hinge_torque * steer_rate,
        ]

    def integrate(self, t: np.ndarray) -> np.ndarray:
        """Return the skates' paths from two free bodies, tied by four multipliers."""
        m = self.steering_mass
        mass = np.diag([MASS, MASS, INERTIA, m, m, self.steering_inertia])
        ahead, behind = LENGTH - REAR, TRAIL - ARM

        def rows(q: np.ndarray) -> np.ndarray:
            (c1, c2), (s1, s2) = np.cos(q[[2, 5]]), np.sin(q[[2, 5]])
            hinge = [
                [1, 0, -ahead * s1, -1, 0, behind * s2],
                [0, 1, ahead * c1, 0, -1, -behind * c2],
            ]
            return np.array([*hinge, [-s1, c1, -REAR, 0, 0, 0], [0, 0, 0, -s2, c2, -ARM]])

        def rates(time: float, y: np.ndarray) -> np.ndarray:
            q, v = y[:6], y[6:]
            moved = rows(q + 1e-30j * v)
            system = np.block([[mass, moved.real.T], [moved.real, np.zeros((4, 4))]])
            loads = [0, 0, -torque(time), 0, 0, torque(time), *(-moved.imag @ v / 1e-30)]
            return np.concatenate([v, np.linalg.solve(system, loads)[:6]])

        y = solve(rates, [REAR, 0, 0, LENGTH - behind] + [0] * 8, t)
        bodies = ((y[:2], y[2], REAR), (y[3:5], y[5], ARM))
        paths = [at - arm * np.array([np.cos(h), np.sin(h)]) for at, h, arm in bodies]
        return np.transpose(paths, (2, 0, 1))
