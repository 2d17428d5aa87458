"""What all contacts share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..dynamics.touch import shapes
from ..errors import Error, InputError
from ..model import kinds
from ..model.arrays import Array, Triple
from ..model.bodies import Body
from ..model.readings import STATES, ContactReading
from ..model.touches import GroundSpec, RowSpec, TouchSpec
from . import arguments
from .friction import Friction, Law, as_law, follows_pybullet
from .grounds import Ground, as_ground
from .normal_spring import RIGID

# Below this sine between its axis and the ground's normal, a rim or blade has no direction.
LEAST_SINE = 1e-4


@dataclass(frozen=True)
class Site:
    """Where a contact is being added."""

    body: Body
    link: int
    ground: GroundSpec
    label: str
    # Gives a point of the ground's plane and its normal, in the link's URDF frame as it stands now.
    find_plane: Callable[[], tuple[Array, Array]]

    def touch(self, rows: tuple[RowSpec, ...], **geometry: Any) -> TouchSpec:
        return TouchSpec(self.body.id, self.link, self.ground, rows, self.label, **geometry)

    def sphere(self, rows: tuple[RowSpec, ...], center: Triple, radius: float) -> TouchSpec:
        self.require_room(radius)
        radii = (radius, 0.0, 0.0)
        return self.touch(
            rows, shape=shapes.SPHERE, center=center, radii=radii, size=radius, radius=radius
        )

    def require_room(self, radius: float) -> None:
        """Refuse a shape too large for a hollow ground, which it would touch in two places."""
        if 0.0 < -self.ground.radius <= radius:
            hollow = "sphere" if self.ground.kind == kinds.SPHERE else "cylinder"
            raise InputError(
                f"{self.label} has a radius of curvature of {radius:g} m and cannot roll inside a "
                f"{hollow} of radius {-self.ground.radius:g} m. Make the {hollow} larger."
            )


class Contact:
    """A rule between a link and a ground, and the base class of all contacts.

    Make one of its subclasses, and pass it to `nh.Scene.add`. To alter it, use `nh.Scene.change`,
    or remove it and add another.

    Its readings are in world axes, at the present instant. They raise an `nh.Error` while it is in
    no scene. Where statics leaves the forces open, as under four rigid wheels, they are shared by
    least norm.

    `slip_ratio`, `slip_angle`, `load` and `camber` are what a tyre law's `forces` takes. Forward is
    the vehicle's, whichever way a wheel's `axis` points. For a ball it is where its centre goes,
    and for an `nh.OmniWheel` it is along the touching roller. Where a contact touches in several
    places, their loads add up, and weight the mean of the other three.

    Its link stops colliding with its floor in Bullet. That is the ground's own link, any static
    link whose top is within 2 mm of its plane, or on `nh.World` the grounds near it. It warns once
    in these cases:

    - It stands on the default plane or a body's flat top, and the real ground is lower or has
      ended. Or pybullet's own contact has carried it for a second. Pass `ground=nh.World()`.
    - It stands on a plane whose floors differ in friction, of which it feels only one.
    - It is a thin rim, and its link's shape has sunk by a tenth of its radius. Give it a profile.
    - It is ideal, and joint torques push where no motion is allowed, as in skid steering. A moving
      robot's torque control, or motors weaker than a tenth of its weight, do not show this.

    Args:
        body: pybullet's id.
        link: The link that touches.
        ground: What it stands on. None is the endless plane z = 0, whether or not a floor is
            loaded. A body id is that body's flat top, as an endless plane, or its true shape if it
            has no flat top. Or give an `nh.World`, `nh.Plane`, `nh.SphereSurface`,
            `nh.CylinderSurface` or `nh.HeightSurface`.
        friction: None makes it ideal: it never slips or lifts off, so it can pull. A number is a
            Coulomb coefficient. A law is an `nh.Coulomb`, `nh.Brush`, `nh.LinearSlip` or
            `nh.MagicFormula`. "pybullet" follows the coefficients of the link and its floor, and
            the attribute then holds the present law. As in Bullet, lateral friction and restitution
            are products of the two. Rolling and spinning friction are each surface's own times the
            other's lateral friction, summed. With no floor loaded, the ground's lateral friction
            counts as 1.

    Examples:
        >>> left.state, round(left.gap, 9), left.point.round(3)
        ('gripping', 0.0, array([0. , 0.2, 0. ]))
        >>> round(left.load + right.load + caster.load, 4)  # the robot's weight
        41.6925
    """

    _normal_spring = RIGID

    def __init__(self, body: int, link: int | str, ground: Ground, friction: Friction) -> None:
        self.body = arguments.body_id(body)
        self.link = arguments.link_key(link)
        self.ground = as_ground(ground)
        self.friction = as_law(friction)
        self._follows_pybullet = follows_pybullet(friction)
        self._friction_link: int | None = None  # whose coefficients apply, if not `link`'s
        self._lift = 0.0  # by which a caster's contact is above its shape
        self._reader: Callable[[Contact], ContactReading] | None = None

    def _check_law(self, law: Law) -> None:
        """Refuse a law that the contact's rows cannot represent."""

    def _touches(self, site: Site) -> list[TouchSpec]:
        """The geometry and the rows."""
        raise NotImplementedError

    def _read(self) -> ContactReading:
        if self._reader is None:
            raise Error(
                f"This {type(self).__name__} is in no scene: it was never added, or it or its "
                "body was removed. Pass it to scene.add()."
            )
        return self._reader(self)

    @property
    def force(self) -> Array:
        """The ground's force on the body, in N, of shape (3,)."""
        return self._read().force

    @property
    def torque(self) -> Array:
        """The ground's moment on the body about `point`, in N m, of shape (3,).

        It comes from rolling and spinning resistance, from a tyre's moments, or from touching in
        several places.
        """
        return self._read().torque

    @property
    def point(self) -> Array:
        """The body's point that touches the ground or is nearest to it, in m, of shape (3,).

        Of several, it is their mean.
        """
        return self._read().point

    @property
    def slip(self) -> Array:
        """That point's velocity over the ground, in m/s, of shape (3,).

        Only directions that the contact resists count, so gliding along a blade or across rollers
        is no slip.
        """
        return self._read().slip

    @property
    def gap(self) -> float:
        """The height of `point` above the ground, in m."""
        return float(self._read().gap)

    @property
    def state(self) -> str:
        """One of "gripping", "sliding" and "airborne".

        A contact with no friction slides. A tyre grips below the peak of its force. Any other that
        grips slips by less than 5e-9 m/s, beyond what a URDF's rounded angles force on it.
        """
        return STATES[int(self._read().state)]

    @property
    def slip_ratio(self) -> float:
        """(rolling speed - forward speed) / |forward speed|: -1 for a wheel that skids forward.

        It is 0 in the air. A speed below 1 mm/s divides as if it were that, so a wheel that spins
        on the spot at 1 m/s reads 1000. A .tir tyre rolls on its effective radius.
        """
        return float(self._read().slip_ratio)

    @property
    def slip_angle(self) -> float:
        """atan(slip to the left / |forward speed|), in rad, with the limits of `slip_ratio`."""
        return float(self._read().slip_angle)

    @property
    def load(self) -> float:
        """The part of `force` along the ground's normal, in N. It is negative in a pull."""
        return float(self._read().load)

    @property
    def camber(self) -> float:
        """A wheel's lean from the ground's normal, in rad: positive with its top to the right.

        Other shapes read 0.
        """
        return float(self._read().camber)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and (name in vars(self) or name in RIGID._fields):
            raise InputError(
                f"A contact's {name} cannot be assigned. Use scene.change, or add a new contact."
            )
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_reader": None}

    def __repr__(self) -> str:
        own = [
            f"{k}={x!r}"
            for k, x in vars(self).items()
            if k[0] != "_" and k not in ("body", "link") and (k != "profile" or x)
        ]
        return f"{type(self).__name__}({self.body}, {self.link!r}, {', '.join(own)})"
