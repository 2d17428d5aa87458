"""MuJoCo: RK4 and an elliptic cone, on a cylinder so thin that its edge is the disc's rim.

The settings start from "Preventing slip" in MuJoCo's modelling guide. Its error falls only at first
order with the step. A higher `solimp` or `impratio` costs time and gains little. `implicitfast`
takes under half the time of RK4, but is 80 times as far off.
"""

from typing import NamedTuple

import mujoco
import numpy as np
from scipy.spatial.transform import Rotation

from ..circling import DURATION, INERTIA, MASS, MOTION, RADIUS, Run, error_of
from ..timing import stopwatch


class Tuning(NamedTuple):
    noslip_iterations: int
    impratio: float
    impedance: float
    # In steps. The error is proportional to it, and RK4 is stable somewhat below the usual 2.
    time_constant: float


ACCURATE = Tuning(noslip_iterations=3, impratio=10, impedance=0.9, time_constant=0.8)
FAST = Tuning(noslip_iterations=0, impratio=10, impedance=0.95, time_constant=2.0)

MODEL = """
<mujoco>
  <option timestep="{dt}" integrator="RK4" cone="elliptic" impratio="{tuning.impratio}"
          noslip_iterations="{tuning.noslip_iterations}">
    <flag refsafe="disable"/>
  </option>
  <default>
    <geom solref="{time_constant} 1" solimp="{tuning.impedance} {tuning.impedance} 0.001"/>
  </default>
  <worldbody>
    <geom type="plane" size="0 0 1"/>
    <body>
      <freejoint/>
      <inertial pos="0 0 0" mass="{mass}" diaginertia="{inertia[0]} {inertia[1]} {inertia[2]}"/>
      <geom type="cylinder" size="{radius} 1e-6"/>
    </body>
  </worldbody>
</mujoco>
"""


def roll(steps: int, tuning: Tuning = ACCURATE) -> Run:
    dt = DURATION / steps
    text = MODEL.format(
        dt=dt,
        tuning=tuning,
        time_constant=tuning.time_constant * dt,
        mass=MASS,
        inertia=INERTIA,
        radius=RADIUS,
    )
    model = mujoco.MjModel.from_xml_string(text)
    data = mujoco.MjData(model)
    # MuJoCo's quaternions are wxyz, and a free body's angular velocity is in its own frame.
    spin = Rotation.from_quat(MOTION.orientation).inv().apply(MOTION.angular_velocity)
    data.qpos[:] = *MOTION.position, *np.roll(MOTION.orientation, 1)
    data.qvel[:] = *MOTION.velocity, *spin
    seconds = stopwatch(lambda: mujoco.mj_step(model, data, steps))
    return Run(seconds, error_of(data.qpos[:3]))
