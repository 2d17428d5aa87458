"""Drive a robot in pybullet's GUI, and write what the screen showed to a JSON file."""

import json
import sys
from pathlib import Path

import numpy as np
import pybullet as p
from interop import rigs
from PIL import ImageGrab

import nhcontact as nh
from nhcontact.bullet.gui import drawing
from nhcontact.model import kinds

COLOURS = {"force": drawing.FORCE_COLOUR, "trail": drawing.STATE_COLOURS[kinds.GRIPPING]}


def count_pixels():
    for _ in range(3):
        p.getCameraImage(1, 1, renderer=p.ER_BULLET_HARDWARE_OPENGL)  # waits for a frame
    pixels = np.asarray(ImageGrab.grab().convert("RGB")) / 255
    return {
        name: int((np.abs(pixels - colour).max(axis=2) < 0.05).sum())
        for name, colour in COLOURS.items()
    }


def drive(scene):
    p.setGravity(0, 0, -rigs.G)
    cart = rigs.add_cart(scene, 1.0)
    rigs.drive(cart, 10, 12)
    scene.draw(force_scale=0.04)
    p.removeAllUserDebugItems()
    scene.step(96)
    return rigs.state(cart).tolist()


def main(path):
    drawing.TRAIL_LINES = 60  # Each line takes a frame to make.
    p.connect(p.DIRECT)
    report = {"direct": drive(nh.Scene())}
    p.disconnect()

    p.connect(p.GUI, options="--width=400 --height=300")
    for feature in (p.COV_ENABLE_GUI, p.COV_ENABLE_SHADOWS):
        p.configureDebugVisualizer(feature, 0)
    p.resetDebugVisualizerCamera(1.0, -40, -30, (0.2, 0, 0.1))
    with nh.Scene() as scene:
        report["gui"], report["drawn"] = drive(scene), count_pixels()
        scene.draw(False)
        report["hidden"] = count_pixels()
    p.disconnect()
    Path(path).write_text(json.dumps(report))


if __name__ == "__main__":
    main(sys.argv[1])
