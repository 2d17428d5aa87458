"""Reads a height field: from the record if that has its heights, or else with rays."""

import numpy as np

from ...model.forms import Form
from ...model.solids import Pose
from ..record.record import Arguments
from ..stock import LinkId
from . import building
from .originals import mesh_scale
from .ray_survey import survey_field


def read_field(client: int, link: LinkId, pose: Pose, given: Arguments) -> Form:
    if "midHeight" not in given:
        return survey_field(client, link, pose)
    # What pybullet calls rows are counted along x.
    along_x, along_y = int(given["numHeightfieldRows"]), int(given["numHeightfieldColumns"])
    building.require_room(2 * (along_x - 1) * (along_y - 1))
    heights = np.asarray(given["heightfieldData"], float).reshape(along_y, along_x)
    return building.field(pose, heights - given["midHeight"], mesh_scale(given))
