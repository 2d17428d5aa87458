"""Pacejka's Magic Formula: of four coefficients, or from a .tir file."""

import os
from collections.abc import Collection
from typing import Any

from ...dynamics.tyres import laws
from ...errors import InputError, warn
from ...model.parameters.records import altered
from ...model.tyres import POSITIVE_SCALES, RELAXATION_SCALES, SCALES
from ..arguments import non_negative, number, positive
from ..dry_friction import Coulomb
from .law import Traits, TyreLaw
from .tir_file import TirFile, read_tir


class MagicFormula(TyreLaw):
    """Pacejka's curve: force = load D sin(C atan(Bx - E (Bx - atan Bx))).

    x is the slip ratio, or the slip angle in rad. With both it is their hypotenuse, and the force
    opposes the slip. In a motion, the curve levels off between slips of 1.5 and 3. At rest it is
    dry friction. The contact can lift off.

    `nh.MagicFormula.load` reads the whole formula from a file.

    Args:
        B: The stiffness factor. B C D is the stiffness for a unit of load.
        C: The shape factor. Above 1, the curve has a peak.
        D: The peak, for a unit of load.
        E: The curvature factor, which is at most 1.
        friction: A factor on the peak, for another road. It leaves the stiffness, and does not
            follow pybullet's coefficients.
        relaxation: The distance that the tyre rolls while its force builds up, in m. It gives the
            wheel two internal states.

    Examples:
        >>> tyre = nh.MagicFormula(10, 1.9, 1.0, 0.97)
        >>> wheels = scene.add_wheels(load("car", (0, 5, 0)), friction=tyre)
        >>> print(tyre.forces(np.linspace(0, 1, 101), 0, 4000).fx.max().round())
        4000.0
    """

    _NUMBER = laws.MAGIC_FORMULA

    B: float
    C: float
    D: float
    E: float
    friction: float
    relaxation: float

    def __init__(
        self,
        B: float,
        C: float,
        D: float,
        E: float,
        *,
        friction: float = 1.0,
        relaxation: float = 0.0,
    ) -> None:
        vars(self).update(
            B=positive("B", B),
            C=positive("C", C),
            D=positive("D", D),
            E=number("E", E),
            friction=positive("friction", friction),
            relaxation=non_negative("relaxation", relaxation),
        )
        if self.E > 1.0:
            raise InputError(f"E must be at most 1, not {E}. Beyond that, the force turns round.")

    @staticmethod
    def load(path: str | os.PathLike[str], *, friction: float = 1.0) -> "FileFormula":
        """Read a tyre from a .tir file of version 5.2 (PAC2002), 6.1 or 6.2.

        The file may have up to 1 MB, and any line ends, letter case, encoding and `[UNITS]`. Tables
        and foreign sections are passed over. Turn slip, `LMUV`, `USE_MODE` and the belt's dynamics
        do not act. The shipped "car.tir" has typical numbers for a car of 1500 kg, and is fitted to
        no measurement.

        Declare the wheel with the unloaded radius. It rolls on the file's effective one, and is
        rigid along its normal unless you give its contact a `stiffness`.

        `forces` gives the file's own values, with the slip angle and the camber entering as angles.
        A motion differs from them in these ways:

        - On the other side of the vehicle from `TYRESIDE`, by default the left, the tyre is
          mirrored.
        - Below `VXLOW`, usually 1 m/s, its offsets, camber thrust, mx and mz fade out. Its rolling
          resistance does below 0.1 m/s.
        - Between slips of 1.5 and 3, as when a wheel spins at rest, it passes into dry friction.
        - Below 5 % of the nominal load and above `FZMAX`, taken as 2 to 3 times the nominal, its
          forces are in proportion to the load.
        - Beyond `CAMMIN` or `CAMMAX`, the camber counts as that limit.
        - A weight of combined slip is never negative.
        - If the file has no combined slip for a direction, a friction ellipse takes its place. With
          none for either, `forces` has the ellipse too, and this call warns.
        - On a wheel of another radius, its moments and relaxation lengths scale with that. The
          automatic scene warns if the radius or the load is far off.

        Args:
            path: The file.
            friction: A factor on the file's friction, for another road.

        Returns:
            The law, with the file's key figures.

        Raises:
            InputError: The file cannot be read or used. The message gives the line and the cause.

        Examples:
            >>> tyre = nh.MagicFormula.load(nh.urdf_path("car.tir"))
            >>> braking = tyre.forces(np.linspace(-1, 0, 101), 0, 4000).fx / 4000
            >>> print(braking.min().round(1), braking[0].round(1))  # at the peak, and locked
            -1.1 -0.8
        """
        law = FileFormula(read_tir(path), friction)
        if not any(law._file.combines):
            warn(
                f"{law.name} has no coefficients for combined slip, such as RBX1 and RBY1. A "
                "friction ellipse takes their place."
            )
        if law._file.values["LMUV"]:
            warn(f"{law.name} has LMUV, which does not act. Its friction does not fall with speed.")
        return law

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A law's {name} cannot be assigned. Use scene.change, or a new law.")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((self.friction, *self._values().values()))

    def __repr__(self) -> str:
        usual = {"friction": 1.0, "relaxation": 0.0}
        shown = (f"{name}={x!r}" for name, x in vars(self).items() if x != usual.get(name))
        return f"MagicFormula({', '.join(shown)})"

    def _values(self) -> dict[str, float]:
        return vars(self) | {"in_motion": 1.0}

    def _friction(self) -> float:
        return self.friction

    def _traits(self) -> Traits:
        return Traits(relaxes=self.relaxation > 0.0)

    def _changed(self, values: dict[str, Any]) -> "MagicFormula":
        return MagicFormula(**{name: values.get(name, x) for name, x in vars(self).items()})

    def _without_tyre(self) -> Coulomb:
        return Coulomb(self.friction * self.D)


class FileFormula(MagicFormula):
    """The tyre law that `nh.MagicFormula.load` returns. It has no B, C, D or E.

    Examples:
        >>> tyre = nh.MagicFormula.load(nh.urdf_path("car.tir"))
        >>> tyre.name, tyre.version, tyre.radius, tyre.coefficients["FNOMIN"] == tyre.nominal_load
        ('car.tir', '6.1', 0.316, True)
    """

    _NUMBER = laws.TIR

    _file: TirFile

    def __init__(self, file: TirFile, friction: float) -> None:
        vars(self).update(_file=file, friction=positive("friction", friction))

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return os.path.basename(self._file.path)

    @property
    def version(self) -> str:
        """One of "5.2", "6.1" and "6.2"."""
        return self._file.version

    @property
    def coefficients(self) -> dict[str, float]:
        """Each key that the formula uses, in SI units, with defaults for those that it lacks."""
        return dict(self._file.values)

    @property
    def radius(self) -> float:
        """The unloaded radius, in m."""
        return self._file.values["UNLOADED_RADIUS"]

    @property
    def nominal_load(self) -> float:
        """The file's `FNOMIN`, in N."""
        return self._file.values["FNOMIN"]

    @property
    def pressure(self) -> float | None:
        """In Pa, or None if the file's forces do not depend on it."""
        return self._file.values["INFLPRES"] or None

    def __repr__(self) -> str:
        road = "" if self.friction == 1.0 else f", friction={self.friction!r}"
        return f"MagicFormula.load({self._file.path!r}{road})"

    def _values(self) -> dict[str, float]:
        file = self._file
        return file.values | {
            "pressure": self.pressure or 0.0,
            "version": float(file.version),
            "side": file.side,
            "has_ellipse": float(not all(file.combines)),
            "relaxes": float(any(file.relaxes)),
            "in_motion": 1.0,
        }

    def _bare_values(self) -> dict[str, float]:
        return super()._bare_values() | {"has_ellipse": float(not any(self._file.combines))}

    def _traits(self) -> Traits:
        return Traits(has_moments=True, relaxes=any(self._file.relaxes), is_round=False)

    def _parameters(self) -> Collection[str]:
        return "friction", *SCALES, *(("pressure",) if self.pressure else ())

    def _changed(self, values: dict[str, Any]) -> "FileFormula":
        own = {
            name: (positive if name in POSITIVE_SCALES + RELAXATION_SCALES else number)(name, x)
            for name, x in values.items()
            if name in SCALES
        }
        if "pressure" in values:
            own["INFLPRES"] = positive("pressure", values["pressure"])
        file = altered(self._file, values=self._file.values | own)
        return FileFormula(file, values.get("friction", self.friction))

    def _without_tyre(self) -> Coulomb:
        own = self._file.values
        return Coulomb(self.friction * abs(own["PDY1"] * own["LMUY"]))
