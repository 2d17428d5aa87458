"""The bodies that may join a scene's systems for a while."""

from collections.abc import Callable, Iterable

from ..bullet.client import Client
from ..bullet.tracked import TrackedBody
from ..errors import Error
from .binding import Binding
from .contact_graph import Cluster
from .island import Island
from .kernels import commands

Maker = Callable[[list[TrackedBody], list[TrackedBody], list[Binding], Cluster], Island]


def try_out(body: TrackedBody, make: Maker) -> None:
    """Raise the error, if any, that stepping the body would raise."""
    if body.joints or (body.floats and not body.model.links[-1].inertia.all()):
        make([body], [], [], Cluster([body.id])).adopt(commands.PREPARE, 0.0)


class Guests:
    """`held` has the bodies of the scene's systems."""

    def __init__(self, client: Client, make: Maker) -> None:
        self._client, self._make = client, make
        self.held: dict[int, TrackedBody] = {}
        self._read: dict[int, TrackedBody | None] = {}  # None if we cannot step one

    def forget(self, body: int | None = None) -> None:
        """Drop the cached model of one body, or of all, after a change in the record."""
        if body is None:
            self._read = {}
        else:
            self._read.pop(body, None)

    def prefer(self, bodies: Iterable[TrackedBody]) -> None:
        """Reuse the unchanged guests of earlier systems, so that those systems can be reused."""
        self._read |= {x.id: x for x in bodies if x.is_guest and x.is_unchanged()}

    def get(self, body: int) -> TrackedBody:
        known = self._read.get(body) or self.held.get(body)
        if not (known and known.is_guest):
            known = self._read[body] = TrackedBody(self._client, body, is_guest=True)
        return known

    def count_dofs(self, body: int) -> int | None:
        """Return None if the body has to be left to Bullet."""
        if body not in self.held and body not in self._read:
            try:
                try_out(self.get(body), self._make)
            except Error:
                self._read[body] = None
        found = self.held.get(body) or self._read[body]
        if not found or (found.is_guest and found.fitter and not found.fitter.is_complete()):
            return None
        return found.count_dofs()
