"""The modes of this instant: those with which a convex step of an INSTANT would end."""

from ...compiled.compiler import kernel
from ...convex_structs import PROPOSAL
from ...touch.tyre_calls import DEFLECT, call_tyres
from ...work import Work
from .formulation import adopt_modes, formulate_motion, formulate_rows
from .passes import solve


@kernel
def propose_modes(w: Work, h: float, tolerance: float) -> None:
    """Needs `seat_supports`. It also sets the forces, and changes neither q nor v."""
    formulate_motion(w, h)
    formulate_rows(w, h, PROPOSAL)
    solve(w, tolerance, True)
    adopt_modes(w, h, PROPOSAL)
    call_tyres(w, DEFLECT, 0.0)
