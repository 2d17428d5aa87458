"""A car's steering linkage, closed by createConstraint, against the four-bar solution."""

from types import SimpleNamespace

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import GOLD, GREY, RED, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared, guide
from ...references.vehicles import ackermann as exact
from ...world import BulletWorld, World

RADIUS, SPEED, DURATION, LOCK = 0.3, 2.0, 2.0, 0.6
STRENGTH, TORQUE = 1e4, 50.0  # N m: of the steering motor, and on the other knuckle
HOOK = exact.ARM * np.array([-np.cos(exact.INWARD), -np.sin(exact.INWARD), 0])  # on the left arm
MIRROR = (1, -1, 1)


@case(
    title="An Ackermann linkage",
    topic="Vehicles",
    question="A motor steers the left wheel of a rolling car from lock to lock, and a tie rod that "
    "createConstraint has pinned steers the right one. Do that wheel's angle, its rate and the "
    "torque that it passes back follow the four-bar solution?",
    constraints={
        r"P_\mathrm{rod}(q) - P_\mathrm{arm}(q) = 0": (
            "The pin holds the rod's end on the right steering arm, whatever the joint angles q. "
            "This holonomic constraint closes the loop. The wheels stand on linear tyres, which "
            "slip a little."
        ),
    },
    equations=[
        r"\dfrac{w}{r}\,(\cos b - \cos a) + \dfrac{2 r^2 + w^2 - l^2}{2 r^2} = \cos(a - b)",
        r"T_L\,d\delta_L + T_R\,d\delta_R = 0",
    ],
    symbols="The kingpins are w = 1.5 m apart. The steering arms of length r = 0.2 m make the "
    "angles a and b with the axle, and the tie rod of length l joins them. δ is a wheel's steer "
    "angle and T the torque on its knuckle. The pin is a ball joint, so one of its three rows is "
    "redundant.",
    path="nh.install(), nh.simulate, nh.steady_motion",
)
def run(lab: Lab) -> None:
    with lab.stock_world() as plain:
        theirs = _step(plain, _build(plain))
    with nh.install(wheels=False), lab.world() as world:
        _check_sweep(lab, "scene.step()", _step(world, _build(world)), theirs)
    with lab.world() as world:
        car = _build(world)
        _check_sweep(lab, "nh.simulate", _simulate(world, car), theirs)
        freedoms = nh.mobility(world.scene)
        lab.confirm("The steering has one freedom", freedoms.coordinates == 3 + 4 + 1)
    with lab.world() as world:
        _check_torque(lab, world)
    lab.note(
        "Stock pybullet has spheres for wheels. It closes a fifth of the pin's gap in each step, "
        "so the rod lags while the wheels turn."
    )


def _build(world: BulletWorld, fixed: bool = False) -> SimpleNamespace:
    frame = Shape("box", (exact.WHEELBASE, 0.3, 0.05), (-exact.WHEELBASE / 2, 0, 0.1))
    links = [Link("car", 1200, (450, 1600, 1800), [frame], (-1.1, 0, 0.25))]
    for side, sign in (("left", 1), ("right", -1)):
        at, hook = np.array([0, sign * exact.TRACK / 2, 0]), HOOK * (1, sign, 1)
        arm = Shape("box", (exact.ARM, 0.03, 0.03), hook / 2, (0, 0, sign * exact.INWARD), GREY)
        tyre = [  # It is drawn outboard, so that the arm shows.
            Shape("cylinder", (RADIUS, 0.12), (0, sign * 0.1, 0), (np.pi / 2, 0, 0), GOLD),
            Shape("sphere", (RADIUS,), colour=(0, 0, 0, 0), solid=True),
        ]
        rear = at - (exact.WHEELBASE, 0, 0)
        links += [
            Link(f"{side}_rear", 15, (0.5, 1, 0.5), tyre, axis=(0, 1, 0), at=rear, parent="car"),
            Link(side, 5, 0.05, [arm], at=at, parent="car"),
            Link(f"{side}_front", 15, (0.5, 1, 0.5), tyre, axis=(0, 1, 0)),
        ]
    half = np.array([0, -exact.ROD / 2, 0])
    tube = Shape("box", (0.03, exact.ROD, 0.03), half, colour=RED)
    links.append(Link("rod", 2, (0.3, 0.001, 0.3), [tube], half, at=HOOK, parent="left"))

    body, bullet = world.build(*links, position=(0, 0, RADIUS), fixed=fixed), world.bullet
    with world.shown():
        left, right, rod = (world.link_index(body, name) for name in ("left", "right", "rod"))
        bullet.createConstraint(
            body, rod, body, right, p.JOINT_POINT2POINT, (0, 0, 0), half, HOOK * MIRROR
        )
    if not fixed:
        world.launch(body, (SPEED, 0, 0))
        for name in ("left_rear", "left_front", "right_rear", "right_front"):
            bullet.resetJointState(body, world.link_index(body, name), 0, SPEED / RADIUS)
            if isinstance(world, World):
                with world.shown():
                    law = nh.LinearSlip(80000, 40000)
                    world.scene.add(
                        nh.Disc(body, name, radius=RADIUS, axis=(0, 1, 0), friction=law)
                    )
    return SimpleNamespace(body=body, left=left, right=right)


def _steer_rate(time: float) -> float:
    wave = 2 * np.pi / DURATION
    return LOCK * wave * np.cos(wave * time)


def _step(world: BulletWorld, car: SimpleNamespace) -> SimpleNamespace:
    def steer(time: float) -> None:
        world.bullet.setJointMotorControl2(
            car.body, car.left, p.VELOCITY_CONTROL, targetVelocity=_steer_rate(time), force=STRENGTH
        )

    return world.record(
        DURATION,
        control=steer,
        angles=lambda: world.joints(car.body)[0, [car.left, car.right]],
        rates=lambda: world.joints(car.body)[1, [car.left, car.right]],
    )


def _simulate(world: World, car: SimpleNamespace) -> SimpleNamespace:
    motor = nh.JointVelocity(
        car.body, car.left, lambda t, q, v: _steer_rate(t + world.dt / 2), force=STRENGTH
    )
    motion = nh.simulate(world.scene, world.whole_steps(DURATION) * world.dt, motor)
    angles, rates = (
        np.column_stack([read(car.body, joint) for joint in (car.left, car.right)])
        for read in (motion.joint_position, motion.joint_velocity)
    )
    return SimpleNamespace(time=motion.time, angles=angles, rates=rates)


def _check_sweep(lab: Lab, way: str, ours: SimpleNamespace, theirs: SimpleNamespace) -> None:
    def misses(log: SimpleNamespace) -> tuple[np.ndarray, np.ndarray]:
        left = log.angles[:, 0]
        rate = exact.ratio(left) * log.rates[:, 0]
        return log.angles[:, 1] - exact.right_angle(left), log.rates[:, 1] - rate

    (angle, rate), (their_angle, their_rate), left = misses(ours), misses(theirs), ours.angles[:, 0]
    lab.check(f"{way}: the left wheel's sweep", np.ptp(left), 2 * LOCK, 0.01, "rad")
    label = f"{way}: the right wheel's angle"
    lab.check(label, angle, 0, 1e-9, "rad", stock=their_angle, time=ours.time)
    lab.check(f"{way}: its rate", rate, 0, 1e-8, "rad/s", stock=their_rate)
    lab.plot(
        f"{way}: the right wheel's angle less the left one's",
        "left wheel's angle (rad)",
        "difference (rad)",
        *compared(left, exact.right_angle(left) - left, ours.angles[:, 1] - left),
        guide(left, exact.ideal_right_angle(left) - left, "no scrub"),
        caption="A trapezoid only comes near the angles at which no wheel would scrub.",
    )


def _check_torque(lab: Lab, world: World) -> None:
    car = _build(world, fixed=True)
    world.scene.include(car.body)
    angles, load = np.linspace(-0.4, LOCK, 5), {"right_joint": TORQUE}
    rests = [
        nh.steady_motion(world.scene, hold={"left_joint": x}, torques=load, drive=["left_joint"])
        for x in angles
    ]
    held = np.array([rest.torques["left_joint"] for rest in rests])
    label = "nh.steady_motion: the torque that holds the steering"
    lab.check(label, held, -TORQUE * exact.ratio(angles), 1e-9, relative=True)
    rests[-1].apply(world.scene)
    caption = "The linkage at full lock, from above."
    lab.picture(world, caption, target=(-0.3, 0, RADIUS), distance=2.5, yaw=-90, pitch=-70)
