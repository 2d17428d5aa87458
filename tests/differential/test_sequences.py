"""The quick set. `python -m differential --seed N` shrinks a failure to a short program."""

import pytest

from differential.__main__ import main
from differential.cases import judge_seed


@pytest.mark.parametrize("seed", range(12))
def test_a_sequence_runs_as_in_stock(seed):
    faults = judge_seed(seed).faults
    assert [f"{x.title}: stock has {x.stock}, and we have {x.ours}" for x in faults] == []


@pytest.mark.parametrize("arguments", [["--count", "0"], ["--jobs", "0"], ["--examples", "-1"]])
def test_the_command_refuses_a_bad_number(arguments, capsys):
    with pytest.raises(SystemExit):
        main(arguments)
    assert "at least" in capsys.readouterr().err
