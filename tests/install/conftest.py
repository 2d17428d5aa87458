import pybullet as p
import pybullet_data
import pytest

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all


@pytest.fixture(autouse=True)
def _leave_pybullet_as_it_was():
    yield
    disconnect_all()
    nh.uninstall()


@pytest.fixture
def installed():
    """Client 0 under `nh.install()`, with gravity and a floor, which is body 0."""
    nh.install()
    p.connect(p.DIRECT)
    p.setGravity(0, 0, -9.81)
    p.loadURDF(f"{pybullet_data.getDataPath()}/plane.urdf")
