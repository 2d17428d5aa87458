"""pybullet as it is without `nh.install()`, so that our own calls stay out of the record."""

from typing import Any

import pybullet


class _Functions:
    pass


# It shares pybullet's very namespace, until `wrapping` gives it a copy.
p: Any = _Functions()
p.__dict__ = vars(pybullet)

LinkId = tuple[int, int]  # a body and one of its links
