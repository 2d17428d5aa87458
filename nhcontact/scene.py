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
from .contacts.friction import PYBULLET, follows_pybullet
from .contacts.grounds import Ground, as_ground, world_or_plane
from .contacts.normal_spring import Given, as_normal_spring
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
    """The contacts of one pybullet client, and the solver that steps them.

    After `nh.install()`, it takes the automatic scene's place, and `p.stepSimulation()` is its
    `step`. Otherwise it is a plain scene, and you must call `step` in place of
    `p.stepSimulation()`. Use one scene for each client. As a context manager, it closes itself.

    Its bodies never sleep, and lose pybullet's default damping of 0.04 and its limit of 100 on
    joint speeds. Their contacts' links stop colliding with their floors in Bullet.

    The manual's page on the plain scene has its main limits. Beyond those, Bullet's step sees only
    one edge of a flat tread. The first step after `restoreState` lacks the forces of the step
    before, so a run with friction does not repeat bit for bit. And at a friction of 10, a car whose
    steering makes its wheels fight may swing in speed by a tenth.

    Args:
        client: A client id or a `BulletClient`. The default is client 0.
        substeps: A fixed number of Runge-Kutta steps in each of pybullet's, up to 1,000,000. By
            default it takes as many as the motion needs.
        keep_damping: Whether the bodies keep pybullet's default linear and angular damping.

    Raises:
        InputError: The client is not connected.

    Examples:
        >>> installation = nh.install()
        >>> client = p.connect(p.DIRECT)
        >>> p.setGravity(0, 0, -9.81)
        >>> ball = p.loadURDF(nh.urdf_path("ball"), (0, 0, 0.1))
        >>> p.resetBaseVelocity(ball, (1, 0, 0), (0, 10, 0))
        >>> scene = nh.Scene()
        >>> contact = scene.add(nh.Ball(ball, radius=0.1))
        >>> scene.client, scene.time, len(scene.contacts), scene.springs, scene.motors
        (0, 0.0, 1, (), ())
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
        self._stepper, self._client, self._registry = stepper, stepper.client, stepper.registry
        stepper.scene = weakref.ref(self)

    @property
    def client(self) -> int:
        """pybullet's client id."""
        return self._client.id

    @property
    def time(self) -> float:
        """The time that this scene has stepped, in s. `restoreState` does not rewind it."""
        return self._stepper.time

    @property
    @_locked
    def contacts(self) -> tuple[Contact, ...]:
        """The contacts in force, in order. Each goes when its body or its ground is removed."""
        if self._stepper.is_open and self._client.connected:
            self._stepper.catch_up()
        return tuple(binding.contact for binding in self._registry.bindings)

    @property
    @_locked
    def springs(self) -> tuple[Spring, ...]:
        """The springs that were added, and whose bodies are still there."""
        if self._stepper.is_open and self._client.connected:
            self._stepper.catch_up()
        return tuple(self._registry.springs)

    @property
    @_locked
    def motors(self) -> tuple[DCMotor, ...]:
        """The DC motors that were added, and whose bodies are still there."""
        if self._stepper.is_open and self._client.connected:
            self._stepper.catch_up()
        return tuple(self._registry.motors)

    @property
    @_locked
    def solver_counts(self) -> dict[str, int]:
        """What the solver has done in this scene's steps, as a new dict.

        The keys are `exact_substeps`, `convex_steps`, `events`, `impacts`, `newton_iterations` and
        `unconverged_solves`.
        """
        counts = self._registry.counts
        return {name: int(counts[name][0]) for name in counts.dtype.names or ()}

    def step(self, steps: int = 1) -> None:
        """Advance all of pybullet's world, bodies without contacts too.

        It uses pybullet's time step and gravity. As in pybullet, an applied force or torque lasts
        for the first step only.

        Args:
            steps: How many time steps to take.

        Raises:
            SingularError: An ideal contact has come to a singular pose.
            UnsupportedError: The world has come to use something that nhcontact cannot integrate.
            Error: The motion has diverged. The body stays where the step began.

        Examples:
            >>> scene.step(240)
            >>> round(scene.time, 9), round(p.getBasePositionAndOrientation(ball)[0][0], 9)
            (1.0, 1.0)
        """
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
        """Add contacts, springs and DC motors, all or none.

        Ideal contacts at once move their body onto the ground and take the slip out of its
        velocity. They do so again whenever the program resets the body. Each member goes with its
        body, so add it again after `resetSimulation`.

        Args:
            contact: An `nh.Contact`, `nh.Spring` or `nh.DCMotor`.
            *more: Any others.

        Returns:
            The one member, or a tuple of several.

        Raises:
            InputError: A member is in a scene already, or its body or link is not there.
            AssemblyError: The ideal contacts cannot all touch their grounds.
            SingularError: An ideal contact is in a singular pose.
            UnsupportedError: The body is of a kind or a size that nhcontact cannot integrate.

        Examples:
            >>> other = p.loadURDF(nh.urdf_path("ball"), (0, 2, 0.5))
            >>> rolling = scene.add(nh.Ball(other, radius=0.1))
            >>> round(p.getBasePositionAndOrientation(other)[0][2], 9)  # It has been set down.
            0.1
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
        """Find a robot's wheels and casters by their collision shapes, and add their contacts.

        The search is the automatic scene's, and `nhcontact inspect` prints its result. These rules
        add to those of the manual's page on robots:

        - A roller wider than four radii gets a `Disc` at each end, or one if it has a profile.
        - A rounded mesh tyre gets its `crown`. A mesh's radius is that of its outermost vertices.
        - A mesh within 1.5 % of a torus keeps that crown, and gets no profile.
        - A fixed caster that is flush with padded tyres, and would take their load, is raised to
          clear the floor by 0.1 mm. It is not with `friction=None`.
        - After `nh.install()`, joint limits that `changeDynamics` has widened count too.
        - A tyre on a coaxial joint of short travel, as for backlash, is a wheel.
        - A hub with rollers gets one `OmniWheel`, midway between their rows. If the hub reaches as
          far as they do it is a plain wheel, and if their angles differ it is passed over.
        - A ballbot's centre of mass must lean by less than 30 degrees from above its sphere.

        It warns if two wheels on one axle differ in radius by less than 10 %, as the robot then
        curves.

        Args:
            body: The robot.
            links: The wheels and casters to use, even ones that the search passes over. Any link
                that turns with a wheel names it. By default all that are found.
            ground: As for an `nh.Contact`. The default is `nh.World()`, for which the plane z = 0
                stands in until a floor is first under the robot.
            friction: As for an `nh.Contact`, so None makes them ideal. A fixed caster otherwise
                keeps its own. A sphere on an axle becomes a `Disc` if the law needs a heading.
            overrides: For each link, a dict of arguments for its contact: any of `radius`,
                `center`, `axis`, `crown`, `profile`, `roller_angle`, `friction`, `ground`,
                `stiffness` and `damping`. A wheel with no collision shape needs both `links` and a
                `radius` here. A `radius` scales a measured profile. With a `crown` or an `axis`,
                the wheel gets no profile.
            profile: As for an `nh.Disc`: "pybullet" for each wheel's true shape, or points for all.
                By default they are thin rims.
            stiffness: As for an `nh.Disc`, in N/m. A number leaves a fixed caster rigid.
            damping: As for an `nh.Disc`, in N s/m.

        Returns:
            The contacts, in the order of `links` or else of the robot's links. Each one's `link`
            holds the tyre, and may be fixed below the joint that turns.

        Raises:
            InputError: No wheel was found, or a wheel has a contact already. The message lists what
                was passed over, and why.
            UnsupportedError: The robot is of a kind or a size that nhcontact cannot integrate.

        Examples:
            >>> robot = p.loadURDF(nh.urdf_path("diff_drive"), (0, 2, 0.1))
            >>> left, right, caster = scene.add_wheels(robot, friction=0.8)
            >>> left.link, left.radius, left.friction.static
            (0, 0.1, 0.8)
        """
        normal_spring = as_normal_spring(stiffness, damping)
        self._stepper.catch_up(floors=False)
        lookup = self._registry.lookup()
        body = lookup(arguments.body_id(body)).id
        chosen = world_or_plane() if ground is None else as_ground(ground)
        surface, spec = resolve_ground(self._client, self._registry.scenery, chosen, lookup)
        contacts = declare_wheels(
            self.client,
            body,
            links=links,
            ground=surface,
            friction=friction,
            overrides=overrides,
            profile=profile,
            normal_spring=normal_spring,
        )
        refuse_repeats(self._registry.bindings, contacts, lookup(body).model, spec)
        self._add(contacts, [])
        if follows_pybullet(friction) and not self._registry.bindings[-1].is_on_world:
            floors = self._registry.bindings[-1].floors
            warn_of_unequal_floors([read_surface(self._client, each).lateral for each in floors])
        return contacts

    @_locked
    def change(self, body: int, link: int | str, **values: Any) -> None:
        """Set parameters of a link, its joint, its contacts, springs or DC motor, all or none.

        The motion goes on from where it is. A body with no contacts has the parameters of its links
        and joints.

        - pybullet is told of `mass`, `inertia` and `joint_damping`, and of the coefficients of a
          contact whose friction is "pybullet". So `getDynamicsInfo` shows them.
        - `radius` changes the contact alone. pybullet goes on drawing the old shape.
        - pybullet cannot move an `origin` or a `center_of_mass`. The motion has the new ones, but
          pybullet draws, reports and collides each link where its own model has it. A step that is
          shared with Bullet's solver then warns.
        - A tyre may gain or lose its `camber`, `trail`, `relaxation` or `stiffness`, and a DC motor
          its `lag`.
        - A motor's force and gains are commands, so give them with `setJointMotorControl2`.

        Args:
            body: pybullet's id.
            link: The link, or its joint.
            **values: The new values, by the names of `nh.Plant.parameters`.

        Raises:
            InputError: A name is unknown, or a value is not physical. A plain scene has no
                `joint_damping`.
            UnsupportedError: A plain scene is given `origin` or `center_of_mass`.

        Examples:
            >>> scene.change(ball, -1, mass=2, radius=0.11)
            >>> contact.radius, round(contact.load, 9)
            (0.11, 19.62)
        """
        if self._stepper.supervised_step and self._client.watched:
            self._client.watched.host.scene()  # It may have a robot to take.
        change(self._stepper, body, link, values)

    def include(self, body: int) -> None:
        """Integrate a body as exactly as the others, although it has no contact.

        It then counts in `energy` and belongs to `system`.

        Args:
            body: pybullet's id.

        Raises:
            UnsupportedError: It is of a kind or a size that nhcontact cannot integrate.

        Examples:
            >>> thrown = p.loadURDF(nh.urdf_path("ball"), (0, 2, 10))
            >>> scene.include(thrown)
            >>> scene.step(240)
            >>> round(p.getBasePositionAndOrientation(thrown)[0][2], 9)  # 10 - 9.81 / 2
            5.095
        """
        self._add([], [arguments.body_id(body)])

    @_locked
    def remove(self, contact: Member | int) -> None:
        """Remove a contact, a spring or a DC motor, or undo `include`.

        A body that has nothing left in the scene goes back to pybullet.

        Args:
            contact: What was added, or the id of a body that was included.

        Raises:
            InputError: It is not in this scene.

        Examples:
            >>> scene.remove(contact)
            >>> scene.contacts
            ()
        """
        self._stepper.catch_up(floors=False)
        registry = self._registry
        bindings = [binding for binding in registry.bindings if binding.contact is not contact]
        included = [body for body in registry.included if not _is_same_id(body, contact)]
        springs = {each: spec for each, spec in registry.springs.items() if each is not contact}
        is_same = (bindings, included, springs) == (
            registry.bindings,
            registry.included,
            registry.springs,
        )
        if is_same and contact not in registry.motors:
            raise InputError(
                f"{quoted(contact)} is not in this scene. See scene.contacts, scene.springs and "
                "scene.motors for what is."
            )
        registry.springs = springs
        registry.hold_motors(registry.motors.without(lambda motor: motor is contact))
        registry.keep(bindings, included, self._stepper.time)
        self._stepper.redraw()

    @_locked
    def energy(self) -> float:
        """Return the mechanical energy of the scene's bodies. Guests do not count.

        Returns:
            The kinetic and gravitational energy and that of springs and tyres, in J. Height counts
            from the origin.

        Examples:
            >>> before = scene.energy()
            >>> scene.step(240)
            >>> abs(scene.energy() - before) < 1e-9
            True
        """
        return sum((island.energy(self._stepper.time) for island in self._present_islands()), 0.0)

    @_locked
    def system(self, *, complete: bool = False) -> System:
        """Copy the equations of motion and the present state into an object that needs no pybullet.

        Every system has gravity, the contacts, springs and DC motors, and all grounds that stand
        still. It has the point, fixed and prismatic constraints on its bodies, the gears between
        two bodies, and the bodies that these join. It never has pybullet's collisions or
        `applyExternalForce`.

        A complete system also has these:

        | What | After `nh.install()` | In a plain scene |
        |---|---|---|
        | Joint limits and damping | as the program left them | the URDF's, but no axle's limits |
        | Linear and angular damping | as the program set them | the default, with `keep_damping` |
        | `maxJointVelocity` | as the program set it | none |
        | Motors, on spherical joints and in `PD_CONTROL` too | the last commands | none |
        | The brake on a joint that never had a command | yes | none |
        | Gears between a body's own joints | yes | as pybullet reports them |

        **Closed loops.** A closed constraint is exact: its gap stays below 1e-9 m.

        - Rows that repeat each other or the joints share their load. One that no joint can move
          keeps its gap.
        - Beyond `maxForce`, a constraint gives that force along each axis, and opens.
        - A loop within one body that is open at the start is closed in the copy, if `maxForce`
          exceeds the system's weight. So is any constraint that is open by less than a tenth of its
          links' size, if its force could close it within 0.05 s. Others close by `erp` of their gap
          in each step.
        - Within about 0.01 rad of a dead centre, a linkage has a play of some micrometres. A slow,
          loaded one may jam there or change its branch.
        - In a plain scene, pybullet's own report is all there is. A `maxForce` of exactly 500 reads
          as the default, and a `gearAuxLink` of 0 as none. A gear may show an earlier one's
          `gearRatio`, `gearAuxLink` or `erp`, so a warning names each that shares one.

        **What is left out.** A warning names each of these:

        - A body within 1.5 mm of a link that has no contact with it, such as a parcel on the deck.
          Declare a contact, or fasten it with `createConstraint`. Later collisions are not
          foreseen.
        - A constraint to a moving body in maximal coordinates, a soft body's anchor, or a gear on a
          joint that is neither revolute nor prismatic.
        - Gears between a body's own joints, unless you have asked for a complete system before.
        - In a complete system, joint limits that the record cannot read.

        Args:
            complete: Whether to add what acts on the joints in `step`, as in the table.

        Returns:
            The system. It does not follow later changes of the scene.

        Raises:
            InputError: The scene has no bodies.
            AssemblyError: No pose nearby closes a loop.

        Examples:
            >>> scene.system()
            <System of bodies [0] at t = 0 s: 7 coordinates, 6 velocities, 3 rows>
        """
        return make_system(self._stepper, complete)

    @_locked
    def draw(self, on: bool = True, *, force_scale: float | None = None) -> None:
        """Show the contacts in pybullet's GUI, now and as the scene steps.

        Each gets a cross at its point, a magenta line for its force, and a trail. They are green
        while it grips and orange while it slides, and the cross is grey in the air. Without a GUI
        this does nothing.

        The drawing is renewed 30 times in a simulated second, and keeps the last 900 pieces of
        trail. Its lines take seconds to make, and are made again after each
        `removeAllUserDebugItems` or `resetSimulation`.

        Args:
            on: False clears the drawing.
            force_scale: In m/N. By default a contact's share of the weight is as long as its link.

        Examples:
            >>> scene.draw(force_scale=0.02)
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
        """Read all models again, and look for floors.

        Only a plain scene needs this: after you move a floor into place under a plane, replace a
        height field's data, or change collision masks.

        Examples:
            >>> floor = p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE), -1, (0, 0, -1))
            >>> p.resetBasePositionAndOrientation(floor, (0, 0, 0), (0, 0, 0, 1))
            >>> scene.refresh()
        """
        self._stepper.catch_up(reload=True)

    @_locked
    def close(self) -> None:
        """Remove all contacts, and undo what they changed in pybullet.

        It works after an exception in a step too. A plain scene puts back pybullet's defaults for
        damping, `maxJointVelocity`, sleeping and `solverResidualThreshold`, as it cannot read your
        own values.

        Examples:
            >>> scene.close()
            >>> scene.contacts
            ()
        """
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
                is_taken = member in self._registry.springs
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
        self._registry.add(contacts, bodies, self._stepper.time, springs, motors)
        for contact in contacts:
            contact._reader = self._stepper.read
        warn_of_unequal_radii(self._registry.islands, set(contacts))

    @_locked
    def _read_state(self) -> tuple[tuple[int, ...], Array]:
        """The bodies and state of the system that `system` would make."""
        return read_system_state(self._stepper)

    @_locked
    def _write_internal(self, system: System) -> None:
        write_internal_states(self._stepper, system)

    def _present_islands(self) -> list[Island]:
        return self._stepper.present_islands()


def public_scene(stepper: Stepper) -> Scene:
    """A stepper may outlive the Scene that made it, or have been made without one."""
    if (scene := stepper.scene()) is None:
        scene = Scene.__new__(Scene)
        scene._take(stepper)
    return scene


def _is_same_id(body: int, given: object) -> bool:
    return isinstance(given, Integral) and body == given
