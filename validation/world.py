"""A private pybullet world for one experiment."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import TypeVar
from xml.etree import ElementTree

import numpy as np
import pybullet as p
from numpy.typing import ArrayLike
from pybullet_utils.bullet_client import BulletClient

import nhcontact as nh

from .bodies import Link, urdf_text
from .excerpts import Excerpt, Quotation

GRAVITY = (0.0, 0.0, -9.81)

_ZERO = (0.0, 0.0, 0.0)
_UNTURNED = (0.0, 0.0, 0.0, 1.0)
_Self = TypeVar("_Self", bound="BulletWorld")


class BulletWorld:
    """Loads, reads and records bodies. `bullet` takes every pybullet call."""

    # True cylinders, where pybullet would make 32-sided prisms.
    _LOAD_FLAGS = p.URDF_USE_INERTIA_FROM_FILE | p.URDF_USE_IMPLICIT_CYLINDER

    def __init__(self, gravity: ArrayLike, dt: float) -> None:
        self.bullet = BulletClient(p.DIRECT)
        self.bullet.setGravity(*np.asarray(gravity, dtype=float))
        self.bullet.setTimeStep(dt)
        self.dt = dt
        self.excerpts: dict[tuple[str, int], Excerpt] = {}  # by file and line

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.bullet.disconnect()

    def shown(self) -> Quotation:
        """Have the report quote the lines under `with world.shown():`, if nhcontact steps it."""
        return Quotation(self.excerpts)

    def step(self, steps: int = 1) -> None:
        """Advance by whole time steps."""
        for _ in range(steps):
            self.bullet.stepSimulation()

    def load(
        self,
        model: str,
        position: ArrayLike = _ZERO,
        orientation: ArrayLike = _UNTURNED,
        *,
        fixed: bool = False,
    ) -> int:
        """Load a shipped model by name, or a URDF file, with its own inertias and free joints."""
        path = model if model.endswith(".urdf") else nh.urdf_path(model)
        body: int = self.bullet.loadURDF(
            path, position, orientation, useFixedBase=fixed, flags=self._LOAD_FLAGS
        )
        for joint in range(self.bullet.getNumJoints(body)):
            self.bullet.setJointMotorControl2(body, joint, p.VELOCITY_CONTROL, force=0)
        return body

    def build(
        self,
        *links: Link,
        position: ArrayLike = _ZERO,
        orientation: ArrayLike = _UNTURNED,
        fixed: bool = False,
    ) -> int:
        """Make a body of these links, with its base's link frame at this pose."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "body.urdf")
            path.write_text(urdf_text(links), encoding="utf-8")
            body = self.load(str(path), position, orientation, fixed=fixed)
        # pybullet's URDF reader zeroes an inertia that rounding puts past the triangle inequality.
        for link in links[1:] if fixed else links:
            moments = link.principal_inertia()[0].tolist()
            index = self.link_index(body, link.name)
            self.bullet.changeDynamics(body, index, localInertiaDiagonal=moments)
        return body

    def link_index(self, body: int, name: str) -> int:
        """The index of a link, which is also that of its joint. The base is -1."""
        joints = range(self.bullet.getNumJoints(body))
        names = [self.bullet.getBodyInfo(body)[0]]
        names += [self.bullet.getJointInfo(body, joint)[12] for joint in joints]
        return names.index(name.encode()) - 1

    def launch(self, body: int, velocity: ArrayLike = _ZERO, spin: ArrayLike = _ZERO) -> None:
        """Set the velocity of the base's mass centre and its angular velocity, in world axes."""
        self.bullet.resetBaseVelocity(body, velocity, spin)

    def position(self, body: int) -> np.ndarray:
        """The base's mass centre."""
        return np.array(self.bullet.getBasePositionAndOrientation(body)[0])

    def rotation(self, body: int) -> np.ndarray:
        """The matrix whose columns are the axes of the base's link frame."""
        inertial = self.bullet.getBasePositionAndOrientation(body)[1]
        offset = self.bullet.getDynamicsInfo(body, -1)[4]
        return _matrix(inertial) @ _matrix(offset).T

    def poses(self, body: int) -> np.ndarray:
        """For the base and then each link, its frame's axes and origin as a 3 x 4 matrix."""
        axes, centre = self.rotation(body), self.bullet.getDynamicsInfo(body, -1)[3]
        frames = [(axes, self.position(body) - axes @ centre)]
        for link in range(self.bullet.getNumJoints(body)):
            origin, turn = self.bullet.getLinkState(body, link, computeForwardKinematics=True)[4:6]
            frames.append((_matrix(turn), origin))
        return np.array([np.column_stack(frame) for frame in frames])

    def velocity(self, body: int) -> np.ndarray:
        """The velocity of the base's mass centre."""
        return np.array(self.bullet.getBaseVelocity(body)[0])

    def spin(self, body: int) -> np.ndarray:
        """The base's angular velocity in world axes."""
        return np.array(self.bullet.getBaseVelocity(body)[1])

    def joints(self, body: int) -> np.ndarray:
        """Every joint's position (row 0) and rate (row 1)."""
        states = self.bullet.getJointStates(body, range(self.bullet.getNumJoints(body)))
        return np.array([state[:2] for state in states]).T

    def whole_steps(self, duration: float) -> int:
        """The number of steps that comes nearest a duration."""
        return max(1, round(duration / self.dt))

    def record(
        self,
        duration: float,
        *,
        every: int = 1,
        control: Callable[[float], object] | None = None,
        until: Callable[[], object] | None = None,
        **probes: Callable[[], ArrayLike],
    ) -> SimpleNamespace:
        """Run, and return `time` from 0 and an array of samples for each probe.

        Samples are taken at the start, after each `every` steps and at the end. The run ends at
        the step nearest `duration`, or at the first sample where `until()` is true.
        `control(t)` is called before each step with the time at that step's middle.
        """
        total = self.whole_steps(duration)
        steps = [0]
        samples = {name: [np.array(probe())] for name, probe in probes.items()}
        while (done := steps[-1]) < total and not (until and until()):
            steps.append(min(done + every, total))
            if control is None:
                self.step(steps[-1] - done)
            else:
                for step in range(done, steps[-1]):
                    control((step + 0.5) * self.dt)
                    self.step()
            for name, probe in probes.items():
                samples[name].append(np.array(probe()))
        arrays = {name: np.array(values) for name, values in samples.items()}
        return SimpleNamespace(time=np.array(steps) * self.dt, **arrays)


class World(BulletWorld):
    """A world stepped by nhcontact. It has no floor: the contacts of `scene` bring their ground."""

    def __init__(self, gravity: ArrayLike, dt: float, substeps: int | None) -> None:
        super().__init__(gravity, dt)
        self.scene = nh.Scene(self.bullet, substeps=substeps)

    def __exit__(self, *exception: object) -> None:
        try:
            self.scene.close()
        finally:
            super().__exit__(*exception)

    def step(self, steps: int = 1) -> None:
        self.scene.step(steps)


class StockWorld(BulletWorld):
    """A world stepped by pybullet alone, with the settings that help it most.

    Bodies have no damping and no velocity clamp, and their friction is 1, so that the floor's
    coefficient is the one that acts. The solver runs 200 iterations without stopping early.
    """

    def __init__(self, gravity: ArrayLike, dt: float, friction: float) -> None:
        super().__init__(gravity, dt)
        self.bullet.setPhysicsEngineParameter(numSolverIterations=200, solverResidualThreshold=0)
        self.floor = self.bullet.createMultiBody(0, self.bullet.createCollisionShape(p.GEOM_PLANE))
        self.bullet.changeDynamics(self.floor, -1, lateralFriction=friction)

    def load(
        self,
        model: str,
        position: ArrayLike = _ZERO,
        orientation: ArrayLike = _UNTURNED,
        *,
        fixed: bool = False,
    ) -> int:
        body = super().load(model, position, orientation, fixed=fixed)
        self.bullet.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
        self.bullet.changeDynamics(body, -1, maxJointVelocity=1e6)
        for link in range(-1, self.bullet.getNumJoints(body)):
            if self.bullet.getDynamicsInfo(body, link)[1] > 0:  # a frictionless caster stays so
                self.bullet.changeDynamics(body, link, lateralFriction=1.0)
        return body

    def load_with_wheels(self, model: str, position: ArrayLike, geometry: str) -> int:
        """Load a shipped model whose colliding cylinders become this URDF geometry.

        pybullet touches the ground anywhere across a tyre, so a narrow one serves it better.
        `{radius}` in `geometry` stands for the cylinder's own.
        """
        source = Path(nh.urdf_path(model))
        robot = ElementTree.parse(source)
        for link in robot.iter("link"):
            link[:] = [part for part in link if part.tag != "visual"]
            for shape in link.iterfind("collision/geometry[cylinder]"):
                shape[0] = ElementTree.fromstring(geometry.format(**shape[0].attrib))
        with tempfile.TemporaryDirectory() as folder:
            robot.write(path := Path(folder, source.name))
            return self.load(str(path), position)


def _matrix(quaternion: ArrayLike) -> np.ndarray:
    return np.reshape(p.getMatrixFromQuaternion(quaternion), (3, 3))
