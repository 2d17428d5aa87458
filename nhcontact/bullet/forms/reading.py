"""Reads each link in the quickest way that gives all of it."""

from collections.abc import Sequence
from contextlib import suppress

from ...model.forms import Form
from ..client import Client
from ..quiet import quiet
from ..stock import SOFT_BODY, LinkId, p
from .building import Unreadable
from .clues import Clues
from .listed import listed_forms
from .saved import SavedLink
from .world_file import saved_world


def read_forms(client: Client, body: int, link: int) -> list[Form] | None:
    """A link's forms: none if it has no shape, and None if it cannot be read whole."""
    return read_all_forms(client, [(body, link)])[body, link]


def read_all_forms(client: Client, links: Sequence[LinkId]) -> dict[LinkId, list[Form] | None]:
    """The same for many links. Some need the whole world saved, and here they share that cost."""
    found: dict[LinkId, list[Form] | None] = dict.fromkeys(links)
    unsettled = []
    with quiet():
        for link in found:
            clues = Clues(client, link)
            if clues.body_type == SOFT_BODY or (clues.is_maximal and link[1] != -1):
                continue
            with suppress(Unreadable):
                found[link] = listed_forms(clues)
                if found[link] is None:
                    unsettled.append(clues)
        if unsettled:
            found |= _saved_forms(client, unsettled)
    return found


def _saved_forms(client: Client, unsettled: list[Clues]) -> dict[LinkId, list[Form]]:
    found = {}
    links = [clues.link for clues in unsettled]
    # The disk may be full, or the server on another machine.
    with suppress(OSError, p.error), saved_world(client.id, links) as (file, tags):
        for clues, tag in zip(unsettled, tags, strict=True):
            with suppress(Unreadable):
                found[clues.link] = list(SavedLink(file, clues).forms(file.shape_of(tag)))
    return found
