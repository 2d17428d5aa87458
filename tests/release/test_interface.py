"""Programs and shell scripts that were written for the release go on working."""

import argparse
from pathlib import Path
from typing import NamedTuple

import pytest
from release import interface
from release.interface import breaks
from release.pinned import RELEASES, name_of, read

import nhcontact as nh
from nhcontact.cli import main, make_parser

each_release = pytest.mark.parametrize("release", RELEASES, ids=name_of)


@each_release
def test_the_released_names_members_and_signatures_hold(client, release):
    assert breaks(read(release, "api.json"), interface.describe_api()) == []


@each_release
def test_the_released_commands_flags_and_cases_hold(release):
    assert breaks(read(release, "command.json"), interface.describe_command()) == []


def test_the_released_flags_read_their_values_as_before():
    parse = make_parser().parse_args
    given = parse(["validate", "cone", "sleigh", "--dt", "1/480", "--substeps", "2", "--out", "a"])
    assert (given.cases, given.dt, given.substeps) == (["cone", "sleigh"], 1 / 480, 2)
    assert given.out == Path("a")
    given = parse(["demo", "coin", "--gif", "a.gif", "--seconds", "2.5"])
    assert (given.name, given.gif, given.seconds) == ("coin", Path("a.gif"), 2.5)


@pytest.mark.parametrize(
    ("words", "code"),
    [("", 2), ("validate --list", 0), ("validate nothing", 2), ("inspect nothing.urdf", 2)],
)
def test_the_released_exit_codes_hold(words, code):
    assert main(words.split()) == code


def signature_breaks(old, new):
    described = ({"parameters": interface.parameters(eval(f"lambda {x}: 0"))} for x in (old, new))
    return breaks(*described)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a, b=1", "a, b=1, c=2, *, d=3"),
        ("a, *, b, c=1", "a=0, c=1, *, b=2"),
        ("a, /, *more", "b, /, *rest, **options"),
    ],
)
def test_a_signature_may_grow(old, new):
    assert signature_breaks(old, new) == []


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("a, b", "a", "b is gone"),
        ("a, b", "a, c", "b is gone"),
        ("a, b", "b, a", "a has moved"),
        ("a, b=1", "a, c=0, b=1", "b has moved"),
        ("a, b=1", "a, *, b=1", "is KEYWORD_ONLY"),
        ("a", "a, /", "is POSITIONAL_ONLY"),
        ("a, *more", "a", "more is gone"),
        ("a, *more", "a, b=1, *more", "more has moved"),
        ("a=1", "a=2", "the default of a was 1"),
        ("a=None", "a", "the default of a was None"),
        ("a", "a, *, b", "b is new and required"),
    ],
)
def test_a_broken_signature_is_found(old, new, fault):
    assert fault in signature_breaks(old, new)[0]


def test_the_default_friction_may_take_its_public_name_and_no_other():
    def with_default(default):
        return {"parameters": [["friction", "KEYWORD_ONLY", default]]}

    assert breaks(with_default("BULLET_FRICTION"), with_default("'pybullet'")) == []
    assert breaks(with_default("BULLET_FRICTION"), with_default("None")) != []


def test_members_that_the_product_loses_are_found(client, monkeypatch):
    monkeypatch.delattr(nh.Trajectory, "plot")
    monkeypatch.setattr(nh.Sweep, "array", lambda self, pick=None: 0)
    monkeypatch.setattr(nh.Scene, "energy", property(lambda self: 0.0))
    assert breaks(read(RELEASES[0], "api.json"), interface.describe_api()) == [
        "Scene members energy parameters: is gone",
        "Sweep members array: select is gone",
        "Trajectory members plot: is gone",
    ]


def test_a_lost_name_attribute_or_base_is_found():
    api, changed = read(RELEASES[0], "api.json"), read(RELEASES[0], "api.json")
    del changed["simulate"], changed["LinearSystem"]["members"]["eigenvalues"]
    changed["InputError"]["bases"].remove("ValueError")
    assert len(breaks(api, changed)) == 3
    assert breaks(changed, api) == []


def test_a_tuple_may_not_grow_since_users_unpack_it():
    old = NamedTuple("Old", [("a", int)])(1)
    new = NamedTuple("New", [("a", int), ("b", int)])(1, 2)
    assert "fields" in breaks(*map(interface.describe_instance, (old, new)))[0]


@pytest.mark.parametrize(
    ("flags", "is_broken"),
    [
        ({"--out": {"default": "a"}, "--new": {}, "more": {"nargs": "?"}}, False),
        ({"--output": {"default": "a"}}, True),
        ({"--out": {"default": "b"}}, True),
        ({"--out": {"default": "a", "nargs": 2}}, True),
        ({"--out": {"default": "a", "choices": "ab"}}, True),
        ({"--out": {"default": "a"}, "--new": {"required": True}}, True),
        ({"--out": {"default": "a"}, "more": {}}, True),
    ],
)
def test_a_command_may_grow_and_may_not_break(flags, is_broken):
    def described(flags):
        parser = argparse.ArgumentParser()
        command = parser.add_subparsers().add_parser("go")
        for flag, options in flags.items():
            command.add_argument(flag, **options)
        return interface.describe_parser(parser)

    assert bool(breaks(described({"--out": {"default": "a"}}), described(flags))) == is_broken
