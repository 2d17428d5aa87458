"""What each release wrote, in a folder that has its commit's name."""

import json
from pathlib import Path

RELEASES = sorted(Path(__file__).with_name("pins").glob("*/"))


def read(release, name):
    return json.loads((release / name).read_text())


def name_of(release):
    return release.name
