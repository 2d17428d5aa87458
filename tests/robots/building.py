"""Writes small URDF robots, each awkward in its own way."""

import math
from itertools import count
from pathlib import Path

import numpy as np
import pybullet as p
import pybullet_data

DATA = Path(pybullet_data.getDataPath())
RADIUS = 0.1
HALF_TRACK = 0.2
ALONG_Y = (math.pi / 2, 0, 0)
CORNERS = [(0.25, HALF_TRACK), (0.25, -HALF_TRACK), (-0.25, HALF_TRACK), (-0.25, -HALF_TRACK)]


def words(values):
    return " ".join(repr(float(value)) for value in values)


def origin(xyz=(0, 0, 0), rpy=(0, 0, 0)):
    return f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/>'


def shape(geometry, xyz=(0, 0, 0), rpy=(0, 0, 0)):
    return f"<collision>{origin(xyz, rpy)}<geometry>{geometry}</geometry></collision>"


def cylinder(radius=RADIUS, length=0.04, xyz=(0, 0, 0), rpy=ALONG_Y):
    return shape(f'<cylinder radius="{radius}" length="{length}"/>', xyz, rpy)


def sphere(radius, xyz=(0, 0, 0)):
    return shape(f'<sphere radius="{radius}"/>', xyz)


def box(size, xyz=(0, 0, 0), rpy=(0, 0, 0)):
    return shape(f'<box size="{words(size)}"/>', xyz, rpy)


def revolved(path, profile, sides=48):
    """Write the OBJ of (radius, z) points turned about z, and return its <mesh>."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    points = [(r * np.cos(a), r * np.sin(a), z) for r, z in profile for a in angles]
    faces = [f"f {i + 1} {i + 2} {i + 3}" for i in range(len(points) - 2)]
    path.write_text("\n".join([*(f"v {words(point)}" for point in points), *faces]) + "\n")
    return f'<mesh filename="{path}"/>'


class Urdf:
    """A robot under construction, with a 4 kg box for a chassis unless told otherwise."""

    _numbers = count()

    def __init__(self, folder, shapes=None, *, centre=(0, 0, 0)):
        self.path = folder / f"robot{next(self._numbers)}.urdf"
        self.lines = []
        self._link("chassis", box((0.4, 0.3, 0.08)) if shapes is None else shapes, 4, centre)

    def _link(self, name, shapes, mass, centre=(0, 0, 0), inertia_rpy=(0, 0, 0), friction=0.8):
        moment = 0.01 * mass
        self.lines.append(
            f'<link name="{name}"><contact><lateral_friction value="{friction}"/></contact>'
            f'<inertial>{origin(centre, inertia_rpy)}<mass value="{mass}"/>'
            f'<inertia ixx="{moment}" iyy="{moment}" izz="{moment}" ixy="0" ixz="0" iyz="0"/>'
            f"</inertial>{shapes}</link>"
        )

    def add(
        self,
        name,
        shapes="",
        xyz=(0, 0, 0),
        rpy=(0, 0, 0),
        *,
        parent="chassis",
        joint="continuous",
        axis=(0, 1, 0),
        limits=None,
        mass=0.2,
        **link,
    ):
        self._link(name, shapes, mass, **link)
        limit = f'<limit lower="{limits[0]}" upper="{limits[1]}"/>' if limits else ""
        self.lines.append(
            f'<joint name="{name}_joint" type="{joint}"><parent link="{parent}"/>'
            f'<child link="{name}"/>{origin(xyz, rpy)}<axis xyz="{words(axis)}"/>{limit}</joint>'
        )
        return self

    def four_wheels(self, shapes=None, **options):
        for number, (x, y) in enumerate(CORNERS):
            self.add(f"w{number}", cylinder() if shapes is None else shapes, (x, y, 0), **options)
        return self

    def two_wheels(self, radii=(RADIUS, RADIUS), x=0.1):
        for name, y, radius in zip(
            ("left", "right"), (HALF_TRACK, -HALF_TRACK), radii, strict=True
        ):
            self.add(name, cylinder(radius), (x, y, 0))
        return self

    def swivel(self, name, x, y=0.0):
        """Add a caster of radius 0.03 that trails its pivot by 0.03."""
        self.add(f"{name}_fork", box((0.02, 0.02, 0.02)), (x, y, -0.04), axis=(0, 0, 1), mass=0.05)
        tyre = cylinder(0.03, 0.02)
        return self.add(name, tyre, (-0.03, 0, -0.03), parent=f"{name}_fork", mass=0.05)

    def write(self):
        self.path.write_text("\n".join(['<robot name="robot">', *self.lines, "</robot>\n"]))
        return self.path

    def load(self, position=(0, 0, RADIUS), rpy=(0, 0, 0), *, flags=0, **options):
        return p.loadURDF(
            str(self.write()),
            position,
            p.getQuaternionFromEuler(rpy),
            flags=p.URDF_USE_INERTIA_FROM_FILE | flags,
            **options,
        )


def indices(body):
    """Return the link indices by name."""
    return {p.getJointInfo(body, j)[12].decode(): j for j in range(p.getNumJoints(body))}


def drive(body, rates, force=20.0):
    """Give each joint, by its index or its link's name, a velocity motor."""
    for joint, rate in rates.items():
        index = indices(body)[joint] if isinstance(joint, str) else joint
        p.setJointMotorControl2(body, index, p.VELOCITY_CONTROL, targetVelocity=rate, force=force)


def release(body, joints):
    drive(body, dict.fromkeys(joints, 0.0), force=0.0)


def twist(body):
    """Return the base's forward and leftward speeds and its yaw rate."""
    rotation = np.reshape(
        p.getMatrixFromQuaternion(p.getBasePositionAndOrientation(body)[1]), (3, 3)
    )
    linear, angular = p.getBaseVelocity(body)
    return np.append((rotation.T @ linear)[:2], angular[2])


def planar_pose(body):
    position, orientation = p.getBasePositionAndOrientation(body)
    return np.array([*position[:2], p.getEulerFromQuaternion(orientation)[2]])
