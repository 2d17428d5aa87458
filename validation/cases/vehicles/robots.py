"""Wheeled robots under pybullet's own motors, against their textbook kinematics."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pybullet as p
import pybullet_data
from scipy.special import jn_zeros

from ...case import case
from ...lab import DEFAULT_DT, Lab
from ...plots import compared, compared_paths, reference, simulated, stock
from ...references.vehicles.robots import ackermann, mecanum_rates, odometry
from ...world import BulletWorld, World

WHEEL, TRACK = 0.1, 0.4  # of the differential drive
RACECAR = str(Path(pybullet_data.getDataPath(), "racecar", "racecar.urdf"))
WHEELBASE, KINGPIN_TRACK, TOE = 0.325, 0.2, 1.5708 - np.pi / 2
ROLLERS = {"front_left": -1, "front_right": 1, "rear_left": 1, "rear_right": -1}
TWISTS = {"strafing": (0, 0.5, 0), "diagonal": (0.3, 0.3, 0), "turning": (0.4, -0.2, 0.8)}


@case(
    title="Wheeled robots",
    topic="Vehicles",
    question="Three robots get their contacts from one call of add_wheels and are driven by "
    "pybullet's own motors. Do they move as the kinematics of wheels without slip say?",
    constraints={
        r"v_\mathrm{forward} = r\,\omega, \qquad v_\mathrm{side} = 0": (
            "An ordinary wheel's hub moves along its heading at its rolling speed, and not "
            "sideways. That makes the robot nonholonomic."
        ),
        r"\mathbf{e} \cdot \mathbf{v}_P = 0": (
            "A mecanum wheel's lowest point P is held only along the axis e of its roller, at "
            "45°. So the base can move in any direction."
        ),
    },
    equations=[
        r"\mathrm{differential\ drive:}\quad v = r\,\dfrac{\omega_R + \omega_L}{2},"
        r"\qquad \dot\theta = r\,\dfrac{\omega_R - \omega_L}{b}",
        r"\mathrm{Ackermann:}\quad R = \dfrac{L}{\tan\delta}",
        r"\mathrm{mecanum:}\quad r\,\omega_i = v_x \pm v_y \pm k\,\dot\theta",
    ],
    symbols="Wheels of radius r turn at rates ω, and θ is the heading. The differential drive has "
    "r = 0.1 m and track b = 0.4 m. pybullet's racecar has wheelbase L = 0.325 m, and at steer "
    "angle δ its rear axle circles at radius R. The mecanum base has "
    "r = 0.05 m, and k = 0.35 m is half its wheelbase plus half its track.",
)
def run(lab: Lab) -> None:
    _check_odometry(lab)
    _check_ackermann(lab)
    _check_mecanum(lab)
    lab.note(
        "nhcontact's wheels have Coulomb friction here, so they could slip, and do not. Stock "
        "pybullet has friction 1, true cylinders on the racecar, and spheres for the differential "
        "drive's wheels, which cut its error twentyfold. It is not run on the mecanum base, whose "
        "URDF has no roller bodies."
    )


def _drive(world: BulletWorld, body: int, joints: list[int], rates: np.ndarray) -> None:
    world.bullet.setJointMotorControlArray(
        body, joints, p.VELOCITY_CONTROL, targetVelocities=rates, forces=[10] * len(joints)
    )


def _origin(world: BulletWorld, body: int) -> np.ndarray:
    """The origin of the base's link frame."""
    return world.position(body) - world.rotation(body) @ world.bullet.getDynamicsInfo(body, -1)[3]


def _figure_of_eight(world: BulletWorld, robot: int) -> SimpleNamespace:
    """Speed up to 1 m/s over 1 s and drive 20 m: two laps."""
    swing, wave = jn_zeros(0, 1)[0], 2 * np.pi / 10  # this swing of the heading closes the figure

    def control(t: float) -> None:
        speed, distance = (t, t**2 / 2) if t < 1 else (1, t - 0.5)
        curvature = swing * wave * np.sin(wave * distance)
        _drive(
            world, robot, [0, 1], speed * (1 + curvature * TRACK * np.array([-0.5, 0.5])) / WHEEL
        )

    run = world.record(
        20.5,
        control=control,
        axle=lambda: _origin(world, robot),
        angles=lambda: world.joints(robot)[0, :2],
    )
    run.odometry = odometry(run.angles[:, 0], run.angles[:, 1], WHEEL, TRACK)[:, :2]
    run.miss = np.linalg.norm(run.odometry - run.axle[:, :2], axis=1)
    return run


def _check_odometry(lab: Lab) -> None:
    with lab.world() as world, lab.stock_world() as stock_world:
        with world.shown():
            robot = world.load("diff_drive", (0, 0, WHEEL))
            world.scene.add_wheels(robot)
        ours = _figure_of_eight(world, robot)
        robot = stock_world.load_with_wheels(
            "diff_drive", (0, 0, WHEEL), '<sphere radius="{radius}"/>'
        )
        theirs = _figure_of_eight(stock_world, robot)
        lab.picture(
            world,
            "The differential drive after two laps of its figure of eight.",
            target=(0.1, 0.2, 0),
            distance=2.2,
            yaw=20,
            pitch=-30,
            trails=[ours.axle * (1, 1, 0)],
        )
    driven = np.append(0, np.cumsum(np.linalg.norm(np.diff(ours.axle, axis=0), axis=1)))
    note = "A motor reaches its command at the end of a step, so it lags by up to a step's travel."
    lab.check("Differential drive: distance driven", driven[-1], 20, DEFAULT_DT, "m", note=note)
    note = "Odometry takes each step for an arc, so it is approximate. 1 mm is the target."
    label = "Differential drive: odometry over 20 m"
    lab.check(label, ours.miss, 0, 1e-3, "m", stock=theirs.miss, note=note, time=ours.time)
    lab.plot(
        "Differential drive: true path and odometry",
        "x (m)",
        "y (m)",
        *compared_paths(ours.odometry, ours.axle, theirs.axle),
        equal=True,
        caption="The reference is the path worked out from the wheel encoders.",
    )


def _turning_radius(world: BulletWorld, steer: float) -> float:
    """Drive one rear wheel, so that nothing but the steering sets the circle."""
    with world.shown():
        car = world.load(RACECAR)
    if isinstance(world, World):
        with world.shown():
            world.scene.add_wheels(car)
    _, *angles = ackermann(steer, WHEELBASE, KINGPIN_TRACK)
    for side, angle in zip(("left", "right"), angles, strict=True):
        hinge = world.link_index(car, f"{side}_steering_hinge")
        world.bullet.setJointMotorControl2(car, hinge, p.POSITION_CONTROL, angle, force=10)
    driven = [world.link_index(car, "right_rear_wheel")]
    world.record(1, control=lambda t: _drive(world, car, driven, np.array([10 * t])))
    x, y, _ = world.record(2, every=10, axle=lambda: _origin(world, car)).axle.T
    a, b, c = np.linalg.lstsq(np.column_stack([2 * x, 2 * y, x**0]), x**2 + y**2, rcond=None)[0]
    return float(np.sqrt(c + a**2 + b**2))


def _check_ackermann(lab: Lab) -> None:
    steers = np.array([0.15, 0.3, 0.45, 0.6])
    ours, theirs = [], []
    note = (
        "The racecar's URDF has 1.5708 for π/2, which turns a wheel by ε = 4e-6 rad. That changes "
        "the radius by the fraction ε / (sin δ cos δ). The tolerance allows it for four wheels."
    )
    for steer in steers:
        with lab.world() as world, lab.stock_world() as stock_world:
            ours.append(_turning_radius(world, steer))
            theirs.append(_turning_radius(stock_world, steer))
            if steer == steers[-1]:
                caption = "pybullet's racecar in its tightest turn."
                lab.picture(
                    world,
                    caption,
                    target=world.scene.system().mass_properties().center,
                    distance=1.2,
                )
        label = f"Racecar: turning radius (m) at δ = {steer} rad"
        radius = ackermann(steer, WHEELBASE, KINGPIN_TRACK)[0]
        lab.check(
            label,
            ours[-1],
            radius,
            4 * TOE / (np.sin(steer) * np.cos(steer)),
            relative=True,
            stock=theirs[-1],
            note=note,
        )
    fine = np.linspace(0.12, 0.65, 100)
    lab.plot(
        "Racecar: turning radius",
        "steer angle δ (rad)",
        "radius of the rear axle's circle (m)",
        reference(fine, [ackermann(steer, WHEELBASE, KINGPIN_TRACK)[0] for steer in fine]),
        simulated(steers, ours, marker="o"),
        stock(steers, theirs, marker="s"),
        caption="In a steady turn on a flat floor, stock pybullet is as accurate as nhcontact.",
    )


def _mecanum_run(lab: Lab, twist: tuple[float, float, float]) -> SimpleNamespace:
    rates = mecanum_rates(twist, radius=0.05, reach=0.35)
    with lab.world() as world:
        with world.shown():
            base = world.load("mecanum", (0, 0, 0.05))
            slants: dict[int | str, dict[str, float]] = {
                link: {"roller_angle": sign * np.pi / 4} for link, sign in ROLLERS.items()
            }
            world.scene.add_wheels(base, overrides=slants)
        if twist == TWISTS["turning"]:
            caption = (
                "The mecanum base. Each wheel is one OmniWheel contact, with no roller bodies."
            )
            lab.picture(world, caption, target=(0, 0, 0.03), distance=1.2)
        return world.record(
            2,
            every=4,
            control=lambda t: _drive(world, base, [0, 1, 2, 3], rates * min(1, 2 * t)),
            twist=lambda: [*(world.velocity(base) @ world.rotation(base))[:2], world.spin(base)[2]],
        )


def _check_mecanum(lab: Lab) -> None:
    for name, twist in TWISTS.items():
        run = _mecanum_run(lab, twist)
        label = f"Mecanum base, {name}: steady velocity and yaw rate"
        lab.check(label, run.twist[run.time >= 1], twist, 1e-6, relative=True)
    curves = []
    for i, label in enumerate(("forward (m/s)", "leftward (m/s)", "yaw (rad/s)")):
        ramp = twist[i] * np.minimum(1, 2 * run.time)
        curves += compared(run.time, ramp, run.twist[:, i], label=label)
    lab.plot("Mecanum base: turning as it strafes", "time (s)", "rate (m/s or rad/s)", *curves)
