"""Makes a failing sequence as short and as plain as it can be while it still fails."""

from collections.abc import Iterator
from dataclasses import replace

from .calls import Argument, Call
from .functions import FUNCTIONS, WITHOUT_KEYWORDS
from .laws import QUERIES, Fault
from .run import is_query
from .spelling import CLIENT
from .values import Maybe
from .verdict import Verdict, judge


class _Search:
    def __init__(self, verdict: Verdict, fault: Fault) -> None:
        self.verdict, self.fault = verdict, fault
        self.calls = verdict.calls[: fault.line + 1]

    def accepts(self, calls: list[Call]) -> bool:
        verdict = judge(calls, checks_queries=self.fault.law == QUERIES, confirms=False)
        for fault in verdict.faults:
            if fault.title == self.fault.title:
                self.verdict, self.fault = verdict, fault
                self.calls = verdict.calls[: fault.line + 1]
                return True
        return False

    def drop_lines(self, size: int) -> None:
        """From the end, as a line is needed only by later ones."""
        end = len(self.calls) - 1
        while end > 1:  # The first line connects.
            start = max(1, end - size)
            self.accepts(self.calls[:start] + self.calls[end:])
            end = min(start, len(self.calls) - 1)

    def simplify(self, line: int) -> None:
        tried: set[Call] = set()
        while line < len(self.calls):
            simpler = next((x for x in _simpler(self.calls[line]) if x not in tried), None)
            if simpler is None:
                return
            tried.add(simpler)
            self.accepts([*self.calls[:line], simpler, *self.calls[line + 1 :]])


def shrink(verdict: Verdict, fault: Fault) -> tuple[Verdict, Fault]:
    search = _Search(verdict, fault)
    # Most faults need few of the calls, so bold guesses come first.
    for is_kept in (_sets_the_scene, _acts_on_the_world, lambda call: not is_query(call)):
        if search.accepts([*filter(is_kept, search.calls[:-1]), search.calls[-1]]):
            break
    size = len(search.calls)
    while size > 1:
        size = max(1, size // 3)
        search.drop_lines(size)
    for line in range(len(search.calls)):
        search.simplify(line)
    search.drop_lines(1)
    return replace(search.verdict, calls=search.calls), search.fault


def _sets_the_scene(call: Call) -> bool:
    return bool(call.result) or call.function in ("setGravity", "stepSimulation")


def _acts_on_the_world(call: Call) -> bool:
    return _sets_the_scene(call) or (not is_query(call) and FUNCTIONS[call.function].weight >= 1)


def _simpler(call: Call) -> Iterator[Call]:
    if call.repeats > 1:
        yield replace(call, repeats=1)
    arguments = call.arguments
    if any(each.plain not in ("", each.source) for each in arguments):
        plain = (replace(each, source=each.plain or each.source) for each in arguments)
        yield replace(call, arguments=tuple(plain))
    if call.function not in FUNCTIONS or call.function in WITHOUT_KEYWORDS:
        return
    parameters = FUNCTIONS[call.function].parameters
    optional = [
        k
        for k, each in enumerate(arguments)
        if (each.name == CLIENT or isinstance(parameters.get(each.name), Maybe))
        and not each.name.startswith("link")
        and not (call.function == "vhacd" or each.name == "basePosition")
    ]
    for dropped in (optional, optional[::2], optional[1::2], *([k] for k in optional)):
        if dropped:
            yield replace(call, arguments=_without(arguments, dropped))


def _without(arguments: tuple[Argument, ...], dropped: list[int]) -> tuple[Argument, ...]:
    """Those after a gap need their keywords."""
    return tuple(
        replace(each, keyword=each.keyword or each.name) if k > dropped[0] else each
        for k, each in enumerate(arguments)
        if k not in dropped
    )
