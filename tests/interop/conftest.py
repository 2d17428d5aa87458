import pytest

import nhcontact as nh


@pytest.fixture
def scene(client):
    with nh.Scene(client) as scene:
        yield scene
