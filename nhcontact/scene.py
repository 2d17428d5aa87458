"""The scene: contacts on pybullet bodies, and the step."""

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from numbers import Integral
from typing import Any, TypeVar, cast, overload

from numpy.typing import ArrayLike

from .analysis.system.system import System
from .bullet.client import Client
from .bullet.surfaces import read_surface
from .bullet.watched import LOCK
from .contacts import Contact, DCMotor, Spring, arguments
from .contacts.cushion import Given, as_cushion
from .contacts.friction import PYBULLET, follows_pybullet
from .contacts.grounds import Ground, as_ground, world_or_plane
from .coupling.binding import resolve_ground
from .coupling.changes import change
from .coupling.island import Island
from .coupling.stepper import Stepper
from .coupling.systems import make_system, read_system_state, write_internal_states
from .coupling.wheel_checks import (
    refuse_repeats,
    warn_of_unequal_floors,
    warn_of_unequal_radii,
)
from .errors import InputError
from .model.arrays import Array
from .text import quoted
from .wheels.declare import declare_wheels

Member = Contact | Spring | DCMotor
C = TypeVar("C", bound=Member)
F = TypeVar("F", bound=Callable[..., Any])


def _locked(method: F) -> F:
    """In real-time mode, another thread steps the scene."""

    @wraps(method)
    def locked(*args: Any, **kwargs: Any) -> Any:
        with LOCK:
            return method(*args, **kwargs)

    return cast(F, locked)


class Scene:
    """Contacts on the bodies of one pybullet client. Call `step` in place of `stepSimulation`.

    After `nh.install()`, the two are the same.

    `client` is a client id or a `BulletClient`; the default is client 0. `substeps` fixes the
    number of RK4 steps in each of pybullet's, which is otherwise automatic. `keep_damping` leaves
    Bullet's own damping on the bodies.
    """

    def __init__(
        self, client: Any = None, *, substeps: int | None = None, keep_damping: bool = False
    ) -> None:
        count = 0 if substeps is None else arguments.substeps(substeps)
        self._owner = client  # A BulletClient disconnects when it is collected.
        with LOCK:
            self._take(Stepper(Client(client), count, bool(keep_damping)))
            if self._client.watched:
                self._client.watched.host.adopt(self._stepper)

    def _take(self, stepper: Stepper) -> None:
        self._stepper, self._client, self._roster = stepper, stepper.client, stepper.roster
        stepper.scene = weakref.ref(self)

    @property
    def client(self) -> int:
        """pybullet's client id."""
        return self._client.id

    @property
    def time(self) -> float:
        """The seconds that this scene has stepped."""
        return self._stepper.time

    @property
    @_locked
    def contacts(self) -> tuple[Contact, ...]:
        if self._stepper.is_open and self._client.connected:
            self._stepper.catch_up()
        return tuple(binding.contact for binding in self._roster.bindings)

    @property
    @_locked
    def springs(self) -> tuple[Spring, ...]:
        if self._stepper.is_open and self._client.connected:
            self._stepper.catch_up()
        return tuple(self._roster.springs)

    @property
    @_locked
    def motors(self) -> tuple[DCMotor, ...]:
        """The DC motors that were added, and whose bodies are still there."""
        if self._stepper.is_open and self._client.connected:
            self._stepper.catch_up()
        return tuple(self._roster.motors)

    @property
    @_locked
    def solver_counts(self) -> dict[str, int]:
        """What the solver has done in this scene's steps.

        The keys are `exact_substeps`, `convex_steps`, `events`, `impacts`, `newton_iterations` and
        `unconverged_solves`.
        """
        counts = self._roster.counts
        return {name: int(counts[name][0]) for name in counts.dtype.names or ()}

    def step(self, steps: int = 1) -> None:
        """Advance all of pybullet's world by `steps` of its time step."""
        if type(steps) is not int or not 0 <= steps < 2**63:
            steps = arguments.integer("steps", steps, 0)
        if supervised := self._stepper.supervised_step:
            for _ in range(steps):
                supervised()
        else:
            self._stepper.step(steps)

    @overload
    def add(self, contact: C, /) -> C: ...
    @overload
    def add(self, contact: C, second: C, /, *more: C) -> tuple[C, ...]: ...
    def add(self, contact: Member, /, *more: Member) -> Member | tuple[Member, ...]:
        """Add contacts, springs and DC motors, all or none, and return them.

        Ideal contacts at once move their body onto the ground and take out its slip.
        """
        self._add([contact, *more], [])
        return (contact, *more) if more else contact

    @_locked
    def add_wheels(
        self,
        body: int,
        *,
        links: Iterable[int | str] | None = None,
        ground: Ground = None,
        friction: Any = PYBULLET,
        overrides: Mapping[int | str, Mapping[str, Any]] | None = None,
        profile: ArrayLike | str | None = None,
        stiffness: Given = None,
        damping: Given = None,
    ) -> list[Contact]:
        """Find a robot's wheels and casters by their shapes, and add and return their contacts.

        By default they roll on `World()`, or on the plane z = 0 while there is nothing to stand on,
        and each has the friction that pybullet would use, the link's times the ground's;
        `friction=None` makes them ideal. `links` names the wheels instead of searching, and
        `overrides` maps a link to arguments for its contact. `profile` gives each wheel that of a
        `Disc`, such as "pybullet" for its true shape, in place of a thin rim. `stiffness` and
        `damping` make each a tyre that gives, as they do a `Disc`.
        """
        cushion = as_cushion(stiffness, damping)
        self._stepper.catch_up(floors=False)
        lookup = self._roster.lookup()
        body = lookup(arguments.body_id(body)).id
        chosen = world_or_plane() if ground is None else as_ground(ground)
        surface, spec = resolve_ground(self._client, self._roster.scenery, chosen, lookup)
        contacts = declare_wheels(
            self.client,
            body,
            links=links,
            ground=surface,
            friction=friction,
            overrides=overrides,
            profile=profile,
            cushion=cushion,
        )
        refuse_repeats(self._roster.bindings, contacts, lookup(body).model, spec)
        self._add(contacts, [])
        if follows_pybullet(friction) and not self._roster.bindings[-1].is_on_world:
            floors = self._roster.bindings[-1].floors
            warn_of_unequal_floors([read_surface(self._client, each).lateral for each in floors])
        return contacts

    @_locked
    def change(self, body: int, link: int | str, **values: Any) -> None:
        """Set parameters of a link, its joint, its contacts, springs or DC motor, all or none.

        For example, `scene.change(robot, "left_wheel", radius=0.11, friction=0.6)`. The motion goes
        on from where it is. The names are those of `Plant.parameters`.
        """
        if self._stepper.supervised_step and self._client.watched:
            self._client.watched.host.scene()  # It may have a robot to take.
        change(self._stepper, body, link, values)

    def include(self, body: int) -> None:
        """Integrate a body as exactly as the others, although it has no contact."""
        self._add([], [arguments.body_id(body)])

    @_locked
    def remove(self, contact: Member | int) -> None:
        """Remove a contact, a spring or a DC motor, or undo `include` for a body id."""
        self._stepper.catch_up(floors=False)
        roster = self._roster
        bindings = [binding for binding in roster.bindings if binding.contact is not contact]
        included = [body for body in roster.included if not _is_same_id(body, contact)]
        springs = {each: spec for each, spec in roster.springs.items() if each is not contact}
        is_same = (bindings, included, springs) == (
            roster.bindings,
            roster.included,
            roster.springs,
        )
        if is_same and contact not in roster.motors:
            raise InputError(
                f"{quoted(contact)} is not in this scene. See scene.contacts, scene.springs and "
                "scene.motors for what is."
            )
        roster.springs = springs
        roster.hold_motors(roster.motors.without(lambda motor: motor is contact))
        roster.keep(bindings, included, self._stepper.time)
        self._stepper.redraw()

    @_locked
    def energy(self) -> float:
        """Kinetic, gravitational and the springs' energy. Height counts from the origin."""
        return sum((island.energy(self._stepper.time) for island in self._present_islands()), 0.0)

    @_locked
    def system(self, *, complete: bool = False) -> System:
        """The equations of motion at the present state, as an object that needs no pybullet.

        It has the bodies and loops that `createConstraint` joins. `complete` adds the joints'
        limits, damping and gears and, after `nh.install()`, their motors with the last commands.
        """
        return make_system(self._stepper, complete)

    @_locked
    def draw(self, on: bool = True, *, force_scale: float | None = None) -> None:
        """Show contact points, forces and trails in pybullet's GUI, now and as the scene steps.

        `force_scale` is in m/N; by default a contact's share of the weight is as long as its link.
        `draw(False)` clears the drawing. Without a GUI this does nothing.
        """
        self._stepper.catch_up()
        scale = None if force_scale is None else arguments.positive("force_scale", force_scale)
        if on and self._client.has_window:
            self._stepper.drawing.switch_on(scale)
            self._stepper.redraw()
        else:
            self._stepper.drawing.switch_off()

    @_locked
    def refresh(self) -> None:
        """Read all models again and look for floors. See the manual for what needs this."""
        self._stepper.catch_up(reload=True)

    @_locked
    def close(self) -> None:
        """Remove all contacts, and undo what they changed in pybullet."""
        self._stepper.close()

    def __enter__(self) -> "Scene":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @_locked
    def _add(self, members: Sequence[Member], bodies: list[int]) -> None:
        self._stepper.catch_up(floors=False)
        seen: set[Member] = set()
        for member in members:
            if isinstance(member, Contact):
                is_taken = member._reader is not None
            elif isinstance(member, DCMotor):
                is_taken = member._listener is not None
            elif isinstance(member, Spring):
                is_taken = member in self._roster.springs
            else:
                raise InputError(
                    "scene.add takes contacts, such as nh.Disc(...), and springs and DC motors, "
                    f"not {member!r}."
                )
            if is_taken or member in seen:
                raise InputError(f"{member!r} is in a scene already. Remove it there first.")
            seen.add(member)
        contacts = [member for member in members if isinstance(member, Contact)]
        springs = [member for member in members if isinstance(member, Spring)]
        motors = [member for member in members if isinstance(member, DCMotor)]
        self._roster.add(contacts, bodies, self._stepper.time, springs, motors)
        for contact in contacts:
            contact._reader = self._stepper.read
        warn_of_unequal_radii(self._roster.islands, set(contacts))

    @_locked
    def _read_state(self) -> tuple[tuple[int, ...], Array]:
        """Of the system that `system` would make."""
        return read_system_state(self._stepper)

    @_locked
    def _write_internal(self, system: System) -> None:
        write_internal_states(self._stepper, system)

    def _present_islands(self) -> list[Island]:
        return self._stepper.present_islands()


def face_of(stepper: Stepper) -> Scene:
    """A stepper may outlive the Scene that made it, or have been made without one."""
    if (scene := stepper.scene()) is None:
        scene = Scene.__new__(Scene)
        scene._take(stepper)
    return scene


def _is_same_id(body: int, given: object) -> bool:
    return isinstance(given, Integral) and body == given
