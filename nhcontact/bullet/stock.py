"""pybullet as it is without `nh.install()`, so that our own calls stay out of the record."""

from typing import Any

import pybullet


class _Functions:
    pass


# It shares pybullet's own namespace, until `wrapping` gives it a copy.
p: Any = _Functions()
p.__dict__ = vars(pybullet)

LinkId = tuple[int, int]  # a body and one of its links
RIGID_BODY, MULTIBODY, SOFT_BODY = 1, 2, 3  # the types that getDynamicsInfo reports


def is_fixed(client: int, body: int) -> bool:
    """Whether a body's base is fixed. pybullet reports no mass for a soft body either."""
    dynamics = p.getDynamicsInfo(body, -1, client)
    return dynamics[0] == 0.0 and dynamics[10] != SOFT_BODY


def body_names(client: int, body: int) -> tuple[bytes, bytes]:
    """The names of a body's base and of the body. A batch has none until syncBodyInfo."""
    try:
        return p.getBodyInfo(body, client)
    except p.error:
        p.getDynamicsInfo(body, -1, client)  # It raises if there is no such body.
        return b"link0", b""


def link_name(client: int, body: int, link: int) -> str:
    name = body_names(client, body)[0] if link < 0 else p.getJointInfo(body, link, client)[12]
    return name.decode(errors="replace")
