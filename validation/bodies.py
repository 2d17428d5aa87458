"""Describe a small multibody in a few lines, and turn it into URDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

import nhcontact_urdf

BLUE = (0.25, 0.52, 0.8)
GOLD = (0.95, 0.72, 0.25)
RED = (0.95, 0.36, 0.27)
GREY = (0.75, 0.76, 0.78)

_ORIGIN = (0.0, 0.0, 0.0)
_MESHES = Path(nhcontact_urdf.__file__).parent / "nh_meshes"


@dataclass(frozen=True)
class Shape:
    """Geometry in a link's frame. Only a `solid` shape collides.

    `size` is a box's three edges, a sphere's (radius,), a cylinder's (radius, length) along z, or
    an ellipsoid's three semi-axes. Any other `kind` is the path of a mesh, scaled by `size`.
    """

    kind: str
    size: Sequence[float]
    at: ArrayLike = _ORIGIN
    rpy: ArrayLike = _ORIGIN
    colour: ArrayLike = BLUE
    solid: bool = False


@dataclass(frozen=True)
class Link:
    """A link and the joint to its parent. The first link of a body is its base and has no joint.

    `inertia` is about the mass centre `centre`: one moment, three, or the 3 x 3 tensor.
    The joint lies `at` and `rpy` in the frame of `parent`, by default the link before.
    """

    name: str
    mass: float
    inertia: ArrayLike
    shapes: Sequence[Shape] = ()
    centre: ArrayLike = _ORIGIN
    joint: Literal["continuous", "prismatic", "fixed"] = "continuous"
    axis: ArrayLike = (0.0, 0.0, 1.0)
    at: ArrayLike = _ORIGIN
    rpy: ArrayLike = _ORIGIN
    parent: str | None = None

    def principal_inertia(self) -> tuple[np.ndarray, np.ndarray]:
        """The moments and the roll, pitch and yaw of their axes; pybullet finds them to 1e-6."""
        inertia = np.asarray(self.inertia, dtype=float)
        if inertia.ndim < 2:
            return inertia * np.ones(3), np.zeros(3)
        moments, axes = np.linalg.eigh(inertia)
        # Keep each axis nearest its own link axis, far from the Euler angles' singularity.
        order = linear_sum_assignment(-np.abs(axes))[1]
        axes = axes[:, order] * np.sign(np.diag(axes[:, order]))
        return moments[order], Rotation.from_matrix(axes).as_euler("xyz")


def urdf_text(links: Sequence[Link]) -> str:
    """Return the URDF of a body. Its moments of inertia are placeholders for `World.build`."""
    parts = [_link(link) for link in links]
    parts += [_joint(link, link.parent or links[i].name) for i, link in enumerate(links[1:])]
    # pybullet breaks a line of more than 8 kB, wherever that falls.
    return f'<robot name="{links[0].name}">{"".join(parts)}</robot>'.replace("><", ">\n<")


def _link(link: Link) -> str:
    shapes = [
        f"<visual>{_origin(shape.at, shape.rpy)}<geometry>{_visual(shape)}</geometry>"
        f'<material name="{link.name}_{i}">'
        f'<color rgba="{_numbers(np.append(shape.colour, 1)[:4])}"/></material></visual>'
        for i, shape in enumerate(link.shapes)
    ]
    shapes += [
        f"<collision>{_origin(shape.at, shape.rpy)}<geometry>{_solid(shape)}</geometry></collision>"
        for shape in link.shapes
        if shape.solid
    ]
    return (
        f'<link name="{link.name}"><inertial>{_origin(link.centre, link.principal_inertia()[1])}'
        f'<mass value="{_numbers(link.mass)}"/>'
        '<inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/>'
        f"</inertial>{''.join(shapes)}</link>"
    )


def _joint(link: Link, parent: str) -> str:
    # A lower limit above the upper one means no limit.
    return (
        f'<joint name="{link.name}_joint" type="{link.joint}"><parent link="{parent}"/>'
        f'<child link="{link.name}"/>{_origin(link.at, link.rpy)}'
        f'<axis xyz="{_numbers(link.axis)}"/><limit lower="0" upper="-1" effort="0" velocity="0"/>'
        "</joint>"
    )


def _visual(shape: Shape) -> str:
    size = shape.size
    if shape.kind == "sphere":
        return _mesh(_MESHES / "sphere.obj", [size[0]] * 3)
    if shape.kind == "cylinder":
        return _mesh(_MESHES / "cylinder.obj", [size[0], size[0], size[1]])
    return _solid(shape)


def _solid(shape: Shape) -> str:
    size = shape.size
    if shape.kind == "box":
        return f'<box size="{_numbers(size)}"/>'
    if shape.kind == "sphere":
        return f'<sphere radius="{_numbers(size[0])}"/>'
    if shape.kind == "cylinder":
        return f'<cylinder radius="{_numbers(size[0])}" length="{_numbers(size[1])}"/>'
    return _mesh(_MESHES / "sphere.obj" if shape.kind == "ellipsoid" else Path(shape.kind), size)


def _mesh(path: Path, scale: ArrayLike) -> str:
    return f'<mesh filename={quoteattr(str(path))} scale="{_numbers(scale)}"/>'


def _origin(at: ArrayLike, rpy: ArrayLike) -> str:
    return f'<origin xyz="{_numbers(at)}" rpy="{_numbers(rpy)}"/>'


def _numbers(values: ArrayLike) -> str:
    return " ".join(repr(float(value)) for value in np.ravel(values))
