"""The jobs that the command gives its workers."""

from dataclasses import dataclass

from . import report
from .laws import Fault
from .scenes import draw
from .shrink import shrink
from .verdict import Verdict, judge


@dataclass(frozen=True)
class Case:
    seed: int
    verdict: Verdict
    fault: Fault


def judge_seed(seed: int) -> Verdict:
    return judge(draw(seed))


def shrunk_script(case: Case) -> str:
    return report.script(case.seed, *shrink(case.verdict, case.fault))
