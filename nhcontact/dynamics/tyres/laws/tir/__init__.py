"""The Magic Formula of .tir files, in versions 5.2 and 6.1, without turn slip.

The symbols are those of Pacejka, Tire and Vehicle Dynamics, 4.3.2. The slip angle and the camber
enter as angles. With `Values.in_motion` at 0 it gives the file's own values. In motion:

- Load and camber stay within the file's ranges. Beyond those of load, forces are in proportion.
- Offsets and moments fade out below VXLOW, so that a parked car stays where it is.
- No weight of combined slip is negative, and no stiffness or friction changes its sign.
- Far beyond a locked wheel's slip, as at rest, it passes into dry friction.
- It is mirrored on the other side of a vehicle, and its lengths scale with the wheel's radius.
"""

from .aligning import moments
from .slip import force
from .terms import prepare
from .values import Values

__all__ = ["Values", "force", "moments", "prepare"]
