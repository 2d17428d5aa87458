"""A change in place, against the workspace and the records that are built with its values."""

from dataclasses import replace

import numpy as np
import pybullet as p
import pytest
from control.buggy import BODY, SLED, built
from motors.machines import near

import nhcontact as nh
from nhcontact.contacts.changes import changed_contact, changed_spring
from nhcontact.dynamics import commands
from nhcontact.dynamics.workspace import Workspace
from nhcontact.model.parameters import Parameters, changed, changed_body

VALUES = {
    ("chassis", "mass"): 11.0,
    ("load", "inertia"): (0.1, 0.15, 0.2),
    ("load", "center_of_mass"): (0.1, -0.05, 0.0),
    ("left", "center_of_mass"): (0.002, 0.0, 0.0),
    ("strut", "origin"): (0.36, 0.02, 0.0),
    ("front", "radius"): 0.105,
    ("left", "friction"): 0.2,
    ("strut", "damping"): 20.0,
    ("strut", "joint_damping"): 3.0,
}
DERIVED = {
    "frames": ("pivot", "reach", "mass", "center", "inertia", "is_wheel"),
    "dofs": ("damping", "length"),
    "touches": ("center", "radii", "size", "padding"),
    "rows": ("stiction", "nominal_stiffness"),
    "drags": ("center", "linear", "angular"),
    "ties": ("point", "other_point", "size"),
}


@pytest.fixture(autouse=True)
def connected():
    p.connect(p.DIRECT)
    yield
    p.disconnect()


def space_of(kind, values=None):
    (part,) = built(kind, values=values).system._parts
    return Workspace(part.snapshot), Parameters(part.snapshot, list(part.touches.values()))


def change(space, parameters, values):
    targets = [(parameters.find((BODY, *key)), value) for key, value in values.items()]
    space.change(changed(space.snapshot, [(x, x.taken(value)) for x, value in targets]))


@pytest.mark.parametrize("kind", ["rubbing", "world"])
def test_all_that_is_derived_follows(kind):
    (space, parameters), (right, _) = space_of(kind), space_of(kind, VALUES)
    right = Workspace(replace(right.snapshot, q=space.q))  # Levers are measured in one pose.
    change(space, parameters, VALUES)
    assert space.model["total_mass"] == near(right.model["total_mass"], 1e-14)
    assert space.tree.frames["spin_weight"] ** 4 == near(
        right.tree.frames["spin_weight"] ** 4, 1e-12
    )
    grips = [x["nominal"][x["is_linear"]] for x in (space.arrays["rows"], right.arrays["rows"])]
    assert (grips[0] == grips[1]).all() and 0.2 in grips[0]
    for table, fields in DERIVED.items():
        for field in fields:
            found, expected = (x.arrays[table][field].astype(float) for x in (space, right))
            np.testing.assert_allclose(found, expected, 0, 1e-12, err_msg=f"{table}.{field}")


def test_the_state_and_the_warm_start_stay():
    (space, parameters), (other, _) = space_of("world"), space_of("world")
    same = {key: parameters.find((BODY, *key)).read(space.snapshot) for key in VALUES}
    for each in (space, other):
        each.v[1] = 1.0  # It skids sideways.
        each.run(commands.ADVANCE, 0.0, 0.02)
    change(space, parameters, VALUES)
    change(space, parameters, same)
    for name in ("mode", "warm_force"):
        assert (space.arrays["rows"][name] == other.arrays["rows"][name]).all()
    assert (space.q == other.q).all() and space.arrays["rows"]["warm_force"].max() > 1
    for each in (space, other):
        each.run(commands.ADVANCE, 0.02, 0.1)
    assert space.q == near(other.q, 1e-6)


def test_a_changed_body_is_the_one_that_pybullet_reports():
    values = {name: np.array(VALUES["load", name]) for name in ("inertia", "center_of_mass")}
    body, right = (space_of("world", x)[0].snapshot.bodies[0] for x in (None, VALUES))
    found = changed_body(body, load := body.link_index("load"), **values)
    for link in (load, body.link_index("right")):
        for name in ("pivot", "inertial_position", "inertia"):
            assert getattr(found.links[link], name) == near(getattr(right.links[link], name), 1e-14)
    assert body.links[load].inertia == near((0.01, 0.02, 0.02), 1e-14)


def test_a_changed_contact_is_the_one_that_is_declared_with_those_values():
    def disc(radius, law):
        profile = [(-0.25, radius - 0.125), (0.25, radius)]
        return nh.Disc(BODY, 0, radius=radius, axis=(0, 1, 0), profile=profile, friction=law)

    def ball(law):
        return nh.Ball(SLED, radius=0.1, friction=law)

    for first, values, right in [
        (disc(0.5, 0.5), {"radius": 0.75, "friction": 0.2}, disc(0.75, 0.2)),
        (ball(nh.Coulomb(0.5, 0.3)), {"friction": 0.8}, ball(nh.Coulomb(0.8, 0.3))),
        (ball(nh.LinearSlip(90)), {"longitudinal": 70}, ball(nh.LinearSlip(70))),
        (disc(1, nh.LinearSlip(90)), {"cornering": 70}, disc(1, nh.LinearSlip(90, 70))),
    ]:
        before = repr(first)
        assert repr(changed_contact(first, values)) == repr(right) != repr(first) == before
    assert changed_spring(nh.Spring(BODY, 0, stiffness=5), {"rest": 1}).rest == 1
