"""Writes a release's pins into a new folder. Pins that exist are never written again.

Run it with the release first on the path, and with this folder's parent after it:

    PYTHONPATH=RELEASE:tests python -P -m release.record FOLDER
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from release import interface, motions

import nhcontact as nh
from nhcontact.cli import main

CASE = "free-body"


def compact(value, indent=""):
    """JSON with a line for each member, flag or sample."""
    flat, inner = json.dumps(value), indent + " "
    if isinstance(value, dict) and len(flat) > 80:
        lines = [f"{inner}{json.dumps(key)}: {compact(x, inner)}" for key, x in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and len(flat) > 80 and isinstance(value[0], list):
        return "[\n" + ",\n".join(inner + json.dumps(x) for x in value) + f"\n{indent}]"
    return flat


def record(folder):
    folder.mkdir()
    stored = {
        "api": motions.run(lambda scene: interface.describe_api()),
        "command": interface.describe_command(),
        "motions": {
            motion.__name__: {
                name: np.round(values, 12).tolist() for name, values in motions.run(motion).items()
            }
            for motion in (*motions.MOTIONS, *motions.INSTALLED_MOTIONS)
        },
    }
    for name, value in stored.items():
        (folder / f"{name}.json").write_text(compact(value) + "\n")
    trajectory = motions.run(motions.trajectory_to_store)
    trajectory.save(folder / "trajectory.npz")
    trajectory.to_csv(folder / "trajectory.csv")
    with tempfile.TemporaryDirectory() as report:
        assert main(["validate", CASE, "--out", report]) == 0
        shutil.copy(Path(report, "results.json"), folder)


if __name__ == "__main__":
    print(f"Recording {Path(nh.__file__).parent}")
    record(Path(sys.argv[1]))
