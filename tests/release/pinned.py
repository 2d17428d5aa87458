"""What each release wrote: the first in `pins`, and each later one in a folder within it.

Never write these files again to make a test pass. Where a release was wrong, hold the motion to its
closed form instead, and say so. `record.py` writes the pins of a new release.
"""

import json
from pathlib import Path

FIRST = Path(__file__).with_name("pins")
RELEASES = [FIRST, *sorted(each for each in FIRST.iterdir() if each.is_dir())]


def read(release, name):
    return json.loads((release / name).read_text())


def name_of(release):
    return "0982acb" if release == FIRST else release.name
