"""How the solver reaches the tyres' kernels, which are compiled apart."""

from ..compiled.addresses import call_entry
from ..compiled.compiler import kernel
from ..work import Work

# At the present state, and at each tread's `load`:
MEASURE = 0  # give each tread's `rate`
RESPOND = 1  # also give its rows' forces, and the deflections' rates
# In the convex problem:
FIT = 2  # give each tyre's costs, after its slips have moved by the part `number`
COMPARE = 3  # give those costs the `miss` of their impulses
DEFLECT = 4  # give the deflections' rates, and follow them for the time `number`


@kernel
def call_tyres(w: Work, command: int, number: float) -> None:
    if len(w.model.tyres) > 0:
        call_entry(w.model.tyre_entry, w, command, number, 0.0)
