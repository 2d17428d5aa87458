"""Read a body's model from pybullet."""

import math

import numpy as np

from ..errors import InputError, UnsupportedError
from ..model import kinds
from ..model.arrays import rotation_matrix
from ..model.bodies import SIZES, Body, Link
from .client import Client
from .record.sources import Source
from .stock import MULTIBODY, SOFT_BODY, body_names, p

_KINDS = {
    p.JOINT_FIXED: kinds.FIXED,
    p.JOINT_REVOLUTE: kinds.REVOLUTE,
    p.JOINT_PRISMATIC: kinds.PRISMATIC,
    p.JOINT_SPHERICAL: kinds.SPHERICAL,
}
MOST_LINKS = 127  # pybullet reports no state for a larger body
MOST_COORDINATES = 128  # including the base's seven


def read_body(client: Client, body: int) -> Body:
    bodies = client.record.bodies if client.record else client.bodies()
    if body not in bodies:
        known = ", ".join(f"{i} {client.name(i)!r}" for i in bodies)
        raise InputError(f"There is no body {body}. The bodies are: {known or 'none yet'}.")
    if client.has_unlisted_links(body):
        raise UnsupportedError(
            f"pybullet does not list the links of body {body}, as it was made with batchPositions. "
            "Call pybullet.syncBodyInfo()."
        )
    base_name, name = map(_text, body_names(client.id, body))
    count = p.getNumJoints(body, client.id)
    if count > MOST_LINKS:
        raise UnsupportedError(
            f"Body {body} has {count} links, and the limit is {MOST_LINKS}, beyond which pybullet "
            "cannot report its state. Load it with URDF_MERGE_FIXED_LINKS, or split it."
        )
    dynamics = p.getDynamicsInfo(body, -1, client.id)
    if dynamics[10] == SOFT_BODY:
        raise UnsupportedError(f"Body {body} is soft. Contacts and grounds need rigid links.")
    if dynamics[10] != MULTIBODY and (dynamics[0] > 0.0 or count):
        raise UnsupportedError(
            f"Body {body} uses maximal coordinates, so it is no multibody. Load it with "
            "useMaximalCoordinates=False."
        )

    kind = kinds.FREE if dynamics[0] > 0.0 else kinds.FIXED
    joint = (kind, -1, np.zeros(3), np.eye(3), np.zeros(3))
    links = {-1: Link(-1, base_name, "", *joint, *_inertial(body, -1, dynamics))}
    links |= {index: _read_link(client, body, index) for index in range(count)}
    model = Body(body, name, links)
    if (count := 7 + sum(SIZES[link.kind][0] for link in model.joints)) > MOST_COORDINATES:
        raise UnsupportedError(
            f"Body {body} has {count} coordinates, and pybullet reports at most "
            f"{MOST_COORDINATES}. Make idle joints fixed, or split it."
        )
    return model


def has_hidden_wheels(client: Client, body: int, source: Source) -> bool:
    """pybullet reports no joints of a body in maximal coordinates, so only its file can tell."""
    if p.getDynamicsInfo(body, -1, client.id)[10] == MULTIBODY:
        return False
    return any("wheel" in name.lower() for name in source.continuous_joints())


def _read_link(client: Client, body: int, index: int) -> Link:
    joint = p.getJointInfo(body, index, client.id)
    if joint[2] not in _KINDS:
        raise UnsupportedError(
            f"Joint {_text(joint[1])!r} of body {body} is planar. Replace it with two prismatic "
            "joints and a continuous one, or use a floating base with nh.Planar."
        )
    gearing = math.hypot(*joint[13])
    if abs(gearing - 1.0) < 1e-14 or gearing == 0.0 or joint[2] == p.JOINT_SPHERICAL:
        gearing = 1.0
    travel = gearing if joint[2] == p.JOINT_PRISMATIC else 1.0
    return Link(
        index,
        _text(joint[12]),
        _text(joint[1]),
        _KINDS[joint[2]],
        joint[16],
        np.array(joint[14]),
        rotation_matrix(joint[15]).T,  # pybullet gives the inverse
        np.array(joint[13]) / gearing,
        *_inertial(body, index, p.getDynamicsInfo(body, index, client.id)),
        stops=(travel * joint[8], travel * joint[9]),
        damping=joint[6] / gearing**2,
        gearing=gearing,
    )


def _inertial(
    body: int, link: int, dynamics: tuple
) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
    mass, inertia = dynamics[0], np.array(dynamics[2])
    if not all(0.0 <= each < math.inf for each in (mass, *dynamics[2])):
        raise InputError(
            f"Link {link} of body {body} has mass {mass} and inertia {dynamics[2]}. "
            "They must be finite and not negative."
        )
    if dynamics[10] != MULTIBODY:  # pybullet leaves its inertial frame uninitialised
        return np.zeros(3), np.eye(3), mass, inertia
    return np.array(dynamics[3]), rotation_matrix(dynamics[4]), mass, inertia


def _text(name: bytes) -> str:
    return name.decode(errors="replace")
