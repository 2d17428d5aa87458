"""Plays a demo in pybullet's GUI.

Each call to the GUI waits for another thread, and a snake's step makes a hundred. So the demo runs
in a client of its own, and the window shows a copy that is posed once a frame.
"""

import math
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pybullet as p
from PIL import Image
from pybullet_utils.bullet_client import BulletClient

from ...bullet.client import Client
from ...bullet.gui.drawing import Drawing
from ...errors import Error
from ...safe_path import python_command
from .demo_run import TIME_STEP, DemoRun, connected
from .scenes import DEMOS

_FRAME = 1 / 60
_LONGEST_FRAME = 0.1  # A machine that cannot keep up plays slowly, and does not jump.
_SKY = " ".join(f"--background_color_{part}=1" for part in ("red", "green", "blue"))
_TRIAL = "import pybullet as p; p.connect(p.GUI, options='--width=1 --height=1'); p.disconnect()"
_TIMEOUT = 60  # seconds
_SQUARES = 400  # along each side of the floor


def play(name: str, seconds: float) -> None:
    """Repeat a demo until this much of it has played, or the user closes the window."""
    if not _can_open_a_window():
        raise Error(
            "pybullet cannot open a window: there is no screen here, or it has no OpenGL. "
            f"Film the demo instead: nhcontact demo {name} --gif {name}.gif"
        )
    print(DEMOS[name].__doc__)
    print("Ctrl-drag turns the view and the wheel zooms. Close the window to stop.", flush=True)
    # The GUI comes first, because getDebugVisualizerCamera only ever asks client 0.
    with connected(p.GUI, _SKY) as gui, connected(p.DIRECT) as bullet:
        try:
            gui.configureDebugVisualizer(p.COV_ENABLE_GUI, 0)
            run = DemoRun(bullet, name)
            _set_up_window(gui, name)
            drawing = Drawing(Client(gui))
            for played in _in_real_time(run, seconds):
                _draw_contacts(drawing, run, played)
                for body in run.demo.bodies:
                    _copy_pose(bullet, gui, body)
                yaw, pitch, distance = gui.getDebugVisualizerCamera()[8:11]  # as the user set them
                gui.resetDebugVisualizerCamera(distance, yaw, pitch, run.target)
        except (p.error, Error):
            if gui.isConnected():
                raise


def _can_open_a_window() -> bool:
    """Try in another process, since pybullet ends the one in which it fails."""
    try:
        trial = subprocess.run(python_command(_TRIAL), capture_output=True, timeout=_TIMEOUT)
    except subprocess.TimeoutExpired:
        return False
    return trial.returncode == 0


def _set_up_window(gui: BulletClient, name: str) -> None:
    gui.configureDebugVisualizer(p.COV_ENABLE_RENDERING, 0)
    copy = DemoRun(gui, name)
    copy.scene.close()
    demo = copy.demo
    _lay_floor(gui, demo.distance / 5)
    # The GUI's lens is wider than the film's, and its light shines from the camera's left.
    gui.resetDebugVisualizerCamera(demo.distance / 2, demo.yaw, demo.pitch, copy.target)
    bearing = math.radians(demo.yaw - 55)
    light = (30 * math.sin(bearing), -30 * math.cos(bearing), 40)
    shaded = math.ceil(2 * demo.distance)
    gui.configureDebugVisualizer(lightPosition=light, shadowMapWorldSize=shaded)
    gui.configureDebugVisualizer(p.COV_ENABLE_RENDERING, 1)


def _lay_floor(gui: BulletClient, square: float) -> None:
    """The floor is only visual: the contacts have their own ground."""
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    half = square * _SQUARES / 2
    look = gui.createVisualShape(
        p.GEOM_MESH,
        vertices=[(half * x, half * y, 0) for x, y in corners],
        indices=[0, 1, 2, 0, 2, 3],
        uvs=[(_SQUARES / 4 * x, _SQUARES / 4 * y) for x, y in corners],
        normals=4 * [(0, 0, 1)],
        specularColor=(0, 0, 0),
    )
    floor = gui.createMultiBody(0, -1, look)
    chequer = Image.new("RGB", (256, 256), (250, 251, 253))
    for corner in (0, 128):
        chequer.paste((228, 232, 238), (corner, corner, corner + 128, corner + 128))
    with tempfile.TemporaryDirectory() as folder:
        chequer.save(path := Path(folder, "floor.png"))
        texture = gui.loadTexture(str(path))
    gui.changeVisualShape(floor, -1, textureUniqueId=texture, rgbaColor=(1, 1, 1, 1))


def _in_real_time(run: DemoRun, seconds: float) -> Iterator[float]:
    """Advance to each frame when it is due, and yield the seconds played."""
    played, clock = 0.0, time.monotonic()  # when the present state was due
    while played < seconds:
        time.sleep(max(0.0, clock + _FRAME - time.monotonic()))
        clock = max(clock, time.monotonic() - _LONGEST_FRAME)
        span = TIME_STEP * round((time.monotonic() - clock) / TIME_STEP)
        if run.time >= run.demo.seconds:
            run.rewind()
        run.advance(span)
        played, clock = played + span, clock + span
        yield played


def _copy_pose(source: BulletClient, gui: BulletClient, body: int) -> None:
    joints = range(source.getNumJoints(body))
    if hinges := [j for j in joints if source.getJointInfo(body, j)[2] != p.JOINT_FIXED]:
        angles = [state[:1] for state in source.getJointStates(body, hinges)]
        gui.resetJointStatesMultiDof(body, hinges, angles)
    gui.resetBasePositionAndOrientation(body, *source.getBasePositionAndOrientation(body))


def _draw_contacts(drawing: Drawing, run: DemoRun, played: float) -> None:
    sites = [(contact, int(contact.link)) for contact in run.scene.contacts]
    if drawing.is_due(played, sites):
        drawing.show(played, {site: site[0]._read() for site in sites})
