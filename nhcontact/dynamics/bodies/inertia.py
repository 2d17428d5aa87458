"""The mass matrix, the forces and the energy: composite rigid bodies and Newton-Euler."""

from ...model.kinds import FIXED, FREE
from ..compiled.compiler import kernel
from ..compiled.vectors import (
    Mat,
    Vec,
    X,
    Y,
    Z,
    compose,
    cross,
    dot,
    times,
    transpose,
    transposed_times,
)
from ..structs import Dof, Frame
from ..work import Work
from .dc_motors import rotor_energy
from .kinematics import put_vec, velocity_at
from .springs import add_springs, stored_energy


@kernel
def fill_mass_and_forces(w: Work) -> None:
    frames, dofs = w.model.frames, w.model.dofs
    for frame in frames:
        if frame.kind != FIXED:
            _start_sums(frame, frames[frame.root].origin, w.model.gravity)
    for i in range(len(frames) - 1, 0, -1):
        frame = frames[i]
        if frame.parent >= 0 and frames[frame.parent].kind != FIXED:
            _add_to_parent(frames[frame.parent], frame)

    for frame in frames:
        if frame.kind == FREE:
            _fill_base(w, frame)
        elif frame.kind != FIXED:
            for i in range(frame.dof, frame.last_dof + 1):
                _fill_joint(w, frame, dofs[i])
    for dof in dofs:
        w.terms.mass[dof.index][dof.index] += dof.armature
    for motor in w.model.dc_motors:
        w.terms.mass[motor.dof][motor.dof] += motor.armature
    add_springs(w)


@kernel
def _fill_base(w: Work, tree: Frame) -> None:
    """Fill in a floating base, whose dofs move along and about the world's axes."""
    i, mass, inertia = tree.dof, w.terms.mass, tree.tree_inertia
    put_vec(w.terms.forces, i, tree.tree_force)
    put_vec(w.terms.forces, i + 3, tree.tree_torque)
    x, y, z = tree.tree_moment
    mass[i][i] = mass[i + 1][i + 1] = mass[i + 2][i + 2] = tree.tree_mass
    mass[i + 5][i + 1] = mass[i + 1][i + 5] = x
    mass[i + 3][i + 2] = mass[i + 2][i + 3] = y
    mass[i + 4][i] = mass[i][i + 4] = z
    mass[i + 4][i + 2] = mass[i + 2][i + 4] = -x
    mass[i + 5][i] = mass[i][i + 5] = -y
    mass[i + 3][i + 1] = mass[i + 1][i + 3] = -z
    put_vec(mass[i + 3], i + 3, inertia.x)
    put_vec(mass[i + 4], i + 3, inertia.y)
    put_vec(mass[i + 5], i + 3, inertia.z)


@kernel
def _fill_joint(w: Work, tree: Frame, dof: Dof) -> None:
    """Project the momentum of a dof's unit motion onto each dof that carries it."""
    i, matrix_row = dof.index, w.terms.mass[dof.index]
    w.terms.forces[i] = dot(dof.linear, tree.tree_force) + dot(dof.angular, tree.tree_torque)
    linear = tree.tree_mass * dof.linear + cross(dof.angular, tree.tree_moment)
    angular = times(tree.tree_inertia, dof.angular) + cross(tree.tree_moment, dof.linear)
    root, j = w.model.frames[tree.root], i
    while j > root.last_dof:
        other = w.model.dofs[j]
        matrix_row[j] = w.terms.mass[j][i] = dot(other.linear, linear) + dot(other.angular, angular)
        j = other.parent
    if j >= 0:
        put_vec(matrix_row, root.dof, linear)
        put_vec(matrix_row, root.dof + 3, angular)
        for k in range(root.dof, j + 1):
            w.terms.mass[k][i] = matrix_row[k]
    # About the root's origin, a link with no inertia is left with some by rounding.
    if matrix_row[i] < 1e-14 * tree.tree_mass * dot(dof.linear, dof.linear):
        matrix_row[i] = 0.0


@kernel
def _start_sums(frame: Frame, about: Vec, gravity: Vec) -> None:
    """Start a frame's sums with its own mass, weight and inertial forces."""
    rotation, spin = frame.rotation, frame.spin
    offset = times(rotation, frame.center)
    arm = frame.origin - about + offset
    moment = frame.mass * arm
    central = compose(compose(rotation, frame.inertia), transpose(rotation))
    shift = dot(moment, arm)
    frame.tree_mass, frame.tree_moment = frame.mass, moment
    frame.tree_inertia = Mat(
        central.x + shift * X - arm.x * moment,
        central.y + shift * Y - arm.y * moment,
        central.z + shift * Z - arm.z * moment,
    )
    bias = frame.velocity_bias + cross(frame.spin_bias, offset) + cross(spin, cross(spin, offset))
    gyroscopic = cross(spin, times(central, spin))
    frame.tree_force = frame.mass * (gravity - bias)
    frame.tree_torque = cross(arm, frame.tree_force) - times(central, frame.spin_bias) - gyroscopic


@kernel
def _add_to_parent(parent: Frame, child: Frame) -> None:
    a, b = parent.tree_inertia, child.tree_inertia
    parent.tree_inertia = Mat(a.x + b.x, a.y + b.y, a.z + b.z)
    parent.tree_mass += child.tree_mass
    parent.tree_moment = parent.tree_moment + child.tree_moment
    parent.tree_force = parent.tree_force + child.tree_force
    parent.tree_torque = parent.tree_torque + child.tree_torque


@kernel
def energy(w: Work) -> float:
    """Kinetic energy, the springs', and that of gravity, which is zero at the world's origin."""
    total = stored_energy(w) + rotor_energy(w)
    for frame in w.model.frames:
        center = frame.origin + times(frame.rotation, frame.center)
        velocity, spin = velocity_at(frame, center), transposed_times(frame.rotation, frame.spin)
        total += frame.mass * (0.5 * dot(velocity, velocity) - dot(w.model.gravity, center))
        total += 0.5 * dot(spin, times(frame.inertia, spin))
    return total
