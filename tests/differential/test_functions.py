"""Every function of pybullet is accounted for, and gets drawn."""

import inspect

import pybullet as p
import pytest

from differential import catalogue
from differential.calls import IMPORTS
from differential.functions import FUNCTIONS
from differential.scenes import draw
from nhcontact.bullet.calls import connecting, safe

ALL = {name for name, each in vars(p).items() if inspect.isbuiltin(each)}
WRAPPED = connecting.wrapping.ALWAYS.keys() | connecting.wrapping.WHILE_BUSY.keys()


def test_each_function_is_wrapped_or_listed():
    assert sorted(ALL - WRAPPED - safe.SAFE.keys()) == []


def test_none_is_both():
    assert sorted(WRAPPED & safe.SAFE.keys()) == []


def test_the_list_names_only_functions_of_pybullet():
    assert sorted(safe.SAFE.keys() - ALL) == []


def test_each_function_gets_drawn_with_each_of_its_arguments():
    calls = [call for seed in range(400) for call in draw(seed)]
    assert {call.function for call in calls} - {"BulletClient"} == ALL == FUNCTIONS.keys()
    drawn = {(call.function, each.name) for call in calls for each in call.arguments}
    common = {(name, x) for name in WRAPPED for x in FUNCTIONS[name].parameters}
    assert sorted(common - drawn) == []


def test_a_seed_always_draws_the_same_calls():
    assert draw(7) == draw(7) != draw(8)


def test_only_direct_connections_are_asked_for():
    calls = [call for seed in range(200) for call in draw(seed)]
    connects = [call for call in calls if call.function in ("connect", "BulletClient")]
    assert {tuple(x.plain or x.source for x in call.arguments) for call in connects} == {
        ("p.DIRECT",)
    }


@pytest.mark.parametrize("model", catalogue.ROBOTS + catalogue.BYSTANDERS, ids=lambda x: x.path)
def test_the_catalogue_has_each_models_joints(client, model):
    names = {}
    exec(IMPORTS, names)
    body = p.loadURDF(eval(model.path, names))
    kinds = "".join("rps-f"[p.getJointInfo(body, k)[2]] for k in range(p.getNumJoints(body)))
    assert kinds == model.joints
    assert all(kinds[wheel] == "r" for wheel in model.wheels)
