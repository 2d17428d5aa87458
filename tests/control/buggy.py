"""A sprung three-wheeler with a load and a towed sled, built in pybullet from any values."""

from functools import cache

import numpy as np
import pybullet as p
from motors.machines import FLOOR, load_parts
from scipy.spatial.transform import Rotation
from worlds import G, release_motors, rigid_body

import nhcontact as nh

BODY, SLED, DT = 1, 2, 0.05
WHEELS = "left", "right", "front"
TURN = 0.1, -0.2, 0.3  # of the inertial frames that are turned
HITCH = np.array([-0.4, 0, -0.03])
LINKS = {  # parent, joint, axis, origin, mass, inertia, centre of mass
    "chassis": (None, None, None, None, 8, (0.2, 0.3, 0.4), (0.02, 0.01, 0.03)),
    "load": ("chassis", "fixed", None, (0, 0, 0.1), 2, (0.01, 0.02, 0.02), (0.01, 0, 0.02)),
    "strut": ("chassis", "prismatic", "0 0 1", (0.3, 0, 0), 0.5, (0.004,) * 3, (0, 0, 0.01)),
    "fork": ("strut", "continuous", "0 0 1", (0, 0, 0), 0.3, (0.002,) * 3, (0, 0, 0)),
    "front": ("fork", "continuous", "0 1 0", (-0.01, 0, 0), 1, (0.003, 0.005, 0.003), (0, 0, 0)),
    "left": ("chassis", "continuous", "0 1 0", (-0.2, 0.2, 0), 1, (0.003, 0.005, 0.003), (0, 0, 0)),
    "right": ("load", "continuous", "0 1 0", (-0.2, -0.2, -0.1), 1, (0.003,) * 3, (0, 0, 0)),
}
FIELDS = "origin", "mass", "inertia", "center_of_mass"


def words(numbers):
    return " ".join(repr(float(x)) for x in numbers)


def part(name, value):
    parent, kind, axis, *defaults = LINKS[name]
    origin, mass, inertia, center = map(value, [name] * 4, FIELDS, defaults)
    moments = " ".join(f'i{a}{a}="{x}"' for a, x in zip("xyz", inertia, strict=True))
    tyre = f'<cylinder radius="{value(name, "radius", 0.1)}" length="0.04"/>'
    shape = f'<collision><origin rpy="{np.pi / 2} 0 0"/><geometry>{tyre}</geometry></collision>'
    turn = TURN if name in ("chassis", "load") else (0, 0, 0)
    yield (
        f'<link name="{name}"><inertial><origin xyz="{words(center)}" rpy="{words(turn)}"/>'
        f'<mass value="{mass}"/><inertia {moments} ixy="0" ixz="0" iyz="0"/></inertial>'
        f"{shape if name in WHEELS else ''}</link>"
    )
    if parent:
        yield (
            f'<joint name="to_{name}" type="{kind}"><origin xyz="{words(origin)}"/>'
            f'<parent link="{parent}"/><child link="{name}"/><axis xyz="{axis or "0 0 1"}"/>'
            + '<limit lower="-1" upper="1" effort="1" velocity="1"/>' * (kind == "prismatic")
            + f'<dynamics damping="{value(name, "joint_damping", 0.01)}"/></joint>'
        )


def law_of(kind, value):
    if kind == "slip":
        stiffnesses = value("longitudinal", 900), value("cornering", 500)
        return nh.LinearSlip(*stiffnesses, friction=value("friction", 0.5))
    if kind == "stiction":
        return nh.Coulomb(value("friction", 0.5), value("kinetic", 0.3))
    resistances = value("rolling", 0.001), value("spinning", 0.002)
    rubbing = nh.Coulomb(
        value("friction", 0.4), None, *resistances, restitution=value("restitution", 0.1)
    )
    return None if kind == "ideal" else rubbing


def add_wheels(scene, kind, value):
    if kind in ("world", "plane", "profile"):
        p.changeDynamics(FLOOR, -1, lateralFriction=0.8, rollingFriction=2e-4, restitution=0.5)
        for index in range(p.getNumJoints(BODY)):
            name = p.getJointInfo(BODY, index)[12].decode()
            p.changeDynamics(
                BODY,
                index,
                lateralFriction=value(name, "friction", 0.5),
                rollingFriction=value(name, "rolling", 0.001),
                restitution=value(name, "restitution", 0.1),
            )
    ground = nh.World() if kind in ("world", "profile") else nh.Plane()
    for name in WHEELS:
        radius, law = value(name, "radius", 0.1), "pybullet"
        if kind not in ("world", "plane", "profile"):
            law = law_of(kind, lambda field, default, name=name: value(name, field, default))
        shape = {"axis": (0, 1, 0), "crown": 0.01}
        if kind == "profile":
            shape["profile"] = [(-0.02, radius - 0.004), (0, radius), (0.02, radius - 0.004)]
        scene.add(nh.Disc(BODY, name, radius=radius, ground=ground, friction=law, **shape))


def add_sled(scene, value):
    """It hangs on a point that is fixed in the chassis, wherever the centre of mass is."""
    center = value("chassis", "center_of_mass", LINKS["chassis"][-1])
    hitch = Rotation.from_euler("xyz", TURN).inv().apply(HITCH - center)
    p.createConstraint(BODY, -1, SLED, -1, p.JOINT_POINT2POINT, (0, 0, 1), hitch, (0.2, 0, 0))
    for k, y in enumerate((0.1, -0.1)):
        radius, friction = value("sled", f"radius_{k}", 0.02), value("sled", "friction", 0.1)
        scene.add(nh.Ball(SLED, radius=radius, center=(-0.05, y, -0.05), friction=friction))


def built(kind, method="exact", values=None, **options):
    """`values` are by a link's name and a parameter's."""
    system, controls, pushes = _parts(kind, tuple((values or {}).items()))
    return nh.Plant(system, controls, DT, inputs=pushes, method=method, **options)


@cache
def _parts(kind, values):
    def value(link, name, default):
        return dict(values).get((link, name), default)

    p.resetSimulation()
    p.setGravity(0, 0, -G)
    p.createMultiBody(0, p.createCollisionShape(p.GEOM_PLANE))
    release_motors(load_parts([x for name in LINKS for x in part(name, value)], (0, 0, 0.1)))
    rigid_body(1.5, (0.02, 0.02, 0.03), (-0.6, 0, 0.07))
    spring = {
        x: value("strut", x, y) for x, y in (("stiffness", 4000), ("damping", 80), ("rest", -0.01))
    }
    steering = {"force": 2, "position_gain": 0.2, "velocity_gain": 1, "max_velocity": 3}
    with nh.Scene(keep_damping=True) as scene:
        add_wheels(scene, kind, value)
        add_sled(scene, value)
        scene.add(nh.Spring(BODY, "strut", **spring))
        controls = [
            nh.JointVelocity(BODY, WHEELS[:2], force=[value(x, "force", 3) for x in WHEELS[:2]]),
            nh.JointPosition(BODY, "fork", **{x: value("fork", x, y) for x, y in steering.items()}),
        ]
        pushes = [
            nh.Force(BODY, "load", value=(0, 4, 0)),
            nh.Force(BODY, value=(2, 0, 0), point=(0, 0.1, 0), local=True),
        ]
        return scene.system(complete=True), controls, pushes


def keyed(values):
    return {
        (SLED, -1, name) if link == "sled" else (BODY, link, name): value
        for (link, name), value in values.items()
    }


def commands(runs=1, steps=6):
    """They spin the wheels."""
    return np.random.default_rng(0).uniform((2, 2, -0.5), (12, 12, 0.5), (runs, steps, 3))
