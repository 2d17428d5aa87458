"""Find a steady motion near a guess."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...contacts import arguments
from ...dynamics.solver.tolerances import SLOP
from ...errors import Error, InputError
from ...model.arrays import Array
from ...text import printable
from ..rollouts.motors import MotorInput
from ..rollouts.throttle import Throttle
from ..system.system import System, as_system
from .balance import TOLERANCE, Balance, present_balance
from .descent import Request
from .linear_system import same_state
from .motors import NO_MOTORS, Motors, read_motors, warn_of_other_drives
from .reduced import Torques, as_mapping, as_names
from .redundancy import binding_joints
from .scraping import warn_of_scraping
from .search import Finding, search
from .throttles import steady_voltages, throttled
from .ties import check_loads

RESTARTS = 4


class Setting(NamedTuple):
    """The system, torques and motors that are analysed."""

    system: System
    torques: dict[str, Any]
    motors: Motors
    tolerance: float
    held: tuple[str, ...] = ()  # the quantities that a search was told to hold


class SteadyMotion(Mapping[str, float]):
    """What `nh.steady_motion` returns: a mapping of each named quantity to its value.

    `list(motion)` gives the names, and the manual's page on stability explains them. Pass the whole
    to `nh.linearize`.

    Attributes:
        torques: A dict of the joint torques that keep it up, in N m or N: those given, and those
            found.
        motors: The motors and throttles that keep it up.
        system: An `nh.System` that is in this motion.

    Examples:
        >>> turn = nh.steady_motion(scene, motors=nh.JointVelocity(robot, axles, [4, 5], force=1))
        >>> round(turn["forward_speed"], 6), round(turn["yaw_rate"], 6)
        (0.45, 0.25)
    """

    def __init__(
        self,
        values: dict[str, float],
        torques: Torques,
        system: System,
        tolerance: float,
        motors: Motors = NO_MOTORS,
        held: tuple[str, ...] = (),
    ) -> None:
        self.torques, self.motors, self.system = torques, motors.inputs, system
        self._values, self._tolerance, self._motors, self._held = values, tolerance, motors, held

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(f"{name!r} is not one of: {', '.join(self._values)}")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def apply(self, scene: Any) -> None:
        """Put pybullet's bodies in this motion, with their tyres' deflections.

        The torques and motor commands that keep it up are left to you.

        Args:
            scene: A scene with the bodies that were analysed.

        Raises:
            InputError: It is a system, or has other bodies.

        Examples:
            >>> turn.apply(scene)
            >>> round(p.getBaseVelocity(robot)[1][2], 6)
            0.25
        """
        if isinstance(scene, System):
            raise InputError("A System never changes. Use motion.system, which is in the motion.")
        system, q, v = self.system, self.system.q, self.system.v
        same_state(scene, system)
        lookup = scene._registry.lookup()
        for body in system.bodies:
            lookup(body).writer(q[system.q_slice(body)], v[system.v_slice(body)])()
        scene._write_internal(system)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={x:.6g}" for name, x in self.items() if abs(x) > 1e-10)
        torques = f"; torques {self.torques}" if self.torques else ""
        return printable(f"<SteadyMotion {shown or 'at rest'}{torques}>")


def steady_motion(
    scene: Any,
    *,
    hold: Mapping[str, float] | None = None,
    guess: Mapping[str, float] | None = None,
    torques: Torques | None = None,
    drive: Iterable[str] = (),
    motors: MotorInput | Throttle | Iterable[MotorInput | Throttle] | None = None,
    tolerance: float | None = None,
) -> SteadyMotion:
    """Find a motion that can go on for ever, such as rest, straight running or a turn.

    A motion is steady if nothing changes but coordinates that enter no equation, such as position,
    heading and the angles of balanced wheels. Those are found by shifting each in turn. The
    manual's page on stability gives the names of the quantities, and so does the error for a wrong
    one. Motors, gears and limits act as in `nh.linearize`.

    The search first closes every loop, and sets down a body that is in the air. It then tries
    Newton's method from these starts, in turn:

    1. A `guess` that makes tyres slip, once wheels and springs have settled to it.
    2. The present state, if it slips. These two find a drift or skid nearby, stable or not.
    3. Every contact gripping. This finds the ordinary motion, stable or not.
    4. Flat treads, each on one edge, for a motion in which the body leans.
    5. A run of 1, 5 and 15 s, if there are motors, gears or limits.
    6. The gripping motion with a wheel sliding or in the air, if it needs more grip than there is.

    For a skid-steered turn without motors, first step the scene into one. An answer must pass these
    checks:

    - Nothing changes by more than `tolerance`, with loads, friction and motors' forces within their
      limits. An ideal contact has no limit, and may pull.
    - Eight steps of `nh.simulate` keep it. On the verge of sliding that alone decides, and
      `nh.linearize` may refuse the result.
    - No contact is in its ground, no link's centre of mass is below a plane that its body stands
      on, and no joint is beyond its limit. Given a scene, it also warns of a collision shape that
      has gone into such a plane.
    - It is near the start. No base has tilted by a quarter turn, or by 0.5 rad if it has lifted a
      wheel or stands on four. No trailer has swung by a quarter turn, and a skid has not reversed
      its turn. To get such a motion, `guess` it.

    Args:
        scene: A scene or a system, which stays as it is. Or an `nh.SteadyMotion`, to step along a
            family of motions; its torques, motors and tolerance carry over.
        hold: Named quantities to fix, in SI units. Hold as many as the family of motions has
            parameters, or you get a member near the start. Steering joints that are held where
            gripping wheels agree have their torques solved for, and stay held in `nh.linearize`.
        guess: Named quantities to start the search from. The motion nearest to them is returned.
            For a drift, guess "side_speed" and "yaw_rate".
        torques: Maps joint names to given torques, in N m or N. Each is a number, or a function of
            a dict of the named quantities, such as `lambda x: -2 * x["steer_rate"]`.
        drive: The names of the joints whose torques are to be found.
        motors: One or a list of `nh.JointPosition`, `nh.JointVelocity` and `nh.Throttle`, with
            constant values.
        tolerance: The unsteadiness and asymmetry to overlook, relative to the system's own scale,
            and by default 1e-5. Lower it to see a very slow mode, such as that of a spring some
            hundred times slower than the system's fall under gravity.

    Returns:
        The values of the named quantities, and what keeps the motion up.

    Raises:
        Error: None was found, or it needs more than a constraint's `maxForce`. The message says
            where the search ended, and what is wrong there.

    Examples:
        >>> turn = nh.steady_motion(scene, hold={"forward_speed": 1, "yaw_rate": 0.5}, drive=axles)
        >>> round(turn["left_axle_rate"], 6), round(turn["right_axle_rate"], 6)
        (9.0, 11.0)
    """
    laws, driven = as_mapping("torques", torques), as_names("drive", drive)
    if both := [name for name in driven if name in laws]:
        raise InputError(f"{both[0]} is in both `torques` and `drive`. Give it, or solve for it.")
    setting = read_setting(scene, laws, motors, tolerance)
    held, guessed = _numbers("hold", hold), _numbers("guess", guess)

    def request_for(driven: list[str]) -> Request:
        given = {name: law for name, law in setting.torques.items() if name not in driven}
        return Request(held, guessed, given, setting.motors.laws, driven, setting.tolerance)

    found = search(setting.system, request := request_for(driven))
    # Wheels that agree only at the held angles need their steering driven.
    free = [name for name in held if name not in driven and name not in laws]
    if binding := binding_joints(found.balance, free):
        found = search(setting.system, request := request_for(driven + binding))
    found = _follow_features(setting, found, request)
    if found.fault:
        raise Error(
            f"No steady motion was found near the start. {found.fault} There may be none: hold "
            "fewer quantities, `drive` a joint, or give a nearer `guess`. nh.simulate shows what "
            "happens instead. For a motion that skids, give it `motors`, or first step the scene "
            "until it does. Ideal wheels cannot skid."
        )
    check_loads(setting.system, found.balance)
    warn_of_scraping(scene, setting.system, found.balance)
    return _motion(setting, found.balance, request)


def _follow_features(setting: Setting, found: Finding, request: Request) -> Finding:
    """A search keeps the parts of shapes and grounds that touch at its start.

    Others may touch where it ends, as when a flat tread has leaned onto one edge.
    """
    if not any(part.is_on_world for part in setting.system._parts):
        return found
    for _ in range(RESTARTS):
        if found.fault or found.balance.residual > request.tolerance:
            return found
        motion = _motion(setting, found.balance, request)
        again = present_balance(motion.system, motion.torques, request.motors, request.tolerance)
        if again.residual <= request.tolerance:
            return found
        guess = {name: motion[name] for name in request.guess}
        found = search(motion.system, replace(request, guess=guess))
    if found.fault or found.distance < SLOP:  # An edge so near its ground may count either way.
        return found
    return found._replace(fault=f"Where it ended, other parts touch, and {again.describe()}")


def read_setting(scene: Any, torques: Any, motors: Any, tolerance: Any) -> Setting:
    """A steady motion supplies its torques, motors and tolerance, where no others are given."""
    laws = as_mapping("torques", torques)
    for name, law in laws.items():
        if callable(law) and not arguments.takes_arguments(law, 1):
            raise InputError(
                f"The torque function of {name} must take one dict of the named quantities, as in "
                f'lambda x: -5 * x["{name}"].'
            )
    if isinstance(scene, SteadyMotion):
        inherited = Setting(
            scene.system, {**scene.torques}, scene._motors, scene._tolerance, scene._held
        )
    else:
        inherited = Setting(as_system(scene), {}, NO_MOTORS, TOLERANCE)
        warn_of_other_drives(inherited.system)
    given = inherited.motors if motors is None else read_motors(inherited.system, motors)
    return inherited._replace(
        system=throttled(inherited.system, given.inputs),
        torques={**inherited.torques, **laws},
        motors=given,
        tolerance=inherited.tolerance
        if tolerance is None
        else arguments.positive("tolerance", tolerance),
    )


def _numbers(argument: str, given: Any) -> dict[str, float]:
    pairs = as_mapping(argument, given).items()
    return {name: arguments.number(f"{argument}[{name!r}]", value) for name, value in pairs}


def _settle_voltages(balance: Balance, internal: Array) -> None:
    """Fill in the voltages of commanded DC motors, which the search leaves out."""
    space = balance.reduced.space
    if space.snapshot.dc_motors:
        balance.reduced.present_grip(balance.x)
        voltages = steady_voltages(space).values()
        for place, voltage in zip(space.arrays["dc_motors"]["state"], voltages, strict=True):
            if place >= 0:
                internal[place] = voltage


def _motion(setting: Setting, balance: Balance, request: Request) -> SteadyMotion:
    chart = balance.reduced.chart
    state, extra = np.split(balance.x, [chart.count])
    torques = {
        **request.torques,
        **{name: float(extra[chart.joints[name]]) for name in request.drive},
    }
    _settle_voltages(balance, state[chart.internal])
    internal = state[chart.internal][np.argsort(chart.places)]
    system = setting.system.with_state(*chart.state(state), internal=internal)
    return SteadyMotion(
        dict(zip(chart.names, state.tolist(), strict=True)),
        torques,
        system,
        request.tolerance,
        setting.motors,
        tuple(request.hold),
    )
