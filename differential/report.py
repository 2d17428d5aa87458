"""What the command prints."""

import re
from collections import Counter
from collections.abc import Sequence

from .calls import program
from .laws import QUERIES, STILLNESS, Fault
from .verdict import Verdict

_LABELS = {QUERIES: ("without them", "with them"), STILLNESS: ("expected", "ours")}


def counts(verdicts: Sequence[Verdict]) -> str:
    def listed(counted: Counter) -> list[str]:
        return [f"  {count:6} {name}" for name, count in counted.most_common(12)]

    crashes = Counter(name for each in verdicts for name in each.left_out)
    warned = Counter(_kind_of_warning(text) for each in verdicts for text in each.warnings)
    return "\n".join(
        [
            f"{len(verdicts)} sequences of {sum(len(x.calls) for x in verdicts)} calls",
            f"{sum(x.is_taken for x in verdicts)} in which a robot was taken",
            f"{sum(x.is_void for x in verdicts)} in which stock differs from itself",
            f"{crashes.total()} calls left out, as stock crashes or hangs",
            *listed(crashes),
            f"{warned.total()} warnings",
            *listed(warned),
            f"{sum(bool(x.faults) for x in verdicts)} sequences with faults",
        ]
    )


def _kind_of_warning(text: str) -> str:
    return re.sub(r"-?\d[\d.e+-]*|'[^']*'", "_", text)[:110]


def script(seed: int, verdict: Verdict, fault: Fault) -> str:
    """A program that shows the fault."""
    first, second = _LABELS.get(fault.law, ("stock", "ours"))
    head = f"{fault.title} (seed {seed})\n{first}: {fault.stock}\n{second}: {fault.ours}"
    ending = ""
    if fault.body:
        client, body = fault.body
        ending = (
            f"print(p.getBasePositionAndOrientation({body}, {client}))\n"
            f"print(p.getBaseVelocity({body}, {client}))\n"
            f"for k in range(p.getNumJoints({body}, {client})):\n"
            f"    print(k, p.getJointStateMultiDof({body}, k, {client})[:2])"
        )
    calls = verdict.calls[: fault.line + 1]
    text = program(calls, verdict.raising, -1 if fault.body else fault.line, ending)
    return "".join(f"# {line}\n" for line in head.splitlines()) + text
