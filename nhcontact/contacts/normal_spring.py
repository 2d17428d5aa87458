"""How a tyre gives along the ground's normal."""

from typing import Any, NamedTuple

from ..errors import InputError
from . import arguments
from .dry_friction import PYBULLET, is_pybullets

Given = float | str | None


class NormalSpring(NamedTuple):
    """Each is a number, or "pybullet" for the link's own. A stiffness of 0 is rigid."""

    stiffness: float | str = 0.0
    damping: float | str = 0.0

    @property
    def follows_pybullet(self) -> bool:
        return PYBULLET in self


RIGID = NormalSpring()
PYBULLETS = NormalSpring(PYBULLET, PYBULLET)


def as_normal_spring(stiffness: Any, damping: Any) -> NormalSpring:
    if damping is None:
        damping = PYBULLET if is_pybullets(stiffness) else 0.0
    if not is_pybullets(damping):
        damping = arguments.non_negative("damping", damping)
    if stiffness is None:
        if damping != 0.0:
            raise InputError(
                "damping acts beside a tyre's stiffness, and this contact is rigid. Give it "
                'stiffness= in N/m as well, or "pybullet".'
            )
        return RIGID
    if not is_pybullets(stiffness):
        stiffness = arguments.positive("stiffness", stiffness)
    return NormalSpring(stiffness, damping)
