"""Reads each link in the quickest way that gives all of it."""

from collections.abc import Sequence
from contextlib import suppress

from ...model.forms import Form
from ..client import Client
from ..quiet import quiet
from ..stock import SOFT_BODY, LinkId, p
from .building import Unreadable
from .listed import listed_forms
from .saved import SavedLink
from .shape_info import ShapeInfo
from .world_file import saved_world


def read_forms(client: Client, body: int, link: int) -> list[Form] | None:
    """A link's forms: none if it has no shape, and None if it cannot be read whole."""
    return read_all_forms(client, [(body, link)])[body, link]


def read_all_forms(client: Client, links: Sequence[LinkId]) -> dict[LinkId, list[Form] | None]:
    """`read_forms` for many links. Those that need the world saved share one saved file."""
    found: dict[LinkId, list[Form] | None] = dict.fromkeys(links)
    unresolved = []
    with quiet():
        for link in found:
            info = ShapeInfo(client, link)
            if info.body_type == SOFT_BODY or (info.is_maximal and link[1] != -1):
                continue
            with suppress(Unreadable):
                found[link] = listed_forms(info)
                if found[link] is None:
                    unresolved.append(info)
        if unresolved:
            found |= _saved_forms(client, unresolved)
    return found


def _saved_forms(client: Client, unresolved: list[ShapeInfo]) -> dict[LinkId, list[Form]]:
    found = {}
    links = [info.link for info in unresolved]
    # The disk may be full, or the server on another machine.
    with suppress(OSError, p.error), saved_world(client.id, links) as (file, tags):
        for info, tag in zip(unresolved, tags, strict=True):
            with suppress(Unreadable):
                found[info.link] = list(SavedLink(file, info).forms(file.shape_of(tag)))
    return found
