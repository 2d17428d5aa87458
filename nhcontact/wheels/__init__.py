"""Finding a robot's wheels from its geometry."""

from .declare import declare_wheels
from .recipes import BULLET_FRICTION

__all__ = ["BULLET_FRICTION", "declare_wheels"]
