import pybullet as p
import pytest
from motors.machines import new_world

import nhcontact as nh
from nhcontact.bullet.client import Client


@pytest.fixture(autouse=True)
def recorded_world():
    """Client 0 has a record. Until a test makes a scene, its step is stock pybullet's."""
    with nh.install(wheels=False):
        try:
            new_world()
            yield
        finally:
            p.disconnect()


@pytest.fixture
def bullet_steps(monkeypatch):
    """Gains an entry for each step that Bullet takes within a scene's."""
    steps, step = [], Client.step_period
    monkeypatch.setattr(Client, "step_period", lambda *given: steps.append(1) or step(*given))
    return steps
