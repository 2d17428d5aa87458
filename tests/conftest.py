import gc

import pybullet as p
import pytest


def pytest_collection_finish():
    """Keep pytest's own objects out of the searches of the heap that each `nh.install()` makes."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def client():
    """A new world with gravity, as client 0."""
    connection = p.connect(p.DIRECT)
    assert connection == 0, "an earlier test left a client connected"
    p.setGravity(0, 0, -9.81)
    yield connection
    if p.isConnected(connection):
        p.disconnect(connection)
