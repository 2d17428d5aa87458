"""One demo as it runs, and where its camera looks."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from pybullet_utils.bullet_client import BulletClient

from ...bullet.quiet import quiet
from ...scene import Scene
from .scenes import DEMOS

TIME_STEP = 1 / 240


@contextmanager
def connected(mode: int, options: str = "") -> Iterator[BulletClient]:
    with quiet():
        bullet = BulletClient(mode, options=options)
    try:
        yield bullet
    finally:
        if bullet.isConnected():
            with quiet():
                bullet.disconnect()


class DemoRun:
    def __init__(self, bullet: BulletClient, name: str) -> None:
        self._bullet = bullet
        bullet.setGravity(0, 0, -9.81)
        self.scene = Scene(bullet)
        with quiet():
            self.demo = DEMOS[name](bullet, self.scene)
        self._start = bullet.saveState()
        self.rewind()

    def rewind(self) -> None:
        self._bullet.restoreState(self._start)
        self.time, self.target = 0.0, self._subject()

    def advance(self, seconds: float) -> None:
        for _ in range(round(seconds / TIME_STEP)):
            self.demo.control(self.time)
            self.scene.step()
            self.time += TIME_STEP
        # The camera's pull grows with the cube of its lag, so small sways leave it still.
        lag = (self._subject() - self.target) * (1, 1, 0)
        pull = (np.linalg.norm(lag) / (self.demo.camera_lag * self.demo.distance)) ** 3 * seconds
        self.target = self.target + lag * pull / (1 + pull)

    def _subject(self) -> np.ndarray:
        return np.mean([self._middle(body) for body in self.demo.bodies], axis=0)

    def _middle(self, body: int) -> np.ndarray:
        """Return the middle of the body's links."""
        bullet = self._bullet
        links = [bullet.getLinkState(body, link)[0] for link in range(bullet.getNumJoints(body))]
        return np.mean([bullet.getBasePositionAndOrientation(body)[0], *links], axis=0)
