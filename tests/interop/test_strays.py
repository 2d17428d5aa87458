"""A step that pybullet takes alone is named, and a change of state is not taken for one."""

import pybullet as p
import pytest
from interop import rigs
from interop.rigs import both_laws

import nhcontact as nh


def driven_cart(scene, friction):
    cart = rigs.add_cart(scene, friction)
    rigs.drive(cart, 4, 6)
    return cart


def ball(scene, friction):
    return rigs.add_ball(scene, friction, velocity=(1, 0)).body


bodies = pytest.mark.parametrize("add", [driven_cart, rigs.add_cart, ball])


@both_laws
@bodies
@pytest.mark.parametrize("steps", [1, 20])
def test_the_next_step_tells_of_a_stray_one(scene, friction, add, steps):
    add(scene, friction)
    scene.step(5)
    for _ in range(steps):
        p.stepSimulation()
    with pytest.warns(nh.NhcontactWarning, match=r"scene\.step\(\) in place of"):
        scene.step()


@both_laws
@bodies
@pytest.mark.filterwarnings("error")
def test_resets_and_restored_states_are_no_stray_steps(scene, friction, add):
    body = add(scene, friction)
    start, saved = rigs.position(body), p.saveState()
    scene.step(5)
    p.restoreState(saved)
    scene.step(5)
    p.resetBaseVelocity(body, (0, 0, -rigs.G * rigs.DT))
    scene.step(5)
    p.resetBasePositionAndOrientation(body, start, rigs.UPRIGHT)
    scene.step(5)
