"""The scene: contacts on pybullet bodies, and the step."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeVar, overload

from .analysis.system.part import Part
from .analysis.system.system import System
from .bullet.client import Client, Settings
from .bullet.drawing import Drawing
from .bullet.floors import Floors, lateral_friction
from .contacts import Contact, arguments
from .contacts.grounds import Ground, as_ground
from .coupling.binding import resolve_ground
from .coupling.island import Island
from .coupling.kernels import commands
from .coupling.lock_watch import LockWatch
from .coupling.roster import Roster
from .coupling.wheel_checks import (
    refuse_repeats,
    warn_of_unequal_floors,
    warn_of_unequal_radii,
)
from .errors import Error, InputError
from .model.readings import ContactReading
from .text import quoted
from .wheels import BULLET_FRICTION, declare_wheels

C = TypeVar("C", bound=Contact)


class Scene:
    """Contacts on the bodies of one pybullet client. Call `step` in place of `stepSimulation`.

    `client` is a client id or a `BulletClient`; the default is client 0. `substeps` fixes the
    number of RK4 steps in each of pybullet's, which is otherwise automatic. `keep_damping` leaves
    Bullet's own damping on the bodies.
    """

    def __init__(
        self, client: Any = None, *, substeps: int | None = None, keep_damping: bool = False
    ) -> None:
        self._substeps = 0 if substeps is None else arguments.substeps(substeps)
        self._client = Client(client)
        self._roster = Roster(self._client, self._substeps, bool(keep_damping))
        self._time, self._closed = 0.0, False
        self._lock_watch = LockWatch()
        self._drawing = Drawing(self._client)

    @property
    def client(self) -> int:
        """pybullet's client id."""
        return self._client.id

    @property
    def time(self) -> float:
        """The seconds that this scene has stepped."""
        return self._time

    @property
    def contacts(self) -> tuple[Contact, ...]:
        if not self._closed and self._client.connected:
            self._catch_up()
        return tuple(binding.contact for binding in self._roster.bindings)

    def step(self, steps: int = 1) -> None:
        """Advance all of pybullet's world by `steps` of its time step."""
        if type(steps) is not int or not 0 <= steps < 2**63:
            steps = arguments.integer("steps", steps, 0)
        settings = self._catch_up()
        if steps and not self._roster.checked:
            self._roster.warn_of_neglected_bodies()
        for _ in range(steps):
            self._step(settings)

    def _step(self, settings: Settings) -> None:
        islands, time = self._roster.islands, self._time

        # 1. Read the state, assemble it if the user moved it, and plan the mirrors.
        self._follow_grounds(settings)
        for island in [island for island in islands if island.adopt(commands.PREPARE, time)]:
            island.write_state()
        try:
            # 2. Mirror the contacts inside Bullet.
            for island in islands:
                island.mirrors.install()
            # 3. Let Bullet step, and read what came of it.
            self._client.step(settings, self._roster.sweeps)
            for island in islands:
                island.read_outcome()
        finally:
            for island in islands:
                island.mirrors.remove()

        # 4 and 5. Find the outside forces, integrate the DAE, and write the state back.
        self._time = time + settings.time_step
        _finish_all(islands, time)
        self._lock_watch.after_step(islands)
        if self._drawing.is_on:
            self._redraw()

    @overload
    def add(self, contact: C, /) -> C: ...
    @overload
    def add(self, contact: Contact, second: Contact, /, *more: Contact) -> tuple[Contact, ...]: ...
    def add(self, contact: Contact, /, *more: Contact) -> Contact | tuple[Contact, ...]:
        """Add contacts, all or none, and return them.

        Ideal contacts at once move their body onto the ground and take out its slip.
        """
        self._add([contact, *more], [])
        return (contact, *more) if more else contact

    def add_wheels(
        self,
        body: int,
        *,
        links: Iterable[int | str] | None = None,
        ground: Ground = None,
        friction: Any = BULLET_FRICTION,
        overrides: Mapping[int | str, Mapping[str, Any]] | None = None,
    ) -> list[Contact]:
        """Find a robot's wheels and casters by their shapes, and add and return their contacts.

        By default each has the friction that pybullet would use, the link's times the ground's;
        `friction=None` makes them ideal. `links` names the wheels instead of searching, and
        `overrides` maps a link to arguments for its contact.
        """
        self._catch_up(floors=False)
        lookup = self._roster.lookup()
        body = lookup(arguments.body_id(body)).id
        surface, spec = resolve_ground(self._client, as_ground(ground), lookup)
        grips = [lateral_friction(self._client, each) for each in Floors(self._client).of(spec)]
        contacts = declare_wheels(
            self.client,
            body,
            links=links,
            ground=None if ground is None else surface,
            friction=friction,
            overrides=overrides,
            floor_friction=grips[0] if grips else 1.0,
        )
        refuse_repeats(self._roster.bindings, contacts, lookup(body).model, spec)
        self._add(contacts, [])
        if friction is BULLET_FRICTION:
            warn_of_unequal_floors(grips)
        return contacts

    def include(self, body: int) -> None:
        """Integrate a body as exactly as the others, although it has no contact."""
        self._add([], [arguments.body_id(body)])

    def remove(self, contact: Contact | int) -> None:
        """Remove a contact, or undo `include` for a body id."""
        self._catch_up(floors=False)
        roster = self._roster
        bindings = [binding for binding in roster.bindings if binding.contact is not contact]
        included = [body for body in roster.included if not _is_same_id(body, contact)]
        if (bindings, included) == (roster.bindings, roster.included):
            raise InputError(
                f"{quoted(contact)} is not in this scene. See scene.contacts for what is."
            )
        roster.keep(bindings, included, self._time)
        self._redraw()

    def energy(self) -> float:
        """The bodies' kinetic and gravitational energy. Height counts from the origin."""
        return sum((island.energy(self._time) for island in self._present_islands()), 0.0)

    def system(self) -> System:
        """The equations of motion at the present state, as an object that needs no pybullet."""
        self._follow_world()
        contacts = [binding.contact for binding in self._roster.bindings]
        numbers = {contact: number for number, contact in enumerate(contacts)}
        parts = []
        for island in self._roster.islands:
            island.adopt(commands.ADOPT, self._time)
            touches = {numbers[contact]: own for contact, own in island.touches.items()}
            customs = [numbers[binding.contact] for binding in island.bindings if binding.custom]
            parts.append(Part(island.snapshot(self._time), touches, customs))
        return System(parts, contacts, self._substeps)

    def draw(self, on: bool = True, *, force_scale: float | None = None) -> None:
        """Show contact points, forces and trails in pybullet's GUI, now and as the scene steps.

        `force_scale` is in m/N; by default a contact's share of the weight is as long as its link.
        `draw(False)` clears the drawing. Without a GUI this does nothing.
        """
        self._catch_up()
        scale = None if force_scale is None else arguments.positive("force_scale", force_scale)
        if on and self._client.has_window:
            self._drawing.switch_on(scale)
            self._redraw()
        else:
            self._drawing.switch_off()

    def refresh(self) -> None:
        """Read all models again and look for floors. Only a floor that was moved needs this."""
        self._require_open()
        self._client.settings()
        self._roster.catch_up(self._time, reload=True)

    def close(self) -> None:
        """Remove all contacts, and undo what they changed in pybullet."""
        if not self._closed:
            self._closed = True
            self._roster.dismiss()
            if self._client.connected:
                self._drawing.clear()

    def __enter__(self) -> "Scene":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _add(self, contacts: list[Contact], bodies: list[int]) -> None:
        self._catch_up(floors=False)
        for index, contact in enumerate(contacts):
            if not isinstance(contact, Contact):
                raise InputError(
                    f"scene.add takes contacts, such as nh.Disc(...), not {contact!r}."
                )
            if contact._reader is not None or contact in contacts[:index]:
                raise InputError(f"{contact!r} is in a scene already. Remove it there first.")
        self._roster.add(contacts, bodies, self._time)
        for contact in contacts:
            contact._reader = self._read
        warn_of_unequal_radii(self._roster.islands, contacts)

    def _redraw(self) -> None:
        if self._drawing.is_on and self._drawing.is_due(self._time, self._sites()):
            readings = {
                (binding.contact, binding.link): island.read(binding.contact, self._time)
                for island in self._present_islands()
                for binding in island.bindings
            }
            self._drawing.show(self._time, readings)

    def _sites(self) -> set[tuple[Contact, int]]:
        return {(binding.contact, binding.link) for binding in self._roster.bindings}

    def _require_open(self) -> None:
        if self._closed:
            raise Error("This scene is closed. Make a new nh.Scene.")

    def _catch_up(self, floors: bool = True) -> Settings:
        self._require_open()
        settings, roster = self._client.settings(), self._roster
        if not roster.bodies_are_unchanged() or (floors and not roster.world_is_unchanged()):
            roster.catch_up(self._time)
        return settings

    def _follow_grounds(self, settings: Settings) -> None:
        anchors = {body.id: body.read_anchor() for body in self._roster.anchored}
        for island in self._roster.islands:
            island.follow(settings, anchors, self._time)

    def _follow_world(self) -> None:
        """Notice what the user changed through pybullet since the last step."""
        self._follow_grounds(self._catch_up())

    def _present_islands(self, contact: Contact | None = None) -> list[Island]:
        """The islands, or the one with a contact, brought to pybullet's present state."""
        self._follow_world()
        islands = [i for i in self._roster.islands if contact is None or contact in i.touches]
        for island in islands:
            if island.adopt(commands.ADOPT, self._time):
                island.write_state()
        return islands

    def _read(self, contact: Contact) -> ContactReading:
        islands = self._present_islands(contact)
        return islands[0].read(contact, self._time) if islands else contact._read()


def _is_same_id(body: int, given: object) -> bool:
    return isinstance(given, Integral) and body == given


def _finish_all(islands: list[Island], time: float) -> None:
    """One island's failure must not leave the others with Bullet's rough step."""
    failure = None
    for island in islands:
        try:
            island.finish(time)
        except BaseException as error:
            failure = failure or error
    if failure:
        raise failure
