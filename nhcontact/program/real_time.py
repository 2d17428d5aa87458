"""Real-time mode. Bullet's server would step without our contacts, so a thread of ours steps."""

import atexit
import threading
import time
from collections.abc import Callable

from ..bullet.calls import wrapping
from ..bullet.client import Client
from ..bullet.watched import LOCK

LONGEST_LAG = 0.05  # s. Beyond it we drop time, as Bullet does.
SHORTEST_PAUSE = 1e-3  # s, in which the program's own calls get their turn


class RealTime:
    """While `is_needed` is false, the server keeps its own real-time mode."""

    def __init__(
        self, client: Client, is_needed: Callable[[], bool], step: Callable[[], object]
    ) -> None:
        self._client, self._is_needed, self._step = client, is_needed, step
        self._stopped, self._is_ours = threading.Event(), False
        self._revision = -1  # the record's revision at the last check
        self._clock = time.monotonic()  # the clock time up to which the world has been stepped
        wrapping.set_busy(self, True)
        atexit.register(self.stop)
        threading.Thread(target=self._run, name="nhcontact real time", daemon=True).start()

    def stop(self) -> None:
        with LOCK:
            self._stopped.set()
            wrapping.set_busy(self, False)
            atexit.unregister(self.stop)

    def take_over(self, force: bool = False) -> None:
        """Stop the server's stepping if we are needed, and start it again if not."""
        record = self._client.record
        if record and record.revision != self._revision:
            self._revision, force = record.revision, True
        if force:  # A world that moves cannot be surveyed.
            self._client.set_real_time(False)
        is_ours = self._is_needed()
        if force or is_ours != self._is_ours:
            self._client.set_real_time(not is_ours)
        if not self._is_ours:
            self._clock = time.monotonic()
        self._is_ours = is_ours

    def _run(self) -> None:
        pause = 0.0
        while not self._stopped.wait(pause):
            with LOCK:
                try:
                    if self._stopped.is_set() or not self._client.connected:
                        return
                    pause = max(self._catch_up(), SHORTEST_PAUSE)
                except Exception:
                    if self._client.connected:  # Otherwise the user has closed the window.
                        raise

    def _catch_up(self) -> float:
        """Take the steps that are due, and return the time until the next."""
        self.take_over()
        record = self._client.record
        if record is None or not self._is_ours:
            if record:
                record.pushes.clear()
            return 0.2 * LONGEST_LAG
        now = time.monotonic()
        self._clock = max(self._clock, now - LONGEST_LAG - record.time_step)
        while self._clock + record.time_step <= now and time.monotonic() < now + LONGEST_LAG:
            self._step()
            self._clock += record.time_step
        return min(self._clock + record.time_step - time.monotonic(), LONGEST_LAG)
