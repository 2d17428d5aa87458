"""Fill the cache, so that pytest's workers do not each compile and then carry numba's heap.

Each of these entries is compiled and cached on its own, when it is first needed, and one calls
another by its address. An edit compiles those again that have the file among their `sources`. A
law's `forces` has one more entry, in `dynamics/tyre_curves.py`.
"""

from nhcontact.coupling.collisions import kernels as collisions
from nhcontact.coupling.kernels import commands as step
from nhcontact.coupling.reactions import kernels as sensors
from nhcontact.dynamics import batches
from nhcontact.dynamics import commands as solver
from nhcontact.dynamics.design import commands as design
from nhcontact.dynamics.terrain import commands as terrain
from nhcontact.dynamics.tyres import commands as tyres

if __name__ == "__main__":
    for entry in (solver, design, terrain, tyres, step, collisions, sensors, batches):
        entry.load_runner()
