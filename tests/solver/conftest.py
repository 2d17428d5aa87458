import pytest

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all


@pytest.fixture(autouse=True)
def _leave_pybullet_as_it_was():
    yield
    disconnect_all()
    nh.uninstall()
