"""A client's fall-backs, warnings and timings."""

from collections import Counter
from collections.abc import Hashable
from time import perf_counter

from ..errors import UnsupportedError, warn

PROGRAM, SETTING_UP, BULLET, DETECTING, SOLVING, TRANSFERRING = ACTIVITIES = range(6)


class Refusal(UnsupportedError):
    """What a strict installation raises in place of a fall-back."""


class Diagnostics:
    def __init__(self, is_strict: bool = False) -> None:
        self.is_strict = is_strict
        self._warned: set[Hashable] = set()
        self.clear()

    def clear(self) -> None:
        self.fall_backs: Counter[str] = Counter()  # how often each has happened
        self.shared_steps: Counter[str] = Counter()  # steps shared with Bullet's solver, by message
        self.replaced: dict[str, None] = {}  # the program's settings that have no effect
        self.steps = self.stock_steps = 0
        self.seconds = [0.0] * len(ACTIVITIES)
        self._activity, self._since = PROGRAM, perf_counter()

    def switch_to(self, activity: int) -> int:
        """Start timing an activity. Return the previous one, for the caller to switch back to."""
        now, last = perf_counter(), self._activity
        self.seconds[last] += now - self._since
        self._activity, self._since = activity, now
        return last

    def resume(self) -> None:
        """Leave out the time since the last switch, in which the client had no connection."""
        self._activity, self._since = PROGRAM, perf_counter()

    def refuse_if_strict(self, message: str) -> None:
        if self.is_strict:
            raise Refusal(f"Strict mode does not allow this fall-back: {message}") from None

    def fall_back(self, message: str, key: Hashable = None) -> None:
        """Warn once for each key, however many episodes a program runs."""
        self.refuse_if_strict(message)
        self.fall_backs[message] += 1
        self.warn_once(message, key or message)

    def warn_once(self, message: str, key: Hashable) -> None:
        if key not in self._warned:
            self._warned.add(key)
            warn(message)
