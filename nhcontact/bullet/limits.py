"""The limits that pybullet enforces on joints, which need not be those that it reports."""

import math
import os
import re
import tempfile
from contextlib import suppress

from .record.record import BodyRecord
from .record.sources import Source, read_source
from .stock import p
from .watched import WATCHED

_LOADED_URDF = re.compile(rb'p\.loadURDF\("(.*)", ')
_LOCAL = (p.DIRECT, p.GUI, p.GUI_SERVER, p.GUI_MAIN_THREAD)


def true_travels(client: int, body: int) -> dict[int, float]:
    """Return the distance between the stops of each joint that has them, by link.

    Limits that a program sets or narrows later do not count, as they only brake a wheel.
    """
    joints = [p.getJointInfo(body, k, client) for k in range(p.getNumJoints(body, client))]
    # Exporters write equal limits on continuous joints.
    travels = {joint[0]: joint[9] - joint[8] for joint in joints if joint[9] > joint[8]}
    if not travels:
        return travels
    watched = WATCHED.get(client)
    entry = watched.record.bodies.get(body) if watched and watched.record else None
    source = entry.source if entry else _find_source(client, body, joints)
    continuous = source.continuous_joints() if source else set()
    changed = changed_travels(entry) if entry else {}
    return {
        link: max(travel, changed.get(link, 0.0))
        for link, travel in travels.items()
        if joints[link][1].decode(errors="replace") not in continuous
    }


def changed_travels(entry: BodyRecord) -> dict[int, float]:
    """Return the travels that changeDynamics has set, which getJointInfo never shows."""
    dynamics = entry.dynamics.items()
    travels = {link: x[1] - x[0] for (link, name), x in dynamics if name == "jointLimits"}
    void = (link for (link, name), x in dynamics if name == "jointLimitImpulse" and x == 0.0)
    return travels | dict.fromkeys(void, math.inf)


def _find_source(client: int, body: int, joints: list[tuple]) -> Source | None:
    """Without a record, only the script of saveWorld names the files that were loaded."""
    if p.getConnectionInfo(client)["connectionMethod"] not in _LOCAL:
        return None
    names = [p.getBodyInfo(body, client)[1], *(joint[1] for joint in joints)]
    with suppress(OSError, p.error), tempfile.TemporaryDirectory() as folder:
        p.saveWorld(script := os.path.join(folder, "world.py"), client)
        with open(script, "rb") as lines:
            paths = set(_LOADED_URDF.findall(lines.read()))
        sources = filter(None, (read_source(os.fsdecode(path), 1.0) for path in paths))
        fitting = [x for x in sources if all(name in x.text for name in names)]
        if len({frozenset(x.continuous_joints()) for x in fitting}) == 1:
            return fitting[0]
    return None
