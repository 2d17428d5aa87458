import pybullet as p
import pytest
from motors.machines import new_world

import nhcontact as nh


@pytest.fixture
def recorded():
    with nh.install(wheels=False):
        try:
            new_world()
            yield
        finally:
            p.disconnect()


@pytest.fixture
def plain():
    new_world()
    yield
    p.disconnect()


@pytest.fixture(params=["plain", "recorded"])
def either(request):
    request.getfixturevalue(request.param)
