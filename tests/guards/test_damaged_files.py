"""`Trajectory.load` refuses a damaged or oversized file at once, and takes all that was saved."""

import io
import json
import os
import random
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from analysis import specimens as make

import nhcontact as nh

RELEASED = Path(__file__).parents[1] / "release" / "pins" / "trajectory.npz"
LIMITS = "nhcontact.analysis.rollouts.limits"
with np.load(RELEASED) as _arrays:
    ARRAYS = dict(_arrays)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def header(shape, kind="<f8"):
    fields = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), fields)
    return stream.getvalue()


def write(folder, changes, method=zipfile.ZIP_DEFLATED, claims=None):
    """The released file with some members replaced. `claims` falsifies the zip's own directory."""
    with zipfile.ZipFile(folder / "run.npz", "w", method) as archive:
        for key, value in (ARRAYS | changes).items():
            if value is not None:
                archive.writestr(f"{key}.npy", value if isinstance(value, bytes) else npy(value))
        for key, fields in (claims or {}).items():
            for field, value in fields.items():
                setattr(archive.getinfo(f"{key}.npy"), field, value)
    return folder / "run.npz"


def described(place, value):
    """The description, with the value at a place such as "bodies/0/id" replaced."""
    node = whole = json.loads(str(ARRAYS["description"]))
    *steps, last = (int(x) if x.isdigit() else x for x in place.split("/"))
    for step in steps:
        node = node[step]
    node[last] = value
    return {"description": json.dumps(whole)}


def repeated(count):
    series = {k: x for k, x in ARRAYS.items() if x.ndim and k not in ("coordinates", "velocities")}
    return {key: np.zeros((count, *x.shape[1:]), x.dtype) for key, x in series.items()}


def refuse_cheaply(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(nh.InputError, match=message) as caught:
            nh.Trajectory.load(path)
        assert tracemalloc.get_traced_memory()[1] < 3e6
    finally:
        tracemalloc.stop()
    assert str(path) in str(caught.value) and len(str(caught.value)) < 500


DAMAGE = {
    "lying header": ({"time": header((10**13,))}, "as its header says"),
    "shape beyond an int64": ({"q": header((10**30, 10**30))}, "as its header says"),
    "negative shape": ({"time": header((-1, -1)) + bytes(8)}, "as its header says"),
    "lying text": ({"description": header((), "<U500000000")}, "as its header says"),
    "endless header": ({"q": b"\x93NUMPY\x02\x00\xff\xff\xff\xff" + bytes(10**7)}, "header of q"),
    "unclosed header": ({"q": b"\x93NUMPY\x01\x00\x04\x00{(((  "}, "header of q"),
    "no array": ({"q": b"text"}, "header of q"),
    "missing array": ({"work": None}, "no array 'work'"),
    "bomb in one array": ({"energy": np.zeros(2 * 10**6)}, "energy holds float64 in the shape"),
    "bomb for a version": ({"version": np.zeros(2 * 10**6)}, "version holds"),
    "infinite version": ({"version": np.inf}, "version holds"),
    "one time": ({"time": 0.0}, "time holds"),
    "NaN for a time": ({"time": [0, np.nan, 1]}, "times are not finite"),
    "narrow slip": ({"contact0_slip": np.zeros((3, 2))}, "contact0_slip holds"),
    "endless rows": (repeated(0) | {"contact4_slip": header((0, 10**17))}, "contact4_slip holds"),
    "no text": ({"contact0_state": header((3,), "<U1") + b"\xff" * 12}, "is not text"),
    "deep description": ({"description": "[" * 10**5}, "nested too deeply"),
    "list for a description": ({"description": "[]"}, "proper 'bodies'"),
    "no bodies": (described("bodies", []), "one or more bodies"),
    "one id twice": (described("bodies/1/id", 1), "id of its own"),
    "number for a name": (described("contacts/0/name", 7), "proper 'name'"),
    "no base": (described("bodies/0/joints", []), "lacks its base"),
    "unknown joint": (described("bodies/0/joints/1/kind", "screw"), "no known kind"),
    "short spin": (described("fixed_bases/0/spin", [1]), "'spin' .* is not 3 numbers"),
    "huge time": (described("fixed_bases/0/time", 10**400), "too large"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_named_before_much_is_unpacked(tmp_path, damage):
    changes, message = DAMAGE[damage]
    refuse_cheaply(write(tmp_path, changes), message)


@pytest.mark.parametrize("fields", [["file_size"], ["file_size", "compress_size"]])
def test_a_directory_that_backs_a_lying_header_is_not_believed(tmp_path, fields):
    lie = header((10**9,))
    claims = {"time": dict.fromkeys(fields, len(lie) + 8 * 10**9)}
    refuse_cheaply(write(tmp_path, {"time": lie}, claims=claims), "header says|more room")


def test_a_packing_that_can_hide_any_size_is_refused(tmp_path):
    refuse_cheaply(write(tmp_path, {}, zipfile.ZIP_BZIP2), "numpy does not write")


def test_an_intact_file_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    path = write(tmp_path, repeated(10_000))
    assert len(nh.Trajectory.load(path).time) == 10_000
    monkeypatch.setattr(f"{LIMITS}.MOST_BYTES", 1e6)
    refuse_cheaply(path, "would take .* GB, and the limit here is")


def test_a_file_that_the_machine_cannot_hold_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sysconf", lambda name: 1000, raising=False)  # 1 MB in all
    refuse_cheaply(write(tmp_path, repeated(10_000)), r"the limit here is 0\.001 GB")


def test_a_description_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(f"{LIMITS}.MOST_CHARACTERS", 10**5)
    refuse_cheaply(write(tmp_path, {"description": " " * 10**6}), "description exceeds 100,000")


def test_a_long_name_is_not_repeated_for_countless_columns(tmp_path):
    joints = [{"number": i, "name": "", "link": "", "kind": "free"} for i in range(-1, 1000)]
    body = {"id": 1, "name": "x" * 101_000, "joints": joints}
    refuse_cheaply(write(tmp_path, described("bodies/0", body)), "names of its columns exceed")


@pytest.mark.parametrize("path", ["", "a\0b", os.devnull])
def test_what_is_no_file_is_refused(path):
    with pytest.raises(nh.InputError, match=r"no ordinary file|must be a file name|Cannot read"):
        nh.Trajectory.load(path)


def test_flipped_bytes_are_refused_or_harmless(tmp_path):
    intact, dice, refused = RELEASED.read_bytes(), random.Random(0), 0
    for _ in range(400):
        data = bytearray(intact)
        data[dice.randrange(len(data))] ^= dice.randrange(1, 256)
        (tmp_path / "run.npz").write_bytes(data)
        try:
            np.testing.assert_equal(nh.Trajectory.load(tmp_path / "run.npz").q, ARRAYS["q"])
        except nh.InputError:
            refused += 1
    assert refused > 200


def test_the_largest_run_loads_even_with_many_redundant_rows(client, tmp_path, monkeypatch):
    scene = nh.Scene()
    ball, _ = make.ball(scene)
    scene.add(nh.Pfaffian(ball, lambda q, t: [[0, 1, 0, 0, 0, 0]] * 60))
    monkeypatch.setattr(f"{LIMITS}.MOST_BYTES", 5 * (8 * (7 + 6 + 3) + 2 * 250))
    with pytest.raises(nh.InputError, match="6 samples"):
        nh.simulate(scene, 5 / 240)
    nh.simulate(scene, 4 / 240).save(tmp_path / "run.npz")
    assert nh.Trajectory.load(tmp_path / "run.npz").contact(1).slip.shape == (5, 60)


def test_a_run_that_failed_at_its_start_and_keys_that_are_new_load(tmp_path):
    changes = repeated(0) | described("bodies/0/joints/0/colour", "red") | {"more": [1, 2]}
    assert nh.Trajectory.load(write(tmp_path, changes)).q.shape == (0, ARRAYS["q"].shape[1])
