import pybullet as p
import pytest
from motors.machines import new_world

import nhcontact as nh


@pytest.fixture(autouse=True)
def recorded_world():
    """Client 0 has a record. Until a test makes a scene, its step is stock pybullet's."""
    with nh.install(wheels=False):
        try:
            new_world()
            yield
        finally:
            p.disconnect()
