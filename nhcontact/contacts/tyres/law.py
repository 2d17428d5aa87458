"""What all tyre laws share."""

import math
from collections.abc import Collection
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...dynamics import tyre_curves
from ...dynamics.compiled.memory import dtype_of
from ...dynamics.tyres import laws
from ...errors import InputError
from ...model import kinds
from ...model.arrays import Array
from ...model.touches import RowSpec, TyreSpec
from ...text import quoted

_STEEPEST = 1.571  # rad: a right angle, as files round it
MOMENTS = (kinds.PITCH, kinds.ROLL, kinds.SPIN)


class Traits(NamedTuple):
    """What a law asks of its contact."""

    has_moments: bool = False
    relaxes: bool = False
    is_round: bool = True  # It is the same in all directions.

    @property
    def needs_heading(self) -> bool:
        return self.has_moments or self.relaxes or not self.is_round


class Forces(NamedTuple):
    """The ground's force on a tyre and its moment about the contact point: a named tuple.

    Each field has the shape to which the arguments of `forces` broadcast.

    Attributes:
        fx: Forward, in N. It has the sign of the slip ratio.
        fy: To the left, in N. A positive slip angle or camber makes it negative.
        mx: The overturning moment, in N m.
        my: The rolling resistance, in N m.
        mz: The aligning moment, in N m. A positive slip angle makes it positive.

    Examples:
        >>> fx, fy, mx, my, mz = nh.LinearSlip(1000, trail=0.05).forces(0, 0.01, 100)
        >>> print(fy.round(2), mz.round(2))
        -10.0 0.5
    """

    fx: Array
    fy: Array
    mx: Array
    my: Array
    mz: Array


class TyreLaw:
    """What `nh.Brush`, `nh.LinearSlip` and `nh.MagicFormula` share: slip and load give a force.

    Pass one as a `friction`. It cannot be assigned to, but each of its arguments is a parameter for
    `nh.Scene.change` and `nh.Plant`.

    The axes are ISO's: x along the wheel's heading, y to the left and z up. Forward is the base
    link's +x, or its +y where the axles lie along x, whichever way a joint's axis points.

    Examples:
        >>> tyre = nh.Brush(1.0)
    """

    _NUMBER: ClassVar[int]  # in `dynamics.tyres.laws`

    def forces(
        self,
        slip_ratio: ArrayLike,
        slip_angle: ArrayLike,
        load: ArrayLike,
        camber: ArrayLike = 0.0,
        *,
        speed: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
    ) -> Forces:
        """Work out the steady forces and moments.

        The arguments are numbers or arrays, and broadcast against each other.

        Args:
            slip_ratio: The rolling speed less the forward speed, over the size of the latter. It is
                positive when the wheel drives, and -1 when it is locked.
            slip_angle: Of the centre's velocity, to the left of the heading, from -pi/2 to pi/2.
            load: The normal force, in N. With none, all forces are 0.
            camber: The lean of the wheel's top to the right, from -pi/2 to pi/2.
            speed: The forward speed, in m/s. By default it rolls forward, at a file's `LONGVL`. In
                reverse, the trail and my change their sign.
            pressure: In Pa, by default the law's own. Only files of version 6 depend on it.

        Returns:
            `fx, fy, mx, my, mz`, in N and N m.

        Raises:
            InputError: It is a `Brush` whose friction is "pybullet", and no scene has given it any.

        Examples:
            >>> tyre.forces([[0.0], [0.1]], np.linspace(-0.2, 0.2, 41), 4000).fy.shape
            (2, 41)
        """
        given = {"slip_ratio": slip_ratio, "slip_angle": slip_angle, "load": load, "camber": camber}
        given |= {k: x for k, x in (("speed", speed), ("pressure", pressure)) if x is not None}
        points = self._points(given)
        return Forces(*(points[name] + 0.0 for name in Forces._fields))

    def _points(self, given: dict[str, Any]) -> np.ndarray:
        """A table of `tyre_curves.Point`."""
        values = self._bare_values()
        inputs = _checked({"speed": values.get("LONGVL", 10.0)} | given)
        radius = values.get("UNLOADED_RADIUS", 1.0)
        return tyre_curves.evaluate(
            self._NUMBER, values, inputs, friction=self._friction(), radius=radius
        )

    def _values(self) -> dict[str, float]:
        """The fields of its kernel's `Values`."""
        raise NotImplementedError

    def _bare_values(self) -> dict[str, float]:
        """The values for `forces`, which leaves out what only a motion needs."""
        return self._values() | {"in_motion": 0.0}

    def _friction(self) -> float:
        """What its kernel gets as `Footprint.friction`."""
        raise NotImplementedError

    def _traits(self) -> Traits:
        raise NotImplementedError

    def _parameters(self) -> Collection[str]:
        return [name for name in vars(self) if name[0] != "_"]

    def _changed(self, values: dict[str, Any]) -> "TyreLaw":
        """The same law with other values of its parameters. It checks them."""
        raise NotImplementedError

    def _spec(self) -> TyreSpec:
        values, names = self._values(), dtype_of(laws.VALUES[self._NUMBER]).names or ()
        numbers = tuple(values[name] for name in names)
        return TyreSpec(self._NUMBER, numbers, self._traits().relaxes, names=names)

    def _without_tyre(self) -> Any:
        """The law of a wheel's side."""
        raise NotImplementedError

    def _rows(self, directions: tuple[int, ...], partners: tuple[int, ...]) -> tuple[RowSpec, ...]:
        if (limit := self._friction()) == 0.0:
            return ()
        forces = (
            RowSpec(kind, False, limit, limit, partner=partner, is_tyre=True)
            for kind, partner in zip(directions, partners, strict=True)
        )
        has_moments = self._traits().has_moments and len(directions) == 2
        moments = (RowSpec(x, False, math.inf, math.inf, is_tyre=True) for x in MOMENTS)
        return (*forces, *(moments if has_moments else ()))

    def _require_round(self, shape: str) -> None:
        if self._traits().needs_heading:
            raise InputError(
                f"{shape} has no heading, so its law must be the same in all directions, with no "
                f"camber, trail or relaxation. {self!r} is not. Give it such a law, or use a Disc."
            )

    def _require_no_moments(self, shape: str) -> None:
        if self._traits().has_moments:
            raise InputError(
                f"{shape} grips in one direction only, so its law can have no camber, trail or "
                f"moments, as {self!r} has. Leave those out, or use a Disc."
            )


def _checked(given: dict[str, Any]) -> dict[str, Array]:
    inputs = {name: _numbers(name, value) for name, value in given.items()}
    try:
        np.broadcast_shapes(*(x.shape for x in inputs.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {x.shape}" for name, x in inputs.items() if x.ndim)
        raise InputError(f"These shapes do not broadcast against each other: {shapes}.") from None
    for name in ("slip_angle", "camber"):
        if (most := np.abs(inputs[name]).max(initial=0.0)) > _STEEPEST:
            raise InputError(f"{name} is in radians, from -pi/2 to pi/2, but reaches {most:g}.")
    if (least := inputs["load"].min(initial=0.0)) < 0.0:
        raise InputError(f"load must be zero or positive, not {least:g}. It is the normal force.")
    if "pressure" in inputs and (least := inputs["pressure"].min(initial=1.0)) <= 0.0:
        raise InputError(f"pressure must be positive, not {least:g}.")
    return inputs | {"slip_angle": np.clip(inputs["slip_angle"], -math.pi / 2, math.pi / 2)}


def _numbers(name: str, value: Any) -> Array:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        raise InputError(
            f"{name} must be a finite number or an array of them, not {quoted(value)}."
        )
    return array.astype(float, copy=False)
