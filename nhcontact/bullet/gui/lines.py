"""A pool of debug lines in pybullet's GUI.

Making or removing a line waits for the window's next frame. Replacing one does not, if its id is
below the number of lines. So lines are made in bulk, with padding after them, and reused.

On a busy machine, a race between Bullet's threads makes a call that waits report failure although
it worked. Bullet prints a warning for each failure.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from numpy.typing import ArrayLike

from ...errors import UnsupportedError
from ...model.arrays import ORIGIN
from ..quiet import quiet
from ..stock import p

MOST_PADDING = 2000
MOST_FAILURES = 50  # in a row, when making lines
SENTINEL_TRIES = 3


class LinePool:
    def __init__(self, client: int) -> None:
        self._client = client
        self._made: list[int] = []
        self._free: list[int] = []
        self._size = 0  # The first `_size` lines are for use, and the next is the sentinel.

    def reserve(self, size: int) -> None:
        """Have at least this many lines, free or taken."""
        if size > self._size:
            made = self._made
            with self._rendering_paused(), quiet():
                while len(made) <= size or len(made) <= min(made[size], size + MOST_PADDING):
                    made += self._make_lines()
            self._free += made[self._size : size]
            self._size = size

    def _make_lines(self) -> range:
        """Make lines until one reports its id. Ids count up, so that gives the others' too."""
        for failures in range(MOST_FAILURES):
            line = p.addUserDebugLine(ORIGIN, ORIGIN, physicsClientId=self._client)
            if line >= 0:
                return range(line - failures, line + 1)
        raise UnsupportedError("This client's server draws no debug lines. Connect to a GUI.")

    def take(self) -> int:
        return self._free.pop()

    def give_back(self, line: int) -> None:
        self.place(line, ORIGIN, ORIGIN)
        self._free.append(line)

    def place(
        self,
        line: int,
        start: ArrayLike,
        end: ArrayLike,
        colour: Sequence[float] = ORIGIN,
        width: float = 1.0,
    ) -> bool:
        """Move a line, and return whether it exists."""
        return line == p.addUserDebugLine(
            start, end, colour, width, replaceItemUniqueId=line, physicsClientId=self._client
        )

    def was_cleared(self) -> bool:
        """Whether the user removed all debug items. Our ids may then be those of new ones."""
        if not self._size:
            return False
        sentinel = self._made[self._size]
        with quiet():
            return not any(self.place(sentinel, ORIGIN, ORIGIN) for _ in range(SENTINEL_TRIES))

    def remove_all(self) -> None:
        if self._made and not self.was_cleared():
            with self._rendering_paused():
                for line in self._made:
                    p.removeUserDebugItem(line, self._client)

    @contextmanager
    def _rendering_paused(self) -> Iterator[None]:
        p.configureDebugVisualizer(p.COV_ENABLE_RENDERING, 0, physicsClientId=self._client)
        try:
            yield
        finally:
            p.configureDebugVisualizer(p.COV_ENABLE_RENDERING, 1, physicsClientId=self._client)
