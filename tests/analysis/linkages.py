"""Mechanisms that createConstraint closes, and their gaps as pybullet's own kinematics has them."""

import numpy as np
import pybullet as p
from motors import machines as m
from scipy.spatial.transform import Rotation
from worlds import load, rigid_body

ORIGIN = (0, 0, 0)
CRANK, COUPLER, ROCKER, SPAN = 0.1, 0.35, 0.25, 0.3


def words(numbers):
    return " ".join(repr(float(x)) for x in numbers)


def pin(body, link, point, other=-1, other_link=-1, other_point=ORIGIN, force=None):
    made = p.createConstraint(
        body, link, other, other_link, p.JOINT_POINT2POINT, ORIGIN, point, other_point
    )
    if force is not None:
        p.changeConstraint(made, maxForce=force)
    return made


def pose(body, link):
    if body < 0:
        return np.zeros(3), Rotation.identity()
    if link < 0:
        place, turn = p.getBasePositionAndOrientation(body)
    else:
        place, turn = p.getLinkState(body, link, computeForwardKinematics=True)[:2]
    return np.array(place), Rotation.from_quat(turn)


def join_here(kind, one, other, point, turn=ORIGIN, axis=(1, 0, 0)):
    """A constraint between two (body, link) that is closed at a point and in axes of the world."""
    poses = [pose(*end) for end in (one, other)]
    points = [axes.inv().apply(point - place) for place, axes in poses]
    turns = [(axes.inv() * Rotation.from_rotvec(turn)).as_quat() for _, axes in poses]
    axis = poses[0][1].inv().apply(axis)
    return p.createConstraint(*one, *other, kind, axis, *points, *turns)


def gap(number):
    """The distance in m by which a constraint is open, plus the angle."""
    body, link, other, other_link, kind, axis, *frames = p.getConstraintInfo(number)[:10]
    (place, axes), (other_place, other_axes) = pose(body, link), pose(other, other_link)
    apart = place + axes.apply(frames[0]) - other_place - other_axes.apply(frames[1])
    if kind == p.JOINT_POINT2POINT:
        return np.linalg.norm(apart)
    if kind == p.JOINT_PRISMATIC:
        apart = np.cross(apart, axes.apply(axis))
    own, others = axes * Rotation.from_quat(frames[2]), other_axes * Rotation.from_quat(frames[3])
    return np.linalg.norm(apart) + (own.inv() * others).magnitude()


def put(system, q):
    for body in system.bodies:
        own = list(q[system.q_slice(body)])
        if p.getDynamicsInfo(body, -1)[0] > 0:
            p.resetBasePositionAndOrientation(body, own[:3], own[3:7])
        for joint in range(p.getNumJoints(body)):
            if p.getJointInfo(body, joint)[2] != p.JOINT_FIXED:
                p.resetJointStateMultiDof(body, joint, list(q[system.q_slice(body, joint)]))


def widest_gap(system, coordinates):
    """Of all constraints, over some values of q. It leaves pybullet's bodies at the last."""
    numbers = [p.getConstraintUniqueId(k) for k in range(p.getNumConstraints())]
    return max(gap(number) for q in coordinates for number in (put(system, q) or numbers))


def bar(parent, name, at, axis=(0, 1, 0), kind="continuous", mass=0.5):
    """Its centre of mass is at its joint."""
    return m.link(name, mass, 0.004), m.joint(parent, name, kind, words(at), words(axis))


def rocker_angle(crank):
    """From the x axis toward z, as is the crank's. This is the branch with the coupler above."""
    toward = CRANK * np.exp(1j * crank) - SPAN
    distance = np.abs(toward)
    corner = np.arccos((distance**2 + ROCKER**2 - COUPLER**2) / (2 * distance * ROCKER))
    return np.mod(np.angle(toward), 2 * np.pi) - corner


def four_bar(crank=1.0, fixed=True, offset=0.0, turn=ORIGIN, coupler=COUPLER):
    """A crank and a rocker in the stand's xz plane, closed by a ball joint.

    Its joints are the crank, the coupler and the rocker. `offset` is the pin's across the plane.
    """
    axis = (0, -1, 0)
    parts = [m.link("stand", 3, 0.1), *bar("stand", "crank", ORIGIN, axis)]
    parts += bar("crank", "coupler", (CRANK, 0, 0), axis)
    parts += bar("stand", "rocker", (SPAN, 0, 0), axis)
    quaternion = Rotation.from_rotvec(turn).as_quat()
    body = m.assemble(parts, (0, 0, 2), useFixedBase=fixed, baseOrientation=quaternion)
    if crank is not None:
        rocker = rocker_angle(crank)
        reach = SPAN + ROCKER * np.exp(1j * rocker) - CRANK * np.exp(1j * crank)
        for joint, angle in enumerate((crank, np.angle(reach) - crank, rocker)):
            p.resetJointState(body, joint, angle)
    return body, pin(body, 1, (coupler, offset, 0), body, 2, (ROCKER, 0, 0))


def spatial_chain(seed, links=7, fixed=False):
    """Joints of all kinds about random axes, each link with a random velocity."""
    random = np.random.default_rng(seed)
    parts = [m.link("link0", 2, 0.03)]
    for k in range(links):
        kind = ("continuous", "spherical", "continuous")[k % 3]
        axis = Rotation.random(random_state=random).apply((1, 0, 0))
        parts += bar(f"link{k}", f"link{k + 1}", random.uniform(-0.2, 0.2, 3), axis, kind)
    return m.assemble(parts, (0, 0, 3), useFixedBase=fixed)


HITCH, DRAWBAR = 0.2, 0.5  # behind the tractor's axle, and ahead of the trailer's


def trailer(x):
    """One axle, with its wheels at joints 0 and 1."""
    parts = [m.link("trailer", 2, 0.05)]
    for name, y in (("left", 0.15), ("right", -0.15)):
        parts += [m.link(name, 0.3, 0.001, '<cylinder radius="0.1" length="0.02"/>')]
        parts += [m.joint("trailer", name, at=f"0 {y} 0", axis="0 1 0")]
    return m.assemble(parts, (x, 0, 0.1))


def tractor_and_trailer(scene, friction=None):
    tractor, towed = load("diff_drive", (0, 0, 0.1)), trailer(-HITCH - DRAWBAR)
    m.drive(tractor, 0, 0)
    scene.add_wheels(tractor, friction=friction)
    scene.add_wheels(towed, friction=friction)
    ends = (tractor, -1), (towed, -1)
    return tractor, towed, join_here(p.JOINT_POINT2POINT, *ends, np.array([-HITCH, 0, 0.1]))


def bob(length, force=None, mass=2.0, inertia=(0.01, 0.01, 0.004), top=(0.3, -0.2, 3)):
    """It hangs from a point of the world."""
    body = rigid_body(mass, inertia, np.subtract(top, (0, 0, length)))
    return body, pin(body, -1, (0, 0, length), other_point=top, force=force)
