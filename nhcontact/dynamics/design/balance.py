"""How much of each frame's spin the sub-steps have to resolve.

A wheel's or a rotor's angle enters the equations only through its imbalance, and RK4's error goes
as that times the fourth power of its turn.
"""

import math

from ...model.kinds import BY_AXLE, BY_GROUND, REVOLUTE
from ..compiled.compiler import kernel
from ..compiled.memory import editable
from ..compiled.vectors import (
    ZERO,
    Mat,
    Vec,
    X,
    Y,
    Z,
    compose,
    cross,
    dot,
    mixed,
    norm,
    outer,
    times,
    transpose,
)
from ..solver.tolerances import COARSE
from ..structs import Frame
from ..work import Work
from .links import in_frame, trace
from .structs import Design, Summary

ECCENTRIC = 0.5  # of its radius of gyration: a mass centre further out makes a pendulum
# To first order an imbalance only shakes its base. RK4 is then Simpson's rule, which errs 24 times
# less than in a free motion, and that error cancels over each turn.
SHAKING = 1 / 240


@kernel
def measure_balance(d: Design, w: Work) -> None:
    """Go from the leaves to the root, as a balanced frame may carry others (a differential)."""
    _start(d, w)
    for index in range(len(w.model.frames) - 1, -1, -1):
        frame, own, spin_weight = w.model.frames[index], d.summaries[index], 1.0
        is_wheel = False
        if frame.kind == REVOLUTE and not own.is_unbalanced:
            _add_mass(own, frame.mass, ZERO, frame.inertia, frame.center + frame.reach)
            size, runout = _carry_touches(d, w, index)
            is_wheel = size > 0.0 and not own.has_children
            masses = _wheel_imbalance(frame, size) if is_wheel else _rotor_imbalance(w, frame, own)
            spin_weight = math.sqrt(math.sqrt(min(max(masses, runout), 1.0)))
        editable(frame).spin_weight = COARSE * spin_weight if own.is_coarse else spin_weight
        editable(frame).is_wheel = is_wheel and spin_weight < 1.0
        if frame.parent >= 0:
            above, place = d.summaries[frame.parent], w.model.frames[frame.parent].reach
            above.has_children = True
            above.is_unbalanced |= spin_weight == 1.0
            inertia = compose(compose(frame.rest, own.inertia), transpose(frame.rest))
            _add_mass(above, own.mass, times(frame.rest, own.moment), inertia, place + frame.pivot)


@kernel
def _start(d: Design, w: Work) -> None:
    for each in d.summaries:
        each.is_unbalanced = each.has_children = False
        each.mass, each.moment, each.inertia = 0.0, ZERO, Mat(ZERO, ZERO, ZERO)
    for tie in w.model.ties:
        d.summaries[tie.frame].is_unbalanced = d.summaries[tie.other_frame].is_unbalanced = True
    for shape in d.shapes:
        link = d.links[shape.link]
        shape.carrier = -1 if shape.spare else link.frame
        shape.carried_center = in_frame(link, shape.center)
        shape.carried_axis = w.model.touches[shape.first].axis
        d.summaries[d.links[shape.ground_link].frame].is_unbalanced |= not shape.spare


@kernel
def _add_mass(to: Summary, mass: float, moment: Vec, inertia: Mat, arm: Vec) -> None:
    """Add a mass whose first moment and inertia are about the point at `arm`."""
    shift = outer(arm, moment + (0.5 * mass) * arm)
    moved = mixed(2.0 * trace(shift), Mat(X, Y, Z), -1.0, mixed(1.0, shift, 1.0, transpose(shift)))
    to.inertia = mixed(1.0, to.inertia, 1.0, mixed(1.0, inertia, 1.0, moved))
    to.mass, to.moment = to.mass + mass, to.moment + moment + mass * arm


@kernel
def _largest(a: Vec) -> float:
    return max(abs(a.x), abs(a.y), abs(a.z))


@kernel
def _carry_touches(d: Design, w: Work, index: int) -> tuple[float, float]:
    """Pass a frame's touches on to its parent, at q = 0.

    Return their size, and how far they are from being round about its axis.
    """
    frame, size, offset, wobble = w.model.frames[index], 0.0, 0.0, 0.0
    for shape in d.shapes:
        if shape.carrier != index:
            continue
        center = shape.carried_center + frame.reach
        size = max(size, w.model.touches[shape.first].size)
        offset = max(offset, _largest(cross(center, frame.axis)))
        if shape.steering == BY_AXLE:
            wobble = max(wobble, norm(cross(shape.carried_axis, frame.axis)))
        elif shape.steering != BY_GROUND or shape.radii.y != 0.0:
            wobble = 1.0
        shape.carrier, shape.carried_center = frame.parent, frame.pivot + times(frame.rest, center)
        shape.carried_axis = times(frame.rest, shape.carried_axis)
    return size, max(offset / size, wobble) if size > 0.0 else 0.0


@kernel
def _asymmetry(inertia: Mat, axis: Vec) -> float:
    polar = dot(axis, times(inertia, axis))
    across = 0.5 * (trace(inertia) - polar)
    miss = mixed(1.0, inertia, -1.0, mixed(across, Mat(X, Y, Z), polar - across, outer(axis, axis)))
    return max(_largest(miss.x), _largest(miss.y), _largest(miss.z))


@kernel
def _wheel_imbalance(frame: Frame, size: float) -> float:
    polar = dot(frame.axis, times(frame.inertia, frame.axis))
    offset = _largest(cross(frame.center + frame.reach, frame.axis)) / size
    return max(_asymmetry(frame.inertia, frame.axis) / (polar if polar > 0.0 else 1.0), offset)


@kernel
def _rotor_imbalance(w: Work, frame: Frame, own: Summary) -> float:
    """The imbalance with all carried rotors, relative to the floating base, if there is one."""
    axis, root = frame.axis, w.model.frames[frame.root]
    polar, offset = dot(axis, times(own.inertia, axis)), norm(cross(own.moment, axis))
    if not offset < ECCENTRIC * math.sqrt(own.mass * polar):
        return 1.0
    mass, polar = max(own.mass, root.mass), max(polar, _least_moment(root.inertia))
    imbalance = max(_asymmetry(own.inertia, axis) / polar, offset / math.sqrt(mass * polar))
    return imbalance * (SHAKING + imbalance)


@kernel
def _least_moment(inertia: Mat) -> float:
    """The least eigenvalue, by the trigonometric solution of the cubic."""
    mean = trace(inertia) / 3.0
    x, y, z = mixed(1.0, inertia, -mean, Mat(X, Y, Z))
    spread = math.sqrt((dot(x, x) + dot(y, y) + dot(z, z)) / 6.0)
    if not spread > 1e-12 * mean:
        return mean
    cosine = min(max(0.5 * dot(x, cross(y, z)) / (spread * spread * spread), -1.0), 1.0)
    return mean + 2.0 * spread * math.cos((math.acos(cosine) + 2.0 * math.pi) / 3.0)
