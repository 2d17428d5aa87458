import pytest
from install.conftest import _leave_pybullet_as_it_was, installed  # noqa: F401

from nhcontact.bullet.mirrors.constraints import Mirrors


@pytest.fixture
def mirrored_steps(monkeypatch):
    """Gets an entry for each step that is shared with Bullet's solver."""
    steps, install = [], Mirrors.install
    monkeypatch.setattr(Mirrors, "install", lambda self: (steps.append(self), install(self)))
    return steps


@pytest.fixture
def one_solver(mirrored_steps):
    yield
    assert not mirrored_steps
