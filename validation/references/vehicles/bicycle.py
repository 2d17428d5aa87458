"""The benchmark bicycle: published figures, and its linear equations rebuilt from the parameters.

`whipple.json` holds the figures with their credit and conventions. The equations are

    M q'' + v C1 q' + (g K0 + v^2 K2) q = 0,    q = (lean, steer), both positive to the right.
"""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

PUBLISHED = json.loads(Path(__file__).with_name("whipple.json").read_text(encoding="utf-8"))
P = SimpleNamespace(**PUBLISHED["parameters"])


def published_eigenvalues() -> dict[float, np.ndarray]:
    """The four eigenvalues at each speed of the table."""
    return {
        row["speed"]: np.array([complex(*value) for value in row["values"]])
        for row in PUBLISHED["eigenvalues"]
    }


def matrices() -> dict[str, np.ndarray]:
    """M, C1, K0 and K2, from the parameters alone. Here z points down, as in the benchmark."""
    # Rear wheel, frame, fork, front wheel.
    mass = np.array([P.mR, P.mB, P.mH, P.mF])
    x, z = np.array([0, P.xB, P.xH, P.w]), np.array([-P.rR, P.zB, P.zH, -P.rF])
    ixx = np.array([P.IRxx, P.IBxx, P.IHxx, P.IFxx])
    izz = np.array([P.IRxx, P.IBzz, P.IHzz, P.IFxx])
    ixz = np.array([0, P.IBxz, P.IHxz, 0])

    # Each body's sideways speed and its rates about x and z, per unit lean rate and steer rate.
    # Steering swings the front contact by the trail, so the frame yaws by mu to keep it still.
    sin, cos = np.sin(P.lam), np.cos(P.lam)
    mu = P.c * cos / P.w
    steered = np.array([0, 0, 1, 1])
    ahead_of_axis = steered * ((x - P.w - P.c) * cos - z * sin)
    sway = np.array([-z, mu * x + ahead_of_axis])
    roll = np.array([np.ones(4), steered * sin])
    yaw = np.array([np.zeros(4), mu + steered * cos])
    product = roll * ixz @ yaw.T
    inertia = sway * mass @ sway.T + roll * ixx @ roll.T + yaw * izz @ yaw.T + product + product.T

    # A steer angle yaws the whole bicycle at v cos(lam) / w times that angle.
    turn = cos / P.w
    with_yaw = sway @ (mass * x) + roll @ ixz + yaw @ izz
    front_spin = P.IFyy / P.rF  # angular momentum per unit speed
    spin = P.IRyy / P.rR + front_spin
    gyroscopic = mu * spin + front_spin * cos
    height_moment, steer_moment = sway @ mass
    return {
        "M": inertia,
        "C1": np.array(
            [
                [0, gyroscopic + turn * with_yaw[0] + mu * height_moment],
                [-gyroscopic, turn * with_yaw[1] + mu * steer_moment],
            ]
        ),
        "K0": -np.array([[height_moment, steer_moment], [steer_moment, steer_moment * sin]]),
        "K2": turn * np.array([[0, spin + height_moment], [0, steer_moment + front_spin * sin]]),
    }


def state_matrix(speed: float) -> np.ndarray:
    """A of x' = A x, for x = (lean, steer, lean rate, steer rate)."""
    m = matrices()
    forces = np.hstack([P.g * m["K0"] + speed**2 * m["K2"], speed * m["C1"]])
    return np.vstack([np.eye(2, 4, 2), -np.linalg.solve(m["M"], forces)])


def push_response(speed: float, lean_rate: float, t: np.ndarray) -> np.ndarray:
    """Rows of (lean, steer) after a push from upright, by the linear equations."""
    return lean_rate * expm(t[:, None, None] * state_matrix(speed))[:, :2, 2]


def speed_after_push(speed: float, lean_rate: float) -> float:
    """No energy is lost, so once the weave dies the push's energy has gone into forward speed."""
    rolling_mass = P.mR + P.mB + P.mH + P.mF + P.IRyy / P.rR**2 + P.IFyy / P.rF**2
    return float(np.sqrt(speed**2 + matrices()["M"][0, 0] * lean_rate**2 / rolling_mass))


class LeaningState:
    """The published nonlinear state, far from upright, in world axes with z up.

    The frame is Rz(theta) Rx(psi) Rz(phi). Joints are the rear axle, the steer and the front axle.
    """

    _JOINTS = ("betar", "psif", "betaf")

    def __init__(self) -> None:
        state = PUBLISHED["nonlinear"]["state"]

        def read(names: tuple[str, ...], suffix: str = "") -> np.ndarray:
            return np.array([state[name + suffix] for name in names])

        angles = ("theta", "psi", "phi")
        self.hub, self.hub_velocity = read(("x", "y", "z")), read(("x", "y", "z"), "d")
        self.joints, self.joint_rates = read(self._JOINTS), read(self._JOINTS, "d")
        forward, down, left = Rotation.from_euler("ZXZ", read(angles)).as_matrix().T
        self.frame = np.column_stack([forward, left, -down])

        # The three Euler rates turn about z, the line of nodes and the rear axle.
        nodes = np.array([np.cos(state["theta"]), np.sin(state["theta"]), 0])
        self._euler_axes = np.column_stack([(0, 0, 1), nodes, left])
        yawing, leaning, pitching = (self._euler_axes * read(angles, "d")).T
        self.spin = yawing + leaning + pitching
        self._axes_turning = np.cross(yawing, leaning) + np.cross(self.spin, pitching)

    def in_published_terms(self, centre: np.ndarray, accelerations: np.ndarray) -> dict[str, float]:
        """Convert the accelerations of the frame's point `centre`, its spin and the joints."""
        linear, angular, joints = np.split(accelerations, 3)
        arm = self.hub - centre
        hub = linear + np.cross(angular, arm) + np.cross(self.spin, np.cross(self.spin, arm))
        euler = np.linalg.solve(self._euler_axes, angular - self._axes_turning)
        names = ("x", "y", "z", "theta", "psi", "phi", *self._JOINTS)
        return {f"{name}dd": x for name, x in zip(names, [*hub, *euler, *joints], strict=True)}
