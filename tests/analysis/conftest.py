import pytest

import nhcontact as nh


@pytest.fixture
def scene(client):
    return nh.Scene()
