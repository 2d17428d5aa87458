"""The modes of this instant: those with which a convex step of an INSTANT would end."""

from ...compiled.compiler import kernel
from ...convex_structs import PROPOSAL
from ...touch.tyre_calls import DEFLECT, ask_tyres
from ...work import Work
from .passes import solve
from .posing import adopt_modes, pose_motion, pose_rows


@kernel
def propose_modes(w: Work, h: float, tolerance: float) -> None:
    """Needs `seat_supports`. It also gives forces, and moves nothing."""
    pose_motion(w, h)
    pose_rows(w, h, PROPOSAL)
    solve(w, tolerance, True)
    adopt_modes(w, h, PROPOSAL)
    ask_tyres(w, DEFLECT, 0.0)
