import pybullet as p
import pytest


@pytest.fixture
def client():
    """A new world with gravity, as client 0."""
    connection = p.connect(p.DIRECT)
    assert connection == 0, "an earlier test left a client connected"
    p.setGravity(0, 0, -9.81)
    yield connection
    if p.isConnected(connection):
        p.disconnect(connection)
