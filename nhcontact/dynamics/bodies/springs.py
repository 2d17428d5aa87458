"""Springs in joints, as forces within the integrator."""

import math

from ...model.kinds import SPHERICAL
from ..compiled.compiler import kernel
from ..compiled.memory import Span
from ..compiled.vectors import Vec, dot, norm
from ..structs import Frame, Spring
from ..work import Work
from .kinematics import vec_at


@kernel
def count_dofs(frame: Frame) -> int:
    return 3 if frame.kind == SPHERICAL else 1


@kernel
def _stretch(w: Work, spring: Spring) -> Vec:
    """The stretch of each dof. A spherical joint's is its shortest rotation vector."""
    frame, q = w.model.frames[spring.frame], w.state.q
    if frame.kind != SPHERICAL:
        return Vec(q[frame.coordinate] - spring.rest, 0.0, 0.0)
    vector, scalar = vec_at(q, frame.coordinate), q[frame.coordinate + 3]
    angle = math.copysign(2.0 * math.atan2(norm(vector), abs(scalar)), scalar)
    return (angle / max(norm(vector), 1e-300)) * vector


@kernel
def add_springs(w: Work) -> None:
    """Add the springs' forces without their dampers, which `add_damping` adds."""
    for spring in w.model.springs:
        frame, pull = w.model.frames[spring.frame], -spring.stiffness * _stretch(w, spring)
        for k in range(count_dofs(frame)):
            w.terms.forces[frame.dof + k] += pull[k]


@kernel
def add_whole_springs(w: Work, to: Span[float]) -> None:
    """Add the springs' forces with their dampers."""
    for spring in w.model.springs:
        frame, pull = w.model.frames[spring.frame], -spring.stiffness * _stretch(w, spring)
        for k in range(count_dofs(frame)):
            to[frame.dof + k] += pull[k] - spring.damping * w.state.v[frame.dof + k]


@kernel
def carcass_energy(w: Work) -> float:
    """The carcasses' energy, at the stiffness that the last solve found."""
    total = 0.0
    for tyre in w.model.tyres:
        for index in range(tyre.first_touch, tyre.end_touch if tyre.deflection >= 0 else 0):
            tread, z = w.model.touches[index].tread, w.state.internal
            total += 0.5 * tread.share * tread.x.spring * z[tyre.deflection] ** 2
            total += 0.5 * tread.share * tread.y.spring * z[tyre.deflection + 1] ** 2
    return total


@kernel
def stored_energy(w: Work) -> float:
    """The elastic energy of springs and tyres."""
    total = carcass_energy(w)
    for touch in w.model.touches:
        if touch.stiffness > 0.0 and touch.defined and not touch.is_collision:
            total += 0.5 * touch.spring_share * touch.stiffness * min(touch.gap, 0.0) ** 2
    for spring in w.model.springs:
        stretch = _stretch(w, spring)
        total += 0.5 * spring.stiffness * dot(stretch, stretch)
    return total
