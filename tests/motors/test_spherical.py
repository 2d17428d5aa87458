"""The motors and limits of spherical joints, beside stock pybullet's."""

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from motors import machines as m
from motors.machines import near
from scipy.spatial.transform import Rotation
from worlds import position

POSITION = p.POSITION_CONTROL
REST, TARGET = (0, 0, 0, 1), p.getQuaternionFromEuler((0.5, -0.7, 0.9))
BY_AXIS = {"force": [1, 5, 0.2], "positionGain": [0.5, 0.1, 0.3], "velocityGain": [1, 1, 1]}
RANGES = 0.3, 0.5, 0.4


def aim(target=TARGET, **options):
    p.setJointMotorControlMultiDof(1, 0, POSITION, target, **options)


def release():
    aim(force=[0])


def cone(effort=100, twist=RANGES[2]):
    ranges = f'lower="{RANGES[0]}" upper="{RANGES[1]}" twist="{twist}"'
    return f'<limit {ranges} effort="{effort}" velocity="1"/>'


def swing(command, extra="", spin=(2, -3, 4), steps=120):
    """The program that gives a pendulum's quaternion and torques after each step."""

    def program(take):
        body = take(m.pendulum(extra=extra))
        p.resetJointStateMultiDof(body, 0, REST, spin)
        command()
        return m.run(steps, lambda: np.concatenate(p.getJointStateMultiDof(body, 0)[::3]))

    return program


COMMANDS = {
    "none": lambda: None,
    "velocity control, which it ignores": lambda: m.drive(1, 0, 0, [0]),
    "a target": aim,
    "a long, negative target": lambda: aim(-3 * np.array(TARGET), positionGain=0.5),
    "the first force for all axes": lambda: aim(force=[1, 5, 0.2], positionGain=0.5),
    "forces of the wrong length": lambda: aim(force=[0, 0]),
    "by axis": lambda: aim(**BY_AXIS),
    "by axis, once it is off": lambda: (release(), aim(**BY_AXIS)),
    "by axis, once it is on again": lambda: (release(), aim(force=[1]), aim(**BY_AXIS)),
    "soft": lambda: aim(force=[10], damping=0.05, positionGain=0.02),
    "soft by axis": lambda: aim(force=[10], damping=[0.05, 0.1, 0.5], positionGain=[0.02]),
    "a velocity alone": lambda: p.setJointMotorControlMultiDof(
        1, 0, POSITION, targetVelocity=(1, 1, 1), force=[0.1]
    ),
    "no target": lambda: p.setJointMotorControlMultiDof(1, 0, POSITION, force=[0]),
    "off, by the call for one freedom": lambda: p.setJointMotorControl2(1, 0, POSITION, force=0),
    "an array": lambda: p.setJointMotorControlMultiDofArray(
        1, [0], POSITION, [TARGET], forces=[[3, 3, 3]], positionGains=[0.4]
    ),
    "another erp": lambda: (aim(), p.setPhysicsEngineParameter(erp=0.6)),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_means_what_it_does_in_stock(name, bullet_steps):
    """Bullet's positions lead the true ones by half a step, at up to 8 rad/s."""
    stock, ours = m.in_stock_and_ours(swing(COMMANDS[name]))
    assert ours[:, :4] == near(stock[:, :4], 0.02)
    assert ours[:, 4:].mean(axis=0) == near(stock[:, 4:].mean(axis=0), 0.05)
    assert not bullet_steps


def test_sub_steps_multiply_the_force_and_the_true_torque_is_reported():
    def command():
        p.setPhysicsEngineParameter(numSubSteps=4)
        aim(force=[0.3])

    stock, ours = m.in_stock_and_ours(swing(command))
    assert ours[:, :4] == near(stock[:, :4], 0.005)
    assert ours[-1, 4:] == near(4 * stock[-1, 4:], 0.02)


def test_only_the_multi_dof_getters_tell_of_its_torques():
    def program(take):
        swing(aim)(take)
        return p.getJointStatesMultiDof(1, [0])[0][3], p.getJointState(1, 0)[3]

    stock, ours = m.in_stock_and_ours(program)
    assert ours[0] == near(stock[0], 0.01) and np.linalg.norm(ours[0]) > 1
    assert ours[1] == stock[1] == 0


@pytest.mark.parametrize(
    ("extra", "spin", "command"),
    [
        (cone(), (5, 0, 0), release),
        (cone(), (4, -5, 4), release),
        (cone(), (-4, 5, -4), release),
        (cone(effort=0.01), (4, -5, 4), release),
        (cone(twist=0), (4, -5, 4), release),
        (cone(), (0, 0, 0), lambda: aim(force=[4], positionGain=0.5)),
    ],
)
def test_limits_act_as_in_stock(extra, spin, command, bullet_steps):
    stock, ours = m.in_stock_and_ours(swing(command, extra, spin))
    assert ours[:, :4] == near(stock[:, :4], 0.02)
    assert not bullet_steps


INERTIA = "<ixx>1</ixx><iyy>1</iyy><izz>1</izz><ixy>0</ixy><ixz>0</ixz><iyz>0</iyz>"
SDF = f"""<sdf version="1.6"><model name="pendulum">
<link name="stand"><inertial><mass>0</mass><inertia>{INERTIA}</inertia></inertial></link>
<link name="bob"><inertial><mass>1</mass><inertia>{INERTIA}</inertia></inertial></link>
<!-- <joint name="ball" type="spherical"><limit twist="3" effort="9"/></joint> -->
<joint name="ball" type="spherical"><parent>stand</parent><child>bob</child><axis><xyz>0 0 1</xyz>
<limit><lower>0.3</lower><upper>0.5</upper><twist> 4e-1 </twist><effort>100</effort></limit>
</axis></joint></model></sdf>"""


def test_the_limits_of_an_sdf_file_act_as_in_stock(tmp_path, bullet_steps):
    (path := tmp_path / "pendulum.sdf").write_text(SDF)

    def program(take):
        body = take(*p.loadSDF(str(path)))
        release()
        p.resetJointStateMultiDof(body, 0, REST, (0, 0, 2))
        return m.run(96, lambda: p.getJointStateMultiDof(body, 0)[0])

    stock, ours = m.in_stock_and_ours(program)
    assert 2 * np.arcsin(ours[:, 2].max()) == near(RANGES[2], 0.01)
    assert ours == near(stock, 0.01)
    assert not bullet_steps


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("sign", [1, -1])
def test_a_strong_motor_does_not_break_through_a_limit(axis, sign):
    target = Rotation.from_rotvec(sign * np.eye(3)[axis]).as_quat()
    ends = [x[-1, :4] for x in m.in_stock_and_ours(swing(lambda: aim(target), cone(), (0, 0, 0)))]
    stock, ours = Rotation.from_quat(ends).as_rotvec()
    assert ours == near(sign * RANGES[axis] * np.eye(3)[axis], 5e-3)
    assert stock[axis] == near(ours[axis], 0.02)  # Its other axes drift.


@pytest.mark.parametrize(
    ("command", "extra"), [(aim, ""), (release, cone()), (lambda: aim(force=[4]), cone())]
)
def test_nothing_acts_twice_in_a_step_with_bullet(command, extra, bullet_steps):
    """Only in one of them does a motor that leaves its limit do so along a line."""
    alone = m.in_stock_and_ours(swing(command, extra))[1]
    both = m.in_stock_and_ours(swing(lambda: (command(), m.bring_bullet_in(1)), extra))[1]
    assert bullet_steps
    assert both[:, :4] == near(alone[:, :4], 5e-4)
    assert both[-1, 4:] == near(alone[-1, 4:], 1e-3)


def test_limits_that_are_set_on_it_are_left_to_bullet(bullet_steps):
    def command():
        release()
        p.changeDynamics(1, 0, jointLowerLimit=-0.05, jointUpperLimit=0.05)

    stock, ours = m.in_stock_and_ours(swing(command, spin=(3, 0, 0)))
    assert bullet_steps
    assert ours[:, :4] == near(stock[:, :4], 0.02)


def test_a_hanging_humanoid_takes_a_pose_as_in_stock(bullet_steps):
    def program(take):
        path = f"{pybullet_data.getDataPath()}/humanoid/humanoid.urdf"
        body = p.loadURDF(path, (0, 0, 3), useFixedBase=True, globalScaling=0.25)
        p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
        p.setPhysicsEngineParameter(numSolverIterations=500, solverResidualThreshold=0)
        joints = range(p.getNumJoints(take(body)))
        balls = [k for k in joints if p.getJointInfo(body, k)[2] == p.JOINT_SPHERICAL]
        turns = np.random.default_rng(0).uniform(-0.6, 0.6, (len(balls), 3))
        targets, forces = Rotation.from_rotvec(turns).as_quat().tolist(), [[200] * 3] * len(balls)
        p.setJointMotorControlMultiDofArray(body, balls, POSITION, targets, forces=forces)
        m.run(120)
        return np.array([np.concatenate(x[::3]) for x in p.getJointStatesMultiDof(body, balls)])

    stock, ours = m.in_stock_and_ours(program)
    assert ours[:, :4] == near(stock[:, :4], 2e-3)
    assert ours[:, 4:] == near(stock[:, 4:], 0.01 * np.abs(stock[:, 4:]).max())
    assert not bullet_steps


@pytest.mark.parametrize("is_braked", [True, False])
def test_a_ball_caster_slides_until_its_motor_is_released(is_braked, bullet_steps):
    parts = [m.link("base", 10, 0.15)]
    for name, y in (("left", 0.2), ("right", -0.2)):
        parts += [m.link(name, 0.5, 2e-3, '<cylinder radius="0.1" length="0.04"/>')]
        parts += [m.joint("base", name, at=f"0.05 {y} 0", axis="0 1 0")]
    parts += [m.link("caster", 0.1, 6e-5, '<sphere radius="0.04"/>')]
    parts += [m.joint("base", "caster", "spherical", "-0.15 0 -0.06")]
    robot = (m.load_parts if is_braked else m.assemble)(parts, (0, 0, 0.1))
    m.drive(m.on_wheels(robot), 4, 5)
    m.run(120)
    spin, _, torques = p.getJointStateMultiDof(robot, 2)[1:]
    load = sum(point[9] for point in p.getContactPoints(robot, linkIndexA=2))
    assert position(robot)[0] > 0.15
    assert spin == near((0, 0 if is_braked else 0.4 / 0.04, 0), 1e-3)
    assert torques == near((0, -0.04 * load * is_braked, 0), 1e-3)
    assert not bullet_steps
