"""Exudyn: `ObjectJointRollingDisc` on Euler parameters, integrated by generalised alpha.

At 480 Hz and finer, Euler parameters are at least as accurate as a rotation vector or Tait-Bryan
angles. A spectral radius of 0.6 is slightly more accurate than the trapezoidal rule of Exudyn's
rolling coin example.
"""

import sys

import numpy as np
from scipy.spatial.transform import Rotation

from nhcontact_validation.world import GRAVITY

from ..circling import DURATION, INERTIA, MASS, MOTION, RADIUS, Run, error_of
from ..timing import stopwatch

# Asks for the build with AVX2 and no range checks. Exudyn reads this as it is imported.
vars(sys)["exudynFast"] = True

import exudyn  # noqa: E402
from exudyn.utilities import RigidBodyInertia  # noqa: E402

SPECTRAL_RADIUS = 0.6
# At the default of 1e-8, Newton's residue hides the method's convergence below 2e-6 m.
NEWTON_TOLERANCE = 1e-10


def roll(steps: int) -> Run:
    container = exudyn.SystemContainer()
    system = container.AddSystem()
    ground = system.CreateGround()
    disc = system.CreateRigidBody(
        referencePosition=MOTION.position,
        referenceRotationMatrix=Rotation.from_quat(MOTION.orientation).as_matrix(),
        initialVelocity=MOTION.velocity,
        initialAngularVelocity=MOTION.angular_velocity,
        inertia=RigidBodyInertia(MASS, np.diag(INERTIA)),
        gravity=list(GRAVITY),
    )
    system.CreateRollingDisc(
        bodyNumbers=[ground, disc], axisPosition=[0, 0, 0], axisVector=[0, 0, 1], discRadius=RADIUS
    )
    system.Assemble()

    settings = exudyn.SimulationSettings()
    settings.solution.file.write = False
    integration = settings.timeIntegration
    integration.endTime, integration.numberOfSteps = DURATION, steps
    integration.generalizedAlpha.spectralRadius = SPECTRAL_RADIUS
    integration.newton.useModifiedNewton = True
    integration.newton.relativeTolerance = NEWTON_TOLERANCE
    seconds = stopwatch(lambda: system.SolveDynamic(settings))
    centre = system.GetObjectOutputBody(disc, exudyn.OutputVariableType.Position)
    return Run(seconds, error_of(centre))
