"""Damping of joints and links, as forces within the integrator."""

from ..bodies.kinematics import add_wrench, velocity_at
from ..compiled.compiler import kernel
from ..compiled.vectors import norm, times, transposed_times
from ..work import Work


@kernel
def add_damping(w: Work) -> None:
    for dof in w.model.dofs:
        if dof.damping > 0.0:
            w.terms.forces[dof.index] -= dof.damping * w.state.v[dof.index]
    for drag in w.model.drags:
        frame = w.model.frames[drag.frame]
        point = frame.origin + times(frame.rotation, drag.center)
        velocity, spin = velocity_at(frame, point), transposed_times(frame.rotation, frame.spin)
        force = (-drag.linear * (1.0 + norm(velocity))) * velocity
        torque = -(1.0 + norm(spin)) * times(frame.rotation, times(drag.angular, spin))
        add_wrench(w, frame, point, force, torque, w.terms.forces)
