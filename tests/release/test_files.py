"""The release's files can be read, and readers of the release's files can read today's."""

import csv
import json

import numpy as np
import pytest
from release.motions import trajectory_to_store
from release.pinned import RELEASES, name_of
from release.record import CASE

import nhcontact as nh
from nhcontact.cli import main


@pytest.fixture(params=RELEASES, ids=name_of)
def pins(request):
    return request.param


def lost(old, new, where=""):
    """The places at which a reader of the JSON `old` would fail on `new`. New keys do no harm."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{where}/{key}" for key in old if key not in new]
        return gone + [x for k in old if k in new for x in lost(old[k], new[k], f"{where}/{k}")]
    if isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        return [x for i, each in enumerate(old) for x in lost(each, new[i], f"{where}/{i}")]
    kinds = {float if type(each) is int else type(each) for each in (old, new)}
    return [where] if isinstance(old, list) or (len(kinds) > 1 and old is not None) else []


def columns(path):
    with open(path, newline="", encoding="utf-8") as file:
        return {name: column for name, *column in zip(*csv.reader(file), strict=True)}


@pytest.fixture
def motion(client):
    return trajectory_to_store(nh.Scene())


def test_the_released_trajectory_loads_and_gives_the_released_csv(pins, tmp_path):
    nh.Trajectory.load(pins / "trajectory.npz").to_csv(tmp_path / "run.csv")
    released, written = columns(pins / "trajectory.csv"), columns(tmp_path / "run.csv")
    assert list(written.items())[: len(released)] == list(released.items())


def test_the_released_trajectory_is_looked_up_plotted_and_replayed(pins, motion, tmp_path):
    loaded = nh.Trajectory.load(pins / "trajectory.npz")
    assert (loaded.bodies, loaded.coordinates) == (motion.bodies, motion.coordinates)
    rates = (each.joint_velocity(1, "left_axle") for each in (loaded, motion))
    np.testing.assert_allclose(*rates, rtol=0, atol=1e-7)
    assert list(loaded.contact("ball@2.ball.Ball").state) == ["gripping"] * 3
    assert len(loaded.plot(tmp_path / "run.png").axes) >= 7
    loaded.replay(speed=100)


def test_a_trajectory_is_saved_with_all_that_the_release_saved(pins, motion, tmp_path):
    motion.save(tmp_path / "run.npz")
    with np.load(pins / "trajectory.npz") as old, np.load(tmp_path / "run.npz") as new:
        assert lost(*(json.loads(str(each["description"])) for each in (old, new))) == []
        for key in set(old) - {"description", "version"}:
            assert (new[key].shape, new[key].dtype.kind) == (old[key].shape, old[key].dtype.kind)
            if old[key].dtype.kind == "f":
                np.testing.assert_allclose(new[key], old[key], rtol=0, atol=1e-7, err_msg=key)
            else:
                np.testing.assert_equal(new[key], old[key], err_msg=key)


def test_results_json_has_all_that_the_release_wrote(pins, tmp_path):
    assert main(["validate", CASE, "--out", str(tmp_path)]) == 0
    old, new = (json.loads((each / "results.json").read_text()) for each in (pins, tmp_path))
    assert lost(old, new) == []
    assert all(new[key] == old[key] for key in ("format", "version", "passed"))
    assert new["settings"].items() >= old["settings"].items()
    assert (new["cases"][0]["name"], new["cases"][0]["status"]) == (CASE, "passed")


@pytest.mark.parametrize(
    ("new", "places"),
    [
        ({"a": [{"b": 2, "c": "more"}, {}], "d": 0}, []),
        ({"a": [{"c": 1.5}]}, ["/a/0/b"]),
        ({"a": [{"b": "1.5"}]}, ["/a/0/b"]),
        ({"a": [{"b": None}]}, ["/a/0/b"]),
        ({"a": []}, ["/a"]),
        ({"a": {"b": 1.5}}, ["/a"]),
    ],
)
def test_a_lost_or_retyped_key_is_found_and_a_new_one_allowed(new, places):
    assert lost({"a": [{"b": 1.5}]}, new) == places
