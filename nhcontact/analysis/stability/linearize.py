"""Linear equations about a steady motion."""

import copy
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...errors import InputError
from ...model import kinds
from ...model.arrays import Array
from ..rollouts.motors import MotorInput
from ..rollouts.throttle import Throttle
from .balance import Balance, present_balance, steady_entries
from .grip import first_independent
from .inputs import (
    Column,
    read_inputs,
    release_brakes,
    target_sizes,
    target_slopes,
    throttle_slopes,
    warn_of_rate_terms,
)
from .linear_system import LinearSystem, Reference
from .motors import LOCK
from .reduced import Torques, as_names, look_up
from .redundancy import binding_joints, fragile_rows, refusal, target_refusal
from .steady import Setting, read_setting
from .throttles import steady_voltages, throttled
from .ties import check_loads

# Given a choice of states, the roles that come first. Joints have the roles "" and "_rate".
PREFERRED = ["lean", "", "pitch", "spin", "yaw", "radius", "x", "y"]
PREFERRED += ["forward_speed", "yaw_rate", "side_speed", "x_rate", "y_rate", "spin_rate", "_rate"]
# A preferred state is passed over if it moves this much less than another, squared.
LEAST_PIVOT = 1e-3
# The error of the differences, relative to A's norm: with our own rows, and with a Pfaffian's.
NOISE, PFAFFIAN_NOISE = 1e-11, 1e-9


def linearize(
    scene: Any,
    *,
    torques: Torques | None = None,
    inputs: Iterable[str | MotorInput | Throttle] | MotorInput | Throttle | None = None,
    keep: Iterable[str] = (),
    motors: MotorInput | Throttle | Iterable[MotorInput | Throttle] | None = None,
    tolerance: float | None = None,
) -> LinearSystem:
    """Find the linear equations about a steady motion, in a minimal set of named states.

    The motion must be steady, if only in a frame that travels, turns and spins with it. All bodies
    are analysed as one system, and must fit within the size limit of one. A and B are sixth-order
    differences of the exact equations, with a step that shrinks until a fourth-order estimate
    agrees.

    **Contacts** stay in their present modes. One that grips is ideal, and one that slides has
    kinetic friction.

    - A tyre that rolls or slides is no constraint, so side speed, yaw rate and wheel rates are
      states. Where its law has a corner, A has the mean of the two slopes.
    - Relaxation adds the states `deflection_x` and `deflection_y`, unless the wheel is in the air.
      A `stiffness` adds a position and a rate.
    - At a standstill a tyre grips. With relaxation it is a spring and a damper instead, and each
      way in which the vehicle can stand with its tyres strained adds an eigenvalue of zero.

    **Motors** come from `motors`, or from the last commands in a complete system. There every joint
    is braked until its motor is switched off. Springs and damping enter A.

    - A velocity or position motor within its force is a constraint, and so is a gear. A held joint
      is no state, and its torque has a column of zeros in B. A position motor's own approach to its
      target is not among the eigenvalues.
    - A motor or gear at its full force is a constant force.
    - A limit or `maxJointVelocity` is a constraint while the joint presses on it, and a DC motor's
      gearbox while it is at rest. That motor's voltage is a state only under a throttle.
    - A motor whose velocity gain kd is not 1 is soft, and its joint stays among the states. For
      small gains its error obeys `e'' = -kp e / dt^2 - kd e' / dt + (1 - kd) a`, where a is the
      acceleration without contacts and motors. A has the eigenvalues log(z) / dt, for the factors z
      by which that error changes in a step. Where a depends on the state, and for a `gearAuxLink`,
      A leaves out a lag of up to one step.
    - `PD_CONTROL`, and a spherical joint's motor or limit, are left out with a warning.

    **Targets as inputs.** The joint is taken to follow its target at once. A position motor really
    lags by a time step over its `position_gain`, which `nh.Plant.jacobians` includes. A soft
    motor's target acts through its law, and that of one at full force not at all.

    Args:
        scene: A scene, a system or an `nh.SteadyMotion`, which stays as it is. The last lends its
            torques, motors and tolerance.
        torques: Maps joint names to the torques that keep up the motion, in N m or N. Each is a
            number, or a function of a dict of the named quantities. Functions serve as springs,
            dampers and feedback, and enter A.
        inputs: B's columns, by default all joints' torques. A joint's name stands for its torque.
            An `nh.JointPosition` or `nh.JointVelocity` stands for its targets, and takes the place
            of those joints' motors; with no value it keeps their present targets. An `nh.Throttle`
            with no value is the one that keeps the motion up.
        keep: Quantities that must be among the states, such as "yaw". Those that enter no equation
            come last, and "x" and "y" count along and across the steady path.
        motors: One or a list of `nh.JointPosition`, `nh.JointVelocity` and `nh.Throttle`, with
            constant values.
        tolerance: As for `nh.steady_motion`. A turn so gentle that rigid flat treads stay on both
            edges may need 1e-3.

    Returns:
        The matrices, their names and the eigenvalues.

    Raises:
        InputError: The motion is not steady, or a loop is wide open. The message gives the rates
            that are furthest from zero.
        SingularError: A linkage is at a dead centre, or soft motors would fight each other or the
            contacts in states nearby. Or gripping wheels agree in one pose or at one target only,
            as when two steer separately: hold the steering, or give them `nh.LinearSlip`.
        UnsupportedError: The equations change with time, through an `nh.Pfaffian` or a ground that
            moves out of its own surface. Or `maxJointVelocity` holds a floating base back.
        Error: The motion needs more than a constraint's `maxForce`.

    Examples:
        >>> wheels = nh.JointVelocity(robot, axles, [10, 10], force=5)
        >>> cruise = nh.steady_motion(scene, motors=wheels)
        >>> unicycle = nh.linearize(cruise, inputs=wheels, keep=["y", "yaw"])
        >>> np.allclose(unicycle.A, [[0, 1], [0, 0]]), unicycle.B[1].round(6)
        (True, array([-0.25,  0.25]))
    """
    setting = read_setting(scene, torques, motors, tolerance)
    columns, laws = read_inputs(setting.system, setting.motors.laws, inputs)
    setting = setting._replace(motors=setting.motors._replace(laws=laws))
    return _linearize(_throttled(setting, columns or []), columns, as_names("keep", keep))


def _throttled(setting: Setting, columns: list[Column]) -> Setting:
    """Apply the inputs' throttles. One with no value keeps its motor's present torque."""
    sources = list(dict.fromkeys(column.motor for column in columns if column.motor))
    unset = [x for x in sources if isinstance(x, Throttle) and x.value is None]
    system = throttled(setting.system, [x for x in sources if x not in unset])
    if not unset:
        return setting._replace(system=system)
    throttled(system, [_with_value(x, [0.0] * len(x.joints)) for x in unset])  # for its checks
    balance = _find_balance(setting := setting._replace(system=system))
    reduced, internal, torques = balance.reduced, system.internal, dict(setting.torques)
    reduced.present_grip(balance.x)
    voltages, motors = steady_voltages(reduced.space), reduced.space.arrays["dc_motors"]
    for column in (each for each in columns if each.motor in unset):
        motor = motors[list(voltages).index(column.joint)]
        if not motor["is_throttled"]:
            torques.pop(column.joint_name(reduced), None)
            if motor["state"] >= 0:
                internal[reduced.chart.places[motor["state"]]] = voltages[column.joint]
    found = [_with_value(x, [voltages[k.joint] for k in columns if k.motor is x]) for x in unset]
    system = throttled(system, found).with_state(internal=internal)
    return setting._replace(system=system, torques=torques)


def _with_value(source: Throttle, values: list[float]) -> Throttle:
    other = copy.copy(source)
    other.value = values
    return other


def _linearize(setting: Setting, inputs: list[Column] | None, keep: list[str]) -> LinearSystem:
    system, balance = setting.system, _find_balance(setting)
    reduced, chart, n = balance.reduced, balance.reduced.chart, balance.reduced.chart.size
    count = chart.count
    given = [Column(name) for name in chart.joints] if inputs is None else inputs
    balance = release_brakes(balance, given)
    torques = [k for k, column in enumerate(given) if not column.motor]
    pushes = [count + given[k].dof(reduced) for k in torques]
    wanted = [chart.names.index(look_up(chart.names, x, "keep")) for x in keep]
    ignorable = np.flatnonzero(balance.ignorable).tolist()
    kept = [i for i in wanted if i in ignorable]

    # Differentiate, free of units. Far from the origin that would cost digits.
    x, rate = balance.x.copy(), reduced.rate_scales(balance.x)[0]
    x[:n][balance.ignorable & chart.lengths] = 0.0
    reduced.place(x)
    scales, weights = reduced.scales(rate), reduced.weights(x)
    columns = np.array([i for i in range(count) if kept or i not in ignorable] + pushes)
    slopes = np.zeros((len(weights), len(x)))
    slopes[:, columns] = reduced.derivative(x, columns, balance.grip)
    slopes *= weights[:, None] * scales

    # Keep to the constraints.
    core, tangent, yielding = _choose_states(balance, slopes, [i for i in wanted if i not in kept])
    if len(fragile := fragile_rows(balance, slopes[:, :count] @ tangent)):
        # Left free, they have no linear equations. So the steering that was held stays held.
        locks = {chart.owners[name]: LOCK for name in binding_joints(balance, setting.held)}
        if not locks:
            raise refusal(balance, fragile[0])
        locked = setting.motors._replace(laws=setting.motors.laws | locks)
        return _linearize(setting._replace(motors=locked, held=()), inputs, keep)
    reference = Reference(system, chart, balance.x[:count], balance.values[:n], balance.ignorable)
    if kept:
        reference.follow_path(slopes, rate)
        _require_closure(chart.names, slopes, kept, ignorable)
    states = core + kept
    a = slopes[states, :count] @ np.hstack([tangent, np.eye(count)[:, kept]])
    a[: len(core), len(core) :] = 0.0

    # B, and the same for the first two rates of the inputs
    units, names = rate * scales[states, None], [column.name(reduced) for column in given]
    b = np.zeros((3, len(states), len(given)))
    b[0][:, torques] = units * slopes[np.ix_(states, pushes)] / scales[pushes]
    for k, column in enumerate(given):
        if isinstance(column.motor, Throttle):
            b[0][:, k] = units[:, 0] * (weights * throttle_slopes(balance, x, column))[states]
    if aimed := [k for k, column in enumerate(given) if isinstance(column.motor, MotorInput)]:
        targets = [given[k] for k in aimed]
        sizes = target_sizes(reduced, targets, rate)
        changes = weights[:, None] * target_slopes(balance, x, targets, sizes)
        changes += slopes[:, :count] @ _follow_anchors(balance, changes, weights, scales, states)
        changes += slopes[:, :count] @ yielding @ changes
        for k, change in zip(aimed, changes.T, strict=True):
            if len(fragile := fragile_rows(balance, change)):
                raise target_refusal(balance, fragile[0], names[k])
        warn_of_rate_terms([names[k] for k in aimed], changes[:, states])
        b[:, :, aimed] = units * changes[:, states] / sizes[:, None]

    noise = PFAFFIAN_NOISE if reduced.space.snapshot.customs else NOISE
    blocks = a[: len(core), : len(core)], a[len(core) :, len(core) :]
    spectra = [rate * _eigenvalues(block, noise, balance.residual) for block in blocks]
    return LinearSystem(
        units * a / scales[states],
        b,
        states,
        names,
        spectra,
        reference,
        balance.held_joints(kinds.MOTOR, kinds.GEARBOX, kinds.STOP, kinds.GOVERNOR),
        balance.saturated(),
    )


def _find_balance(setting: Setting) -> Balance:
    nearest = present_balance(
        setting.system, setting.torques, setting.motors.laws, setting.tolerance
    )
    if nearest.residual <= setting.tolerance:
        check_loads(setting.system, nearest)
        return nearest
    raise InputError(
        f"The motion is not steady: {nearest.describe()} Find a steady one with nh.steady_motion, "
        "or pass the `torques` that keep this one up."
    )


def _follow_anchors(
    balance: Balance, changes: Array, weights: Array, scales: Array, states: list[int]
) -> Array:
    """The change of a state that moves joints to their motors' changed target positions."""
    reduced, grip, n = balance.reduced, balance.grip, balance.reduced.chart.size
    count, anchors = reduced.chart.count, grip.anchors[grip.drives.firm[grip.anchors]]
    gaps = count + len(grip.held) + anchors
    jacobian = np.zeros((len(anchors), count))
    jacobian[:, :n] = weights[gaps, None] * reduced.anchor_jacobian(anchors) * scales[:n]
    jacobian[:, states] = 0.0
    return -np.linalg.pinv(jacobian) @ changes[:, gaps]


def _choose_states(
    balance: Balance, slopes: Array, wanted: list[int]
) -> tuple[list[int], Array, Array]:
    """Independent entries of a state, and the change of all entries per change of each of those.

    Also return the change of state that cancels a slip or a gap, per entry of `Reduced.evaluate`.
    """
    chart, n = balance.reduced.chart, balance.reduced.chart.size
    constraints = steady_entries(balance.reduced, balance.grip, balance.ignorable)[1]
    count, idle = chart.count, balance.reduced.idle_entries(balance.grip)
    slips, gaps = np.split(slopes[constraints, :count], [len(balance.grip.firm)])
    on_joints = balance.grip.drives.firm[balance.grip.anchors]
    if on_joints.any():
        gaps = np.vstack([gaps[~on_joints], _relevant_anchors(balance)])

    def preference(i: int) -> int:
        return PREFERRED.index(chart.roles[i]) if chart.roles[i] in PREFERRED else len(PREFERRED)

    def choose(jacobian: Array, order: list[int]) -> list[int]:
        order = list(dict.fromkeys([*(i for i in wanted if i in order), *order]))
        free = np.linalg.svd(jacobian[:, order])[2][len(jacobian) :].T
        return [
            order[k] for k in first_independent(free, list(range(len(order))), 1e-8, LEAST_PIVOT)
        ]

    relevant = np.flatnonzero(~balance.ignorable).tolist()
    coordinates = choose(gaps, sorted(relevant, key=preference))
    rates = [n + i for i in coordinates]
    states = coordinates + choose(slips, rates + sorted(range(n, 2 * n), key=preference))
    states += [i for i in range(2 * n, count) if not idle[i]]
    if lost := [chart.names[i] for i in wanted if i not in states]:
        raise InputError(
            f"keep names {', '.join(lost)}, which a motor holds, or the loops and the contacts "
            f"fix or tie to the other states: {', '.join(chart.names[i] for i in states)}. "
            "Leave it out."
        )
    tied = [i for i in [*relevant, *range(n, 2 * n)] if i not in states]
    jacobian, tangent = np.vstack([gaps, slips]), np.eye(count)[:, states]
    if len(jacobian) != len(tied):
        raise InputError(
            f"A tolerance of {balance.tolerance:g} overlooks even the ground. Lower it: it is "
            "relative to the system's own scale."
        )
    tangent[tied] = -np.linalg.solve(jacobian[:, tied], jacobian[:, states])
    slipping, gaping = np.split(np.eye(len(slopes))[constraints], [len(slips)])
    unmoved = np.zeros((len(gaps) - np.count_nonzero(~on_joints), len(slopes)))
    yielding = np.zeros((count, len(slopes)))
    residuals = np.vstack([gaping[~on_joints], unmoved, slipping])
    yielding[tied] = -np.linalg.solve(jacobian[:, tied], residuals)
    return states, tangent, yielding


def _relevant_anchors(balance: Balance) -> Array:
    """The Jacobian of the positions that drives keep, less what ignorable coordinates absorb."""
    reduced, anchors = balance.reduced, balance.grip.anchors
    n = reduced.chart.size
    jacobian = reduced.anchor_jacobian(anchors[balance.grip.drives.firm[anchors]])
    jacobian *= reduced.scales(1.0)[:n]
    jacobian /= np.linalg.norm(jacobian, axis=1, keepdims=True)
    left, sizes, _ = np.linalg.svd(jacobian * balance.ignorable)
    jacobian = left[:, np.count_nonzero(sizes > 1e-9) :].T @ jacobian
    return np.hstack([jacobian, np.zeros((len(jacobian), reduced.chart.count - n))])


def _require_closure(
    names: tuple[str, ...], slopes: Array, kept: list[int], ignorable: list[int]
) -> None:
    for i in kept:
        if needed := [names[k] for k in ignorable if k not in kept and abs(slopes[i, k]) > 1e-7]:
            raise InputError(
                f"In this motion the rate of {names[i]} depends on {', '.join(needed)}. "
                "Add that to `keep`."
            )


def _eigenvalues(a: Array, noise: float, residual: float) -> Array:
    """Null directions are split off first. Their zeros are then exact, and disturb no others."""
    size = len(a)
    limit = noise * max(float(np.linalg.norm(a)), 1.0) + 3.0 * residual
    while len(a):
        _, singular, directions = np.linalg.svd(a)
        if singular[-1] > limit:
            break
        rest = directions[singular > limit]
        a = rest @ a @ rest.T
    return np.append(np.linalg.eigvals(a), np.zeros(size - len(a), complex))
