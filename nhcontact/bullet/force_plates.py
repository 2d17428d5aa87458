"""The force sensors of a body that cannot move, such as a plate that a robot drives over.

Such a body belongs to no system, and Bullet does not know the wheels' loads. So the readings are
computed from the contact points.
"""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array, rotation_matrix
from .client import Client
from .record.solved_forces import Forces
from .stock import p


def find_plates(client: Client) -> list[int]:
    """List the static bodies with sensors. One that has a constraint is left to Bullet."""
    record = client.record
    if not record or not (sensed := [k for k in sorted(record.sensed) if record.bodies[k].sensors]):
        return []
    tied = {body for each in record.constraints.values() for body, _ in each.ends}
    return [body for body in sensed if body not in tied and not client.can_move(body)]


def read_plate(client: Client, body: int, mode: int, joint: int) -> Forces:
    """The wrench that holds the links beyond a joint still. `mode` is `jointFeedbackMode`."""
    beyond = [joint]
    for link in range(joint + 1, p.getNumJoints(body, client.id)):
        if p.getJointInfo(body, link, client.id)[16] in beyond:
            beyond.append(link)
    states = p.getLinkStates(body, beyond, 0, 1, client.id)
    gravity = np.array(client.gravity())
    loads = [
        (state[0], p.getDynamicsInfo(body, link, client.id)[0] * gravity)
        for link, state in zip(beyond, states, strict=True)
    ]
    points, forces = np.array([*loads, *_contact_forces(client, body, beyond)]).transpose(1, 0, 2)
    origin = states[0][4 if mode & p.JOINT_FEEDBACK_IN_JOINT_FRAME else 0]
    wrench = -np.array([forces.sum(axis=0), np.cross(points - origin, forces).sum(axis=0)])
    if not mode & p.JOINT_FEEDBACK_IN_WORLD_SPACE:
        wrench = wrench @ rotation_matrix(states[0][1])
    return tuple(wrench.ravel().tolist())


def _contact_forces(client: Client, body: int, links: list[int]) -> Iterator[tuple[Array, Array]]:
    """Query all points: for one body, pybullet would swap A and B but not the friction's sign."""
    assert client.watched
    found = p.getContactPoints(physicsClientId=client.id) or ()
    theirs, ours = client.watched.host.contact_points(found)
    for points, scale in ((theirs, client.step_length()[1]), (ours, 1)):
        for point in points:
            for end, sign in ((0, scale), (1, -scale)):
                if point[1 + end] == body and point[3 + end] in links:
                    normal, _, load, along, ahead, across, aside = point[7:]
                    on_a = np.dot((load, along, across), (normal, ahead, aside))
                    yield np.array(point[5 + end]), sign * on_a
