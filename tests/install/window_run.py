"""Real-time mode in a real window. It prints what it saw, and ends with the mode still on."""

import json
import shutil
import subprocess
import sys
import time

import numpy as np
import pybullet as p
from install.rigs import RADIUS, WHEELS, drive, furnish, is_exact, position, rover

import nhcontact as nh

WIDTH, HEIGHT = 320, 240


def wait_until(condition, pause):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline, "the world stands still"
        pause()


def roll(body, pause):
    """Drive 0.1 m. Return whether it was exact, and the world's speed against the clock."""
    start, began = position(body)[0], time.monotonic()
    drive(body, force=1)
    wait_until(lambda: position(body)[0] > start + 0.1, pause)
    pace = (position(body)[0] - start) / (5 * RADIUS) / (time.monotonic() - began)
    drive(body, 0, force=1)
    wait_until(lambda: abs(p.getBaseVelocity(body)[0][0]) < 1e-9, pause)
    turned = p.getJointState(body, WHEELS[0])[0]
    return {
        "exact": bool(is_exact(body)),
        "slip": position(body)[0] - RADIUS * turned,
        "pace": pace,
    }


def nap():
    time.sleep(0.1)


def drag(body):
    """Take the robot by its middle, and pull it to the right."""
    drive(body, force=0)
    start, events = position(body), []
    p.resetDebugVisualizerCamera(1.5, 0, -80, start)
    time.sleep(0.5)
    pointer = ["xdotool", "mousemove", str(WIDTH // 2), str(HEIGHT // 2), "sleep", "0.3"]
    pointer += ["mousedown", "1", "sleep", "0.3", "mousemove_relative", "40", "0"]
    subprocess.run(pointer, check=True)
    wait_until(lambda: position(body)[0] > start[0] + 0.1, nap)
    subprocess.run(["xdotool", "mouseup", "1"], check=True)

    def is_released():
        events.extend(p.getMouseEvents())
        return any(each[4] & p.KEY_WAS_RELEASED for each in events)

    wait_until(is_released, nap)
    return {"pressed": any(each[4] & p.KEY_WAS_TRIGGERED for each in events)}


def main():
    nh.install()
    p.connect(p.GUI, options=f"--width={WIDTH} --height={HEIGHT}")
    for part in (p.COV_ENABLE_GUI, p.COV_ENABLE_SHADOWS):
        p.configureDebugVisualizer(part, 0)
    p.setTimeStep(1 / 20)  # Without a free core, each call to the window takes milliseconds.
    seen = {}

    p.setRealTimeSimulation(1)
    furnish()
    body = rover()
    seen["on before loading, asleep"] = roll(body, nap)
    seen["busy with calls"] = roll(body, lambda: None)
    seen["busy by itself"] = roll(body, lambda: sum(range(1_000_000)))
    seen["reported"] = p.getPhysicsEngineParameters()["useRealTimeSimulation"]

    p.setRealTimeSimulation(0)
    drive(body)
    start = position(body)
    time.sleep(0.2)
    seen["moved while off"] = float(np.linalg.norm(position(body) - start))

    p.resetSimulation()
    furnish()
    body = rover()
    p.setRealTimeSimulation(1)
    seen["on after loading"] = roll(body, nap)
    if shutil.which("xdotool"):
        seen["drag"] = drag(body)
    print(json.dumps(seen), file=sys.stderr)


if __name__ == "__main__":
    main()
