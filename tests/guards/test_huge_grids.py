import itertools

import pytest

import nhcontact as nh


@pytest.mark.parametrize(
    "grid", [{"a": range(10**30)}, dict.fromkeys("abc", range(1000)), itertools.repeat({"a": 1})]
)
def test_a_huge_grid_is_refused(grid):
    with pytest.raises(nh.InputError, match="at most 10,000,000 points"):
        nh.sweep(print, grid)


def test_a_huge_number_of_steps_is_refused(client):
    with pytest.raises(nh.InputError, match="steps"):
        nh.Scene().step(10**30)
