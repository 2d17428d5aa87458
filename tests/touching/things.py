"""Loose bodies for the rover of `install.rigs`, and readings of them."""

import numpy as np
import pybullet as p
from install.rigs import RADIUS, WHEELS, position, step

DECK = RADIUS + 0.03  # its height
BUMPER = 0.45


def box(mass, half, at, turn=(0, 0, 0), **dynamics):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=np.broadcast_to(half, 3))
    return loose(mass, shape, at, turn, **dynamics)


def ball(mass, radius, at, **dynamics):
    return loose(mass, p.createCollisionShape(p.GEOM_SPHERE, radius=radius), at, **dynamics)


def loose(mass, shape, at, turn=(0, 0, 0), **dynamics):
    """Without damping, unless that is given."""
    body = p.createMultiBody(mass, shape, -1, at, p.getQuaternionFromEuler(turn))
    p.changeDynamics(body, -1, **{"linearDamping": 0, "angularDamping": 0} | dynamics)
    return body


def velocity(body):
    return np.array(p.getBaseVelocity(body)[0])


def angles(body):
    return np.array(p.getEulerFromQuaternion(p.getBasePositionAndOrientation(body)[1]))


def watch(probe, steps):
    return np.array([(step(1), probe())[1] for _ in range(steps)])


def force_on(body, other=-1):
    """From getContactPoints, whose friction is that on the body which comes first unasked."""
    total = np.zeros(3)
    for point in p.getContactPoints():
        force = sum(size * np.array(point[way]) for size, way in _parts(point))
        for own, partner, sign in ((*point[1:3], 1), (*point[2:0:-1], -1)):
            total += sign * force if own == body and other in (-1, partner) else 0
    return total


def _parts(point):
    return (point[9], 7), (point[10], 11), (point[12], 13)


def slip_so_far(rover):
    """Of one that has driven straight from the origin."""
    turns = [state[0] for state in p.getJointStates(rover, WHEELS)]
    return np.abs(position(rover)[0] - RADIUS * np.array(turns)).max()
