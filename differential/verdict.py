"""Runs one sequence both ways, and keeps the faults that are nhcontact's.

Stock pybullet runs first, and decides which calls stay. A call at which it crashes or hangs is
taken out, and so is one that `undefined` knows, even if stock survives it.

After a fault, stock runs again with other bytes in its unused memory. From the first line at which
such a run differs, the sequence proves nothing. A fault that comes and goes while stock stays the
same is reported, since nhcontact may then depend on that memory.

loadMJCF takes bounding boxes from unset memory. They change Bullet's later steps slightly, in
ways that these few runs often miss. So after that call, a fault of `queries` or a slight one of
`bystander` also ends the comparison.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from . import laws
from .calls import Call
from .laws import Fault
from .run import Raised, Run, Setting, is_query, run
from .spread import spreads

MOST_CRASHES = 4  # of stock, after which the sequence is cut short instead
# Unset memory then reads as a number that is huge, small or middling, and of either sign.
FILLINGS = 0x01, 0x40, 0x80, 0xBF, 0xC0, 0xFE


@dataclass(frozen=True)
class Verdict:
    calls: list[Call]  # those that stock can run
    faults: list[Fault]
    raising: set[int]  # the lines that raise in stock
    left_out: list[str]  # the functions of the calls that it cannot
    warnings: list[str]
    is_taken: bool  # A robot moved otherwise than in stock.
    is_void: bool  # Two stock runs differed.


def judge(calls: Sequence[Call], checks_queries: bool = True, confirms: bool = True) -> Verdict:
    calls, stock, left_out = _admit(list(calls))
    ours = run(calls, Setting(is_ours=True))
    found = list(laws.faults(calls, stock, ours))
    if any(fault.law in (laws.BYSTANDER, laws.RESULT, laws.STILLNESS) for fault in found):
        found = list(laws.faults(calls, stock, ours, spreads(calls, stock)))
    if checks_queries and any(map(is_query, calls)):
        found += _of_queries(calls, stock, ours)
    sure = _repeatable(calls, stock) if found and confirms else len(calls)
    sure = min([sure, *(fault.line for fault in found if _may_come_of_mjcf(fault, calls))])
    return Verdict(
        calls,
        [fault for fault in found if fault.line < sure],
        {line for line, outcome in stock.outcomes.items() if isinstance(outcome.result, Raised)},
        left_out,
        [text for outcome in ours.outcomes.values() for text in outcome.warnings],
        _is_taken(stock, ours),
        any(fault.line >= sure for fault in found),
    )


def _admit(calls: list[Call]) -> tuple[list[Call], Run, list[str]]:
    """Take out the calls at which stock crashes or hangs, and those that it has left out."""
    left_out = []
    while (stock := run(calls, Setting())).death:
        left_out.append(calls[stock.last].function)
        # A step dies of an earlier call, and so would the next one.
        goes_on = left_out[-1] != "stepSimulation" and len(left_out) < MOST_CRASHES
        calls = calls[: stock.last] + calls[stock.last + 1 :] * goes_on
    calls = [calls[line] for line in stock.outcomes]
    stock.outcomes = dict(enumerate(stock.outcomes.values()))
    return calls, stock, left_out


def _of_queries(calls: list[Call], stock: Run, ours: Run) -> list[Fault]:
    fault = laws.without_queries(ours, run(calls, Setting(is_ours=True, has_queries=False)))
    if fault is None:
        return []
    in_stock = laws.without_queries(stock, run(calls, Setting(has_queries=False)))
    return [] if in_stock and in_stock.line <= fault.line else [fault]


def _repeatable(calls: list[Call], stock: Run) -> int:
    """The first line at which stock differs from itself, with other bytes in unused memory."""
    lines = [len(calls)]
    for filling in FILLINGS:
        again = run(calls, Setting(filling=filling))
        faults = *laws.faults(calls, stock, again), laws.without_queries(stock, again)
        lines += [fault.line for fault in faults if fault]
    return min(lines)


def _may_come_of_mjcf(fault: Fault, calls: list[Call]) -> bool:
    is_slight = fault.law == laws.QUERIES or fault.kind == laws.SLIGHTLY
    return is_slight and any(call.function == "loadMJCF" for call in calls[: fault.line])


def _is_taken(stock: Run, ours: Run) -> bool:
    return any(
        outcome.sight.states.get(key) != stock.outcomes[line].sight.states.get(key)
        for line, outcome in ours.outcomes.items()
        for key in outcome.sight.robots
    )
