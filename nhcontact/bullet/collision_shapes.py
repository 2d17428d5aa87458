"""Reads the collision shapes of a link, without Bullet's collision margin."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from ..model.solids import LinkShape, Pose, Solid, axis_ends, box_corners
from .limits import true_travels
from .quiet import quiet
from .stock import RIGID_BODY, LinkId, body_names, p

_ORIGIN = np.zeros((1, 3))
_UNBOUNDED = 1e15  # Bullet bounds a plane by a box of 1e30 m.
_URDF_MARGIN = 0.001  # MJCF's capsules and compounds have other ones.
_SWEPT_MARGIN = 0.04
_JOINTS: dict[int, Literal["fixed", "revolute", "spherical"]] = {
    p.JOINT_FIXED: "fixed",
    p.JOINT_REVOLUTE: "revolute",
    p.JOINT_SPHERICAL: "spherical",
}

# Bullet turns a URDF cylinder into a prism of 32 sides, then truncates its vertices to a grid
# with this many steps from the centre to each face of its bounding box.
_PRISM_SIDES = 32
GRID_STEPS = 5108


def extent(client: int, body: int, link: int, direction: np.ndarray) -> float | None:
    """Return the largest value of direction . x over a link's collision shapes, in the world.

    `direction` is a unit vector. The result is infinite for a plane that faces another way, and
    None for a link with no collision shape. A concave mesh, a heightfield and the primitives of
    a maximal-coordinate body count as their bounding box.
    """
    world = mass_pose(client, body, link)
    direction = np.asarray(direction, dtype=float)
    solids = _solids_in_mass_frame(client, body, link)
    return max((solid.moved(world).extent(direction) for solid in solids), default=None)


def read_solids(client: int, body: int, link: int) -> list[Solid]:
    """Return a link's collision shapes in its URDF frame."""
    offset = mass_offset(client, body, link)
    return [solid.moved(offset) for solid in _solids_in_mass_frame(client, body, link)]


def depth_in(client: int, link: LinkId, others: list[LinkId]) -> float:
    """Return how deep a link is in any of some others, with Bullet's margins."""
    near = p.getOverlappingObjects(*p.getAABB(*link, client), client) or ()
    points = (
        point
        for body, index in set(near).intersection(others)
        for point in p.getClosestPoints(link[0], body, 0.0, link[1], index, physicsClientId=client)
    )
    return max((-point[8] for point in points), default=0.0)


def link_pose(client: int, body: int, link: int) -> Pose:
    """Return a link's URDF frame in the world. pybullet's own answer has single precision."""
    return mass_pose(client, body, link).compose(mass_offset(client, body, link).inverse())


def read_link_shapes(client: int, body: int) -> dict[int, LinkShape]:
    """Return every link of a body by its index, parents first, in its present pose."""
    indices = range(-1, p.getNumJoints(body, physicsClientId=client))
    travels = true_travels(client, body)
    return {index: _link_shape(client, body, index, travels) for index in indices}


def _link_shape(client: int, body: int, link: int, travels: dict[int, float]) -> LinkShape:
    world = mass_pose(client, body, link)
    mass, friction = p.getDynamicsInfo(body, link, physicsClientId=client)[:2]
    joint = p.getJointInfo(body, link, physicsClientId=client) if link >= 0 else ()
    name = joint[12] if joint else body_names(client, body)[0]
    axis = world.rotation @ joint[13] if joint else np.zeros(3)
    return LinkShape(
        index=link,
        name=name.decode(errors="replace"),
        parent=joint[16] if joint else None,
        joint=_JOINTS.get(joint[2], "sliding") if joint else "base",
        axis=axis / (np.linalg.norm(axis) or 1.0),
        travel=travels.get(link, math.inf),
        pose=link_pose(client, body, link),
        solids=[solid.moved(world) for solid in _solids_in_mass_frame(client, body, link)],
        mass=mass,
        mass_centre=world.position,
        friction=friction,
    )


def pose_of(position: Sequence[float], quaternion: Sequence[float]) -> Pose:
    return Pose(np.reshape(p.getMatrixFromQuaternion(quaternion), (3, 3)), np.array(position))


def mass_pose(client: int, body: int, link: int) -> Pose:
    if link == -1:
        return pose_of(*p.getBasePositionAndOrientation(body, physicsClientId=client))
    return pose_of(*p.getLinkState(body, link, 0, 1, physicsClientId=client)[:2])


def mass_offset(client: int, body: int, link: int) -> Pose:
    dynamics = p.getDynamicsInfo(body, link, physicsClientId=client)
    # pybullet leaves a maximal-coordinate body's inertial frame uninitialised.
    return (
        pose_of((0, 0, 0), (0, 0, 0, 1)) if dynamics[10] == RIGID_BODY else pose_of(*dynamics[3:5])
    )


def is_made_by_program(client: int, body: int) -> bool:
    """Whether it has the names that createMultiBody gives."""
    return body_names(client, body) == (b"link0", b"")


def has_swept_sphere(client: int, body: int, link: int) -> bool:
    """Whether a link may have an MJCF `fromto` capsule, which crashes getCollisionShapeData."""
    margin = p.getDynamicsInfo(body, link, client)[11]
    if margin == _URDF_MARGIN or is_made_by_program(client, body):
        return False
    looks = p.getVisualShapeData(body, 0, client)
    radii = [look[3][1] for look in looks if look[1:3] == (link, p.GEOM_CAPSULE)]
    # A true capsule that is its link's whole shape has its radius for a margin.
    return bool(radii) and (radii != [margin] or margin == _SWEPT_MARGIN)


def _solids_in_mass_frame(client: int, body: int, link: int) -> list[Solid]:
    body_type, margin = p.getDynamicsInfo(body, link, physicsClientId=client)[10:12]
    # Bullet prints a line for each shape that it cannot describe.
    with quiet():
        if body_type == RIGID_BODY:
            return _rigid_body_solids(client, body, margin)
        if has_swept_sphere(client, body, link):
            return _bounds(client, body, link, 0.0)
        shapes = p.getCollisionShapeData(body, link, physicsClientId=client)
        solids = [_primitive(shape) for shape in shapes if shape[2] != p.GEOM_MESH]
        meshes = _meshes(client, body, link, shapes) if len(solids) < len(shapes) else []
    if meshes or (shapes and len(solids) == len(shapes)):
        return solids + [replace(x, padding=min(margin, _URDF_MARGIN)) for x in meshes]
    return _bounds(client, body, link, margin)


def _primitive(shape: tuple) -> Solid:
    geometry, size = shape[2], np.array(shape[3])
    if geometry == p.GEOM_BOX:
        solid = Solid("box", box_corners(size))
    elif geometry == p.GEOM_SPHERE:
        solid = Solid("sphere", _ORIGIN, ball_radius=float(size[0]))
    elif geometry == p.GEOM_CAPSULE:
        solid = Solid("capsule", axis_ends(size[0]), ball_radius=float(size[1]))
    elif geometry == p.GEOM_CYLINDER:
        solid = Solid("cylinder", axis_ends(size[0]), disc_radius=float(size[1]))
    else:
        solid = Solid("plane", _ORIGIN, axis=size / np.linalg.norm(size))
    return solid.moved(pose_of(*shape[5:7]))


def _meshes(client: int, body: int, link: int, shapes: Sequence[tuple]) -> list[Solid]:
    """Return the convex meshes among a link's shapes."""
    remaining = set(p.getMeshData(body, link, physicsClientId=client)[1])
    solids = []
    for index, shape in enumerate(shapes):
        if shape[2] != p.GEOM_MESH or shape[4].lower().endswith(b".obj"):
            continue
        vertices = p.getMeshData(body, link, index, physicsClientId=client)[1]
        if vertices:
            remaining.difference_update(vertices)
            frame = pose_of(*shape[5:7])
            cylinder = cylinder_of_prism(frame.inverse().apply(np.array(vertices)))
            solids.append(cylinder.moved(frame) if cylinder else Solid("mesh", np.array(vertices)))
    # An OBJ file is a compound of its own, which getMeshData cannot pick out by index.
    if remaining:
        solids.append(Solid("mesh", np.array(sorted(remaining))))
    return solids


def cylinder_of_prism(vertices: np.ndarray) -> Solid | None:
    """Return the URDF cylinder that Bullet made these vertices from, if it did."""
    if len(vertices) != 2 * _PRISM_SIDES:
        return None
    # The outermost vertices may or may not lose a step; their neighbours' step is certain.
    cosines = np.cos(2 * np.pi * np.arange(_PRISM_SIDES) / _PRISM_SIDES)
    expected = np.sort(np.tile(np.trunc(GRID_STEPS * cosines), 2))
    across = np.sort(vertices[:, :2], axis=0)
    step = across[-3, 0] / expected[-3]
    half_length = np.abs(vertices[:, 2]).max()
    on_grid = np.abs(across - step * expected[:, None]).max() < 1.01 * step
    if not on_grid or np.ptp(np.abs(vertices[:, 2])) > 1e-9 * half_length:
        return None
    # Whether the end faces lost a step cannot be told, so take the length a person would write.
    lengths = (2 * half_length, 2 * half_length * GRID_STEPS / (GRID_STEPS - 1))
    length = min((f"{value:.12g}" for value in lengths), key=len)
    radius = f"{step * GRID_STEPS:.12g}"
    return Solid("cylinder", axis_ends(float(length)), disc_radius=float(radius))


def _rigid_body_solids(client: int, body: int, margin: float) -> list[Solid]:
    """Infer the shape of a maximal-coordinate body, which pybullet does not list."""
    vertices = np.array(p.getMeshData(body, physicsClientId=client)[1])
    if len(vertices):
        return [cylinder_of_prism(vertices) or Solid("mesh", vertices)]
    low, high = np.array(p.getAABB(body, physicsClientId=client))
    centred = np.allclose((low + high) / 2, mass_pose(client, body, -1).position, 0, 1e-9)
    if high.max() > _UNBOUNDED:
        return [Solid("plane", _ORIGIN)]
    # A sphere is all margin. Any other lone primitive keeps its margin inside its bounds.
    if margin > 0.002 and np.allclose(high - low, 2 * margin):
        return [Solid("sphere", _ORIGIN, ball_radius=margin)]
    is_empty = (high - low).max() <= 4 * margin and margin <= 0.002
    return [] if is_empty else _bounds(client, body, -1, 0.0 if centred else margin)


def _bounds(client: int, body: int, link: int, margin: float) -> list[Solid]:
    """Return the box around a link's shapes, in its mass frame; nothing if it has none."""
    world = mass_pose(client, body, link)
    low, high = np.array(p.getAABB(body, link, physicsClientId=client))
    if (high - low).max() <= 4 * margin:
        return []
    centre = (low + high) / 2
    # Bullet's world box encloses a box that turns with the link. Recover that one if possible.
    spread = np.abs(world.rotation)
    if np.linalg.cond(spread) < 1e6:
        size = np.linalg.solve(spread, high - low)
        corners = box_corners(np.maximum(size - 2 * margin, 0.0)) + world.inverse().apply(centre)
    else:
        corners = world.inverse().apply(box_corners(high - low - 2 * margin) + centre)
    return [Solid("bounds", corners)]
