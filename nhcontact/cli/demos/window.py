"""Plays a demo in pybullet's GUI."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pybullet as p
from PIL import Image
from pybullet_utils.bullet_client import BulletClient

from ...errors import Error
from .performance import TIME_STEP, Performance, connected
from .shows import SHOWS

_FRAME = 1 / 60
_LONGEST_FRAME = 0.1  # A machine that cannot keep up plays slowly, and does not jump.
_SKY = " ".join(f"--background_color_{part}=1" for part in ("red", "green", "blue"))
_TRIAL = "import pybullet as p; p.connect(p.GUI, options='--width=1 --height=1'); p.disconnect()"
_PATIENCE = 60  # seconds
_SQUARES = 400  # along each side of the floor


def play(name: str, seconds: float) -> None:
    """Repeat a demo until this much of it has played, or the user closes the window."""
    if not _can_open_a_window():
        raise Error(
            "pybullet cannot open a window: there is no screen here, or it has no OpenGL. "
            f"Film the demo instead: nhcontact demo {name} --gif {name}.gif"
        )
    print(SHOWS[name].__doc__)
    print("Ctrl-drag turns the camera and the wheel zooms. Close the window to stop.", flush=True)
    with connected(p.GUI, _SKY) as bullet:
        try:
            _keep_pace(bullet, _set_stage(bullet, name), seconds)
        except (p.error, Error):
            if bullet.isConnected():
                raise


def _can_open_a_window() -> bool:
    """Try in another process, since pybullet ends the one in which it fails."""
    try:
        trial = subprocess.run([sys.executable, "-c", _TRIAL], capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        return False
    return trial.returncode == 0


def _set_stage(bullet: BulletClient, name: str) -> Performance:
    bullet.configureDebugVisualizer(p.COV_ENABLE_GUI, 0)
    bullet.configureDebugVisualizer(p.COV_ENABLE_RENDERING, 0)
    performance = Performance(bullet, name)
    show = performance.show
    _lay_floor(bullet, show.distance / 5)
    bullet.resetDebugVisualizerCamera(show.distance / 2.5, show.yaw, show.pitch, performance.target)
    bullet.configureDebugVisualizer(p.COV_ENABLE_RENDERING, 1)
    performance.scene.draw()
    return performance


def _lay_floor(bullet: BulletClient, square: float) -> None:
    """The floor is only seen: the contacts bring their own ground."""
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    half = square * _SQUARES / 2
    look = bullet.createVisualShape(
        p.GEOM_MESH,
        vertices=[(half * x, half * y, 0) for x, y in corners],
        indices=[0, 1, 2, 0, 2, 3],
        uvs=[(_SQUARES / 4 * x, _SQUARES / 4 * y) for x, y in corners],
        normals=4 * [(0, 0, 1)],
        specularColor=(0, 0, 0),
    )
    floor = bullet.createMultiBody(0, -1, look)
    chequer = Image.new("RGB", (256, 256), (250, 251, 253))
    for corner in (0, 128):
        chequer.paste((228, 232, 238), (corner, corner, corner + 128, corner + 128))
    with tempfile.TemporaryDirectory() as folder:
        chequer.save(path := Path(folder, "floor.png"))
        texture = bullet.loadTexture(str(path))
    bullet.changeVisualShape(floor, -1, textureUniqueId=texture, rgbaColor=(1, 1, 1, 1))


def _keep_pace(bullet: BulletClient, performance: Performance, seconds: float) -> None:
    clock = time.monotonic()  # when the present state was due
    while seconds > 0:
        time.sleep(max(0.0, clock + _FRAME - time.monotonic()))
        clock = max(clock, time.monotonic() - _LONGEST_FRAME)
        span = TIME_STEP * round((time.monotonic() - clock) / TIME_STEP)
        if performance.time >= performance.show.seconds:
            performance.rewind()
        performance.advance(span)
        clock, seconds = clock + span, seconds - span

        yaw, pitch, distance = bullet.getDebugVisualizerCamera()[8:11]  # the user's, if moved
        bullet.resetDebugVisualizerCamera(distance, yaw, pitch, performance.target)
