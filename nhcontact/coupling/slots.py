"""The touches of a profile, or on nh.World: one slot for each feature that may touch at once."""

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import extent, link_pose
from ..contacts import Contact, Disc
from ..contacts.contact import Site
from ..dynamics.solver.tolerances import UNLIMITED
from ..dynamics.touch import shapes
from ..errors import InputError
from ..model import kinds
from ..model.parameters.records import altered
from ..model.touches import THINNEST, RowSpec, TouchSpec

DISC_SLOTS, OTHER_SLOTS = 5, 4  # A disc lies flat on its rim and four points.
PROFILE_SLOTS = 8  # A tread on its rail has two, and its flange up to six.


def with_slots(touches: list[TouchSpec], half_width: float) -> list[TouchSpec]:
    first = touches[0]
    if first.rows[0].kind != kinds.NORMAL:
        raise InputError(
            f"On nh.World, {first.label} has to stand on the ground. Pass support=True, or give "
            "it an nh.Plane."
        )
    rows = tuple(map(_limited, first.rows))
    count = DISC_SLOTS if first.shape == shapes.TORUS else OTHER_SLOTS
    if first.profile:
        count, half_width = PROFILE_SLOTS, first.half_width
    spare = altered(first, rows=tuple(altered(row, ideal=False) for row in rows), spare=True)
    return [altered(first, rows=rows, slots=count, half_width=half_width), *[spare] * (count - 1)]


def _limited(row: RowSpec) -> RowSpec:
    is_grip = row.ideal and row.kind != kinds.NORMAL
    return altered(row, forward=UNLIMITED, backward=UNLIMITED) if is_grip else row


def measure_half_width(client: Client, contact: Contact, site: Site) -> float:
    """How far a disc's link reaches to both sides of its crown."""
    link = site.link if contact._friction_link is None else contact._friction_link
    if not isinstance(contact, Disc) or contact.profile:
        return 0.0
    least = max(THINNEST * contact.radius - contact.crown, 0.0)
    if link == -1 and site.body.joints:
        return least
    pose = link_pose(client.id, contact.body, site.link)
    axle, center = pose.rotation @ contact.axis, pose.apply(np.array(contact.center))
    reaches = [(extent(client.id, contact.body, link, side), side) for side in (axle, -axle)]
    half = min(0.0 if reach is None else reach - float(center @ side) for reach, side in reaches)
    return half - contact.crown if half - contact.crown > THINNEST * contact.radius else least
