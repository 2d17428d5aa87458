"""The demos. Each sets up an empty world with plain pybullet and the public API."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data
from pybullet_utils.bullet_client import BulletClient

from ...assets import urdf_path
from ...contacts import Disc, Ellipsoid, Glide, Planar, Skate
from ...scene import Scene

_HUSKY = str(Path(pybullet_data.getDataPath(), "husky", "husky.urdf"))


@dataclass(frozen=True)
class Demo:
    """A body to follow for `seconds`, from `distance` metres at `yaw` and `pitch` degrees.

    The camera may lag by about `camera_lag` times that distance. `control(t)` is called before each
    step. `twin` is a copy of the body that keeps pybullet's own contacts.
    """

    body: int
    seconds: float
    distance: float
    yaw: float = 30.0
    pitch: float = -28.0
    camera_lag: float = 0.08
    control: Callable[[float], object] = lambda time: None
    twin: int | None = None

    @property
    def bodies(self) -> list[int]:
        return [self.body] if self.twin is None else [self.body, self.twin]


def sleigh(bullet: BulletClient, scene: Scene) -> Demo:
    """Pushed backward, a Chaplygin sleigh spins round and leaves nose first."""
    body = _load(bullet, "sleigh", 0.05)
    bullet.resetBaseVelocity(body, (-1.5, 0.01, 0), (0, 0, 0.1))
    scene.add(Planar(body), Skate(body, point=(-0.1, 0, -0.05), direction=(1, 0, 0)))
    return Demo(body, seconds=6, distance=3.6, pitch=-38)


def coin(bullet: BulletClient, scene: Scene) -> Demo:
    """A coin rolls round and round, swaying as it goes, and never runs down."""
    radius, lean = 0.025, math.radians(25)
    tilt = p.getQuaternionFromEuler((-math.pi / 2 - lean, 0, 0))
    body = _load(bullet, "disc", radius * math.cos(lean), tilt, scale=radius / 0.3)
    # globalScaling leaves the file's inertia as it is.
    bullet.changeDynamics(body, -1, localInertiaDiagonal=radius**2 * np.array([0.25, 0.25, 0.5]))
    axle, upward = np.array(
        [(0, math.cos(lean), -math.sin(lean)), (0, math.sin(lean), math.cos(lean))]
    )
    spin = 20 * axle + 5.5 * upward + (3, 0, 0)  # Without the last term, it would roll in a circle.
    bullet.resetBaseVelocity(body, np.cross(spin, radius * upward), spin)
    scene.add(Disc(body, radius=radius, axis=(0, 0, 1)))
    return Demo(body, seconds=6, distance=0.46, yaw=0, camera_lag=0.22)


def rattleback(bullet: BulletClient, scene: Scene) -> Demo:
    """Spun clockwise, a rattleback rattles, stops and turns back."""
    body = _load(bullet, "rattleback", 0.02, p.getQuaternionFromEuler((0.003, 0.003, 0)))
    bullet.resetBaseVelocity(body, (0, 0, 0), (0, 0, -3))
    scene.add(Ellipsoid(body, semi_axes=(0.2, 0.03, 0.02)))
    return Demo(body, seconds=8, distance=0.65)


def bicycle(bullet: BulletClient, scene: Scene) -> Demo:
    """Shoved sideways, a bicycle that nobody steers rights itself."""
    body, speed = _load(bullet, "bicycle", 0.3), 4.8
    bullet.resetBaseVelocity(body, (speed, 0, 0))
    for joint, rate in enumerate((speed / 0.3, 0, speed / 0.35)):
        bullet.setJointMotorControl2(body, joint, p.VELOCITY_CONTROL, force=0)
        bullet.resetJointState(body, joint, 0, rate)
    scene.add(Disc(body, 0, radius=0.3, axis=(0, 1, 0)), Disc(body, 2, radius=0.35, axis=(0, 1, 0)))

    def shove(time: float) -> None:
        if 0.5 < time < 0.7:
            bullet.applyExternalForce(body, -1, (0, 350, 0), (0, 0, 0), p.LINK_FRAME)

    return Demo(body, seconds=7, distance=4.8, yaw=105, pitch=-17, control=shove)


def snake(bullet: BulletClient, scene: Scene) -> Demo:
    """A snake on skates only bends, and that carries it forward."""
    body, hinges = _load(bullet, "snake", 0.03), range(7)
    lags = 0.8 * np.array(hinges)
    for hinge in hinges:
        bullet.resetJointState(body, hinge, 0.6 * math.sin(-lags[hinge]))
    for link in (-1, *hinges):
        blade = (-0.1, 0, -0.03)
        scene.add(Skate(body, link, point=blade, direction=(1, 0, 0), support=True, friction=1.0))
    for side in (-0.04, 0.04):
        scene.add(Glide(body, center=(-0.04, side, -0.03), friction=0))

    def undulate(time: float) -> None:
        phases = 3 * time - lags
        bends, rates = 0.6 * np.sin(phases), 1.8 * np.cos(phases)
        bullet.setJointMotorControlArray(
            body, hinges, p.POSITION_CONTROL, bends, targetVelocities=rates, forces=[2] * 7
        )

    return Demo(body, seconds=6, distance=3.0, yaw=-25, pitch=-40, control=undulate)


def robot(bullet: BulletClient, scene: Scene) -> Demo:
    """A husky on add_wheels crosses a bump, skid-steers on the spot and drives off."""
    body = bullet.loadURDF(_HUSKY)
    size, slope = (0.4, 0.6, 0.04), 0.16
    solid = bullet.createCollisionShape(p.GEOM_BOX, halfExtents=size)
    look = bullet.createVisualShape(p.GEOM_BOX, halfExtents=size, rgbaColor=(0.25, 0.52, 0.8, 1))
    for side in (-1, 1):
        tilt = p.getQuaternionFromEuler((0, side * slope, 0))
        bullet.createMultiBody(0, solid, look, (1.6 + side * 0.388, 0, 0.024), tilt)
    wheels = [wheel.link for wheel in scene.add_wheels(body)]
    times, left, right = zip(*_ROUTE, strict=True)

    def drive(time: float) -> None:
        rates = 2 * [np.interp(time, times, side) for side in (left, right)]
        bullet.setJointMotorControlArray(
            body, wheels, p.VELOCITY_CONTROL, targetVelocities=rates, forces=[100] * 4
        )

    return Demo(body, seconds=times[-1], distance=3.8, yaw=20, control=drive)


# The time, and the rates of the husky's left and right wheels.
_ROUTE = [(0, 0, 0), (0.5, 6, 6), (3.2, 6, 6), (3.7, 3, -3), (4.8, 3, -3), (5.3, 5, 5), (6, 5, 5)]


def hills(bullet: BulletClient, scene: Scene) -> Demo:
    """Two rovers cross the same hills. The red one is stock pybullet's."""
    lane, cell = 2.0, 0.125  # The hills repeat from lane to lane.
    x, y = np.meshgrid(cell * np.arange(-20, 85), cell * np.arange(-24, 25))
    swell = 0.17 * (1 - np.cos(1.9 * x)) + 0.05 * (1 + np.sin(2 * np.pi * y / lane + 1.3 * x))
    heights = 0.01 + swell * np.clip(x - 0.6, 0, 1)
    field = bullet.createCollisionShape(
        p.GEOM_HEIGHTFIELD,
        meshScale=(cell, cell, 1),
        heightfieldData=heights.ravel().tolist(),
        numHeightfieldRows=x.shape[1],
        numHeightfieldColumns=x.shape[0],
    )
    middle = (x.mean(), 0, (heights.min() + heights.max()) / 2)  # pybullet centres the field
    ground = bullet.createMultiBody(0, field, basePosition=middle)
    bullet.changeDynamics(ground, -1, lateralFriction=1)
    bullet.changeVisualShape(ground, -1, textureUniqueId=-1, rgbaColor=(0.9, 0.89, 0.84, 1))
    body, twin = (bullet.loadURDF(_HUSKY, (0, side * lane / 2, 0.01)) for side in (-1, 1))
    wheels = [wheel.link for wheel in scene.add_wheels(body)]
    for link in set(range(bullet.getNumJoints(twin))).difference(wheels):
        bullet.changeVisualShape(twin, link, rgbaColor=(0.88, 0.3, 0.22, 1))

    def drive(time: float) -> None:
        rates = 4 * [np.interp(time, (0, 0.8, 5, 5.6), (0, 7, 7, 0))]
        for rover in (body, twin):
            bullet.setJointMotorControlArray(
                rover, wheels, p.VELOCITY_CONTROL, targetVelocities=rates, forces=[100] * 4
            )

    return Demo(body, seconds=6, distance=6.5, yaw=35, pitch=-24, control=drive, twin=twin)


DEMOS = {
    set_up.__name__: set_up for set_up in (sleigh, coin, rattleback, bicycle, snake, robot, hills)
}


def _load(
    bullet: BulletClient,
    model: str,
    height: float,
    orientation: Sequence[float] = (0, 0, 0, 1),
    scale: float = 1.0,
) -> int:
    flags = p.URDF_USE_INERTIA_FROM_FILE
    return bullet.loadURDF(
        urdf_path(model), (0, 0, height), orientation, flags=flags, globalScaling=scale
    )
