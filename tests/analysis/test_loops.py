"""Systems and rollouts of mechanisms that createConstraint closes."""

import pickle

import numpy as np
import pybullet as p
import pybullet_data
import pytest
from analysis import linkages as k
from motors import machines as m
from motors.machines import near
from worlds import DT, G, load, position, release_motors, rigid_body, rotation

import nhcontact as nh

KINDS = {"point": p.JOINT_POINT2POINT, "fixed": p.JOINT_FIXED, "prismatic": p.JOINT_PRISMATIC}
every_kind = pytest.mark.parametrize("kind", KINDS)
both_methods = pytest.mark.parametrize("method", ["exact", "implicit"])


@pytest.fixture(params=["plain", "recorded"])
def scene(request):
    if request.param == "recorded":
        nh.install(wheels=False)
    try:
        m.new_world()
        yield nh.Scene()
    finally:
        p.disconnect()
        nh.uninstall()


plain = pytest.mark.parametrize("scene", ["plain"], indirect=True)
recorded = pytest.mark.parametrize("scene", ["recorded"], indirect=True)


def tied_chain(scene, kind, other, seed=0):
    """A chain whose last link is tied to its own base, to the world or to a loose body."""
    chain = k.spatial_chain(seed, fixed=other == "world")
    ends = {"base": (chain, -1), "world": (-1, -1)}
    end = ends.get(other) or (rigid_body(1, (0.01, 0.02, 0.025), (0.2, 0.1, 3)), -1)
    k.join_here(KINDS[kind], (chain, 6), end, np.array([0.1, 0.2, 3]), (1, 2, 3), (0.6, 0, 0.8))
    scene.include(chain)
    system = scene.system()
    return system.with_state(v=np.random.default_rng(seed).normal(0, 1, len(system.v)))


@plain
@every_kind
@pytest.mark.parametrize("other", ["base", "world", "body"])
def test_the_rows_are_the_derivatives_of_the_gaps(scene, kind, other):
    system = tied_chain(scene, kind, other)
    count = {"point": 3, "fixed": 6, "prismatic": 5}[kind]
    assert {(x.contact, x.kind, x.holonomic) for x in system.rows} == {(-1, "constraint", True)}
    assert len(system.rows) == count

    q, h = system.q, 1e-6
    v = np.random.default_rng(1).normal(0, 1, len(system.v))  # It need not obey them.
    terms = system.equations(q, v)
    after, before = (system.equations(q + x * terms.rates, v) for x in (h, -h))
    assert terms.offset == near(0, 1e-14)
    assert (after.gaps - before.gaps) / (2 * h) == near(terms.A @ v, 1e-7)
    assert (after.A - before.A) @ v / (2 * h) == near(terms.convective, 1e-7)

    terms, solved = system.equations(), system.solve()
    assert terms.A @ solved.accelerations == near(-terms.convective, 1e-9)
    force = terms.forces + terms.A.T @ solved.multipliers
    assert terms.M @ solved.accelerations == near(force, 1e-9)


@plain
@every_kind
@both_methods
@pytest.mark.parametrize("other", ["base", "world", "body"])
def test_a_constraint_stays_closed_and_does_no_work(scene, kind, other, method):
    system = tied_chain(scene, kind, other, seed=2)
    motion = nh.simulate(system, 0.5, every=10, method=method)
    assert k.widest_gap(system, motion.q) < 1e-9
    assert np.ptp(motion.energy) < (1e-5 if method == "exact" else 0.05)
    if other != "world" and method == "exact":
        spins = [system.momentum(motion.q[i], motion.v[i]).angular for i in (0, -1)]
        assert spins[1] == near(spins[0], 1e-7)


@plain
@every_kind
def test_stock_pybullet_converges_to_the_same_motion(scene, kind):
    """Its slider passes no torque for the distance between its ends, so those stay together."""
    one = rigid_body(1, (0.01, 0.02, 0.025), (0, 0, 3))
    other = rigid_body(2, (0.03, 0.02, 0.04), (0.3, 0.1, 3.1))
    k.pin(one, -1, (-0.1, 0, 0.1), other_point=(-0.1, 0, 3.1))
    ends = (one, -1), (other, -1)
    k.join_here(KINDS[kind], *ends, np.array([0.2, 0, 3]), (1, 2, 3), (0.6, 0.8, 0))
    scene.include(one)
    duration = 0.1 if kind == "prismatic" else 0.3
    motion = nh.simulate(scene, duration)
    scene.close()
    p.setPhysicsEngineParameter(fixedTimeStep=1e-4, numSolverIterations=300)
    p.setPhysicsEngineParameter(solverResidualThreshold=0)
    for body in (one, other):
        p.changeDynamics(body, -1, linearDamping=0, angularDamping=0)
    m.run(round(duration / 1e-4))
    for body in (one, other):
        assert position(body) == near(motion.base_position(body)[-1], 3e-4)
        turn = rotation(body).as_quat(canonical=True)
        assert turn == near(motion.base_orientation(body)[-1], 1e-3)


@both_methods
@pytest.mark.parametrize(("fixed", "offset"), [(True, 0), (True, 0.02), (False, 0.02)])
def test_a_planar_linkage_closed_by_a_ball_joint_follows_the_four_bar(scene, method, fixed, offset):
    body, _ = k.four_bar(fixed=fixed, offset=offset, turn=(0.3, 0.5, 0.7))
    scene.include(body)
    motion = nh.simulate(scene, 1, nh.JointVelocity(body, 0, 8, force=50), method=method)
    crank = motion.joint_position(body, 0)
    assert crank[-1] > 8
    assert motion.joint_position(body, 2) == near(k.rocker_angle(crank), 1e-9)


@plain
@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, 0.5, 0.7)])
def test_a_linkage_that_is_loaded_stretched_out_or_open_is_assembled(scene, turn):
    body, _ = k.four_bar(crank=None, offset=0.02, turn=turn)
    scene.include(body)
    motion = nh.simulate(scene, 1, nh.JointVelocity(body, 0, 7, force=50))
    crank, rocker = motion.joint_position(body, 0), motion.joint_position(body, 2)
    ends = k.SPAN + k.ROCKER * np.exp(1j * rocker) - k.CRANK * np.exp(1j * crank)
    assert np.ptp(crank) > 2 * np.pi
    assert np.abs(ends) == near(k.COUPLER, 1e-9)
    assert p.getJointState(body, 2)[0] == 0


@plain
def test_a_loop_that_cannot_close_is_refused(scene):
    body, number = k.four_bar(coupler=1.0)
    scene.include(body)
    with pytest.raises(nh.AssemblyError, match=f"constraint {number} between link 'coupler'"):
        scene.system()


def test_the_five_bar_legs_of_the_minitaur_stay_closed(scene):
    path = f"{pybullet_data.getDataPath()}/quadruped/minitaur.urdf"
    robot = p.loadURDF(path, (0, 0, 1), useFixedBase=True)
    release_motors(robot)
    index = {p.getJointInfo(robot, j)[1].decode(): j for j in range(p.getNumJoints(robot))}
    motors = []
    for leg, sense in zip(
        ("front_left", "back_left", "front_right", "back_right"), (-1, -1, 1, 1), strict=True
    ):
        for side in "LR":
            motors.append(index[f"motor_{leg}{side}_joint"])
            p.resetJointState(robot, motors[-1], sense * np.pi / 2)
            p.resetJointState(robot, index[f"knee_{leg}{side}_link"], sense * -2.1834)
        knees = index[f"knee_{leg}R_link"], index[f"knee_{leg}L_link"]
        k.pin(robot, knees[0], (0, 0.005, 0.2), robot, knees[1], (0, 0.01, 0.2))
    scene.include(robot)
    system = scene.system()
    targets = [
        system.q[system.q_slice(robot, j)][0] * (0.7 + 0.05 * i) for i, j in enumerate(motors)
    ]
    motion = nh.simulate(system, 0.5, nh.JointPosition(robot, motors, targets, force=3), every=20)
    assert [motion.joint_position(robot, j)[-1] for j in motors] == near(targets, 1e-4)
    assert nh.mobility(system).coordinates == 8
    gaps = np.array([system.equations(q).gaps for q in motion.q]).reshape(-1, 4, 3)
    assert gaps[..., :2] == near(0, 1e-9)  # The third is the knees' offset across their plane.


@pytest.mark.parametrize("friction", [None, 1.0])
def test_a_trailer_follows_its_tractrix(scene, friction):
    tractor, towed, _ = k.tractor_and_trailer(scene, friction)
    system = scene.system()
    turn = nh.JointVelocity(tractor, [0, 1], ([0, 0.5], [(0, 0), (6, 8)]), force=1)
    motion = nh.simulate(system, 12, turn, every=240)
    radius = 0.7 / motion.base_angular_velocity(tractor)[-1, 2]
    expected = np.arctan(k.HITCH / radius) + np.arcsin(k.DRAWBAR / np.hypot(radius, k.HITCH))
    assert k.widest_gap(system, motion.q) < 1e-9
    assert (rotation(tractor) * rotation(towed).inv()).as_rotvec()[2] == near(expected, 1e-6)


def test_what_pybullet_leaves_of_a_gap_is_closed_in_the_copy(scene):
    tractor, _, hitch = k.tractor_and_trailer(scene, 1.0)
    p.changeConstraint(hitch, maxForce=30)  # less than their weight
    m.drive(tractor, (4, 8), 0.5)
    scene.step(100)
    before, system = position(tractor), scene.system()
    assert (position(tractor) == before).all()
    assert k.widest_gap(system, nh.simulate(system, 0.1).q) < 1e-9


def test_bodies_without_contacts_join_through_each_other(scene):
    tractor = load("diff_drive", (0, 0, 0.1))
    scene.add_wheels(tractor, friction=None)
    chain = [tractor, *(rigid_body(1, (0.01,) * 3, (0, 0, z)) for z in (0.3, 0.5))]
    stranger, _ = k.bob(0.5)
    for pair in (chain[1:], chain[:2]):
        k.join_here(p.JOINT_FIXED, (pair[0], -1), (pair[1], -1), np.array([0, 0, 0.4]))
    system = scene.system()
    assert system.bodies == tuple(chain) and stranger not in system.bodies
    push = nh.Force(chain[2], value=(0.5, 0, 0))
    speed = nh.simulate(system, 1, push).base_velocity(tractor)[-1, 0]
    assert speed == near(0.5 / (m.CART_INERTIA + 2), 1e-9)

    plant = nh.Plant(scene, nh.JointTorque(tractor, 0), 0.01)
    assert plant.state(scene) == near(system.state, 1e-12)
    p.removeBody(chain[1])
    assert scene.system().bodies == (tractor,)


@both_methods
@pytest.mark.parametrize("force", [0, 5, 15])
def test_an_overloaded_constraint_gives_its_force(scene, method, force):
    body, _ = k.bob(0.5, force)
    scene.include(body)
    motion = nh.simulate(scene, 0.25, method=method)
    assert motion.base_velocity(body)[-1] == near((0, 0, 0.25 * (force / 2 - G)), 1e-9)


@recorded
@pytest.mark.parametrize("complete", [False, True])
def test_the_force_counts_for_each_of_bullets_own_steps(scene, complete):
    p.setPhysicsEngineParameter(numSubSteps=4)
    body, _ = k.bob(0.5, 15)
    scene.include(body)
    motion = nh.simulate(scene.system(complete=complete), 0.25)
    assert motion.base_velocity(body)[-1, 2] == near(0.25 * (7.5 - G), 1e-9)


def test_a_constraint_that_was_moved_far_draws_its_body_there(scene):
    body = rigid_body(1, (0.01,) * 3, (0, 0, 3))
    number = k.join_here(p.JOINT_FIXED, (body, -1), (-1, -1), np.array([0, 0, 3.0]))
    scene.include(body)
    p.changeConstraint(number, (0.2, 0, 3), p.getQuaternionFromEuler((0, 0, 0.5)))
    system = scene.system()
    motion = nh.simulate(system, 0.5)
    assert motion.base_position(body)[0] == near((0, 0, 3), 0)
    assert motion.base_position(body)[10, 0] == near(0.2 * (1 - 0.8**10), 0.01)
    assert k.widest_gap(system, motion.q[-1:]) < 1e-9


@plain
def test_a_body_that_is_tied_to_a_moving_fixed_base_goes_with_it(scene):
    post, body = p.createMultiBody(0, basePosition=(0, 0, 3)), rigid_body(1, (0.01,) * 3, (1, 0, 3))
    p.resetBaseVelocity(post, (0, 0, 0), (0, 0, 2))
    k.join_here(p.JOINT_FIXED, (post, -1), (body, -1), np.array([0.5, 0, 3]))
    scene.include(body)
    motion = nh.simulate(scene, 1)
    assert motion.bodies == (body,)
    assert motion.base_position(body)[-1] == near((np.cos(2), np.sin(2), 3), 1e-9)


@pytest.mark.parametrize(("apart", "complete"), [(False, True), (True, False), (True, True)])
def test_a_gear_acts_within_a_body_and_between_two(scene, apart, complete):
    first = m.rotors(2, exact=False)
    other = (m.rotors(exact=False), 0) if apart else (first, 1)
    scene.include(first)
    number = p.createConstraint(first, 0, *other, p.JOINT_GEAR, (0, 0, 1), k.ORIGIN, k.ORIGIN)
    p.changeConstraint(number, gearRatio=0.5, maxForce=100)
    system = scene.system(complete=complete)
    assert [row.kind for row in system.rows] == ["gear"]
    motion = nh.simulate(system, 0.01, nh.JointTorque(first, 0, 1))
    assert motion.joint_velocity(*other)[-1] == near(-2 * 0.01 / (5 * m.ROTOR), 1e-4)
    assert motion.joint_velocity(*other) == near(-2 * motion.joint_velocity(first, 0), 1e-12)


@plain
def test_without_a_record_a_gear_that_may_report_anothers_ratio_is_named(scene):
    body = m.rotors(3, exact=False)
    scene.include(body)
    m.gear(body, 0, 1, -3)
    last = p.createConstraint(body, 1, body, 2, p.JOINT_GEAR, (0, 0, 1), k.ORIGIN, k.ORIGIN)
    assert p.getConstraintInfo(last)[11] == -3  # Its true ratio is 1.
    with pytest.warns(nh.NhcontactWarning, match=f"constraint {last} with gearRatio=-3"):
        scene.system(complete=True)


def test_a_gear_that_is_left_out_is_named(scene):
    scene.include(body := m.rotors(2, exact=False))
    with pytest.warns(nh.NhcontactWarning, match=f"constraint {m.gear(body, 0, 1, -3)}. Analyse"):
        assert not scene.system().rows


@both_methods
def test_a_plant_keeps_the_loop_and_gives_its_slopes(scene, method):
    body, _ = k.four_bar(offset=0.02)
    scene.include(body)
    plant = pickle.loads(
        pickle.dumps(nh.Plant(scene, nh.JointTorque(body, 0), 5 * DT, method=method))
    )
    random = np.random.default_rng(0)
    starts = plant.state() + random.normal(0, 0.05, (6, plant.nx))
    states = plant.rollout(starts, random.uniform(-1, 1, (6, 10, 1)))
    assert states[..., 2] == near(k.rocker_angle(states[..., 0]), 1e-9)

    x, u = states[0, -1], np.array([0.3])
    a, b = plant.jacobians(x, u)
    dx, du = 1e-5 * random.normal(0, 1, plant.nx), np.array([1e-5])
    ends = [plant.rollout(x + s * dx, [u + s * du])[0, 0] for s in (1, -1)]
    assert (ends[0] - ends[1]) / 2 == near(a @ dx + b @ du, 1e-9)
    assert np.linalg.matrix_rank(a, 1e-3) == 2


def test_a_motion_with_a_hitch_is_stored_and_replayed(scene, tmp_path):
    tractor, towed, _ = k.tractor_and_trailer(scene)
    system = pickle.loads(pickle.dumps(scene.system()))
    motion = nh.simulate(system, 0.2, nh.JointTorque(tractor, [0, 1], [0.1, 0.1]))
    motion.save(tmp_path / "motion.npz")
    again = nh.Trajectory.load(tmp_path / "motion.npz")
    assert (again.base_position(towed) == motion.base_position(towed)).all()
    assert np.ptp(again.base_position(towed)[:, 0]) > 0.005
    again.replay(speed=1000)


def test_a_tied_body_in_maximal_coordinates_is_named(scene):
    body = rigid_body(1, (0.01,) * 3, (0, 0, 3))
    shape = p.createCollisionShape(p.GEOM_SPHERE, 0.1)
    other = p.createMultiBody(1, shape, basePosition=(0, 0, 2), useMaximalCoordinates=True)
    number = k.pin(body, -1, (0, 0, -1), other)
    scene.include(body)
    with pytest.warns(nh.NhcontactWarning, match=f"constraint {number}.*maximal coordinates"):
        assert scene.system().bodies == (body,)


def test_what_touches_the_robot_is_named_and_changes_nothing(scene):
    car = m.car()
    scene.add_wheels(car)
    alone = nh.simulate(scene, 0.05, nh.JointTorque(car, 1, 1))
    parcel = m.block(1, -0.15)
    p.resetBasePositionAndOrientation(parcel, (0, 0, 0.1 + 0.03 + 0.15), (0, 0, 0, 1))
    named = f"touch now: link 'chassis' of body {car} with body {parcel}"
    with pytest.warns(nh.NhcontactWarning, match=named):
        assert (nh.simulate(scene, 0.05, nh.JointTorque(car, 1, 1)).q == alone.q).all()
    scene.step(10)
    with pytest.warns(nh.NhcontactWarning, match=named):
        assert scene.system().bodies == (car,)


def test_a_trailer_whose_wheels_are_not_declared_is_named(scene):
    tractor, towed = load("diff_drive", (0, 0, 0.1)), k.trailer(-0.7)
    scene.add_wheels(tractor)
    k.join_here(p.JOINT_POINT2POINT, (tractor, -1), (towed, -1), np.array([-0.2, 0, 0.1]))
    with pytest.warns(nh.NhcontactWarning, match=f"link 'left' of body {towed} with body 0"):
        scene.system()


@recorded
def test_a_loose_plank_under_the_wheels_is_named(scene):
    shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(0.6, 0.5, 0.01))
    plank, cart = p.createMultiBody(3, shape, -1, (0, 0, 0.01)), load("diff_drive", (0, 0, 0.12))
    scene.add_wheels(cart)
    scene.step(20)
    with pytest.warns(nh.NhcontactWarning, match=f"'left_wheel' of body {cart} with body {plank}"):
        assert scene.system().bodies == (cart,)


@recorded
def test_a_rollout_with_a_trailer_is_that_of_the_step(scene):
    tractor, *_ = k.tractor_and_trailer(scene, 1.0)
    m.drive(tractor, (4, 8), 0.3)
    plant = nh.Plant(scene, [], DT)
    motion = nh.simulate(plant.system, 120 * DT)
    scene.step(120)
    assert np.append(motion.q[-1], motion.v[-1]) == near(plant.state(scene), 1e-8)


@plain
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spacing", [0.03, 0.2])
def test_a_hinge_of_two_pins_stays_closed_through_landings_and_skids(scene, spacing, seed):
    height, tilt = np.random.default_rng(seed).uniform((0.15, -0.3), (0.4, 0.3))
    tractor, towed = load("diff_drive", (0, 0, height), (tilt, 0, 0)), k.trailer(-0.7)
    p.resetBasePositionAndOrientation(towed, (-0.7, 0, height), rotation(tractor).as_quat())
    for body, up in ((tractor, 0), (towed, spacing)):
        scene.add_wheels(body)
        ends = (tractor, -1), (towed, -1)
        k.join_here(p.JOINT_POINT2POINT, *ends, np.array([-0.2, 0, height + up]))
    commands = [0, 0.5, 0.5, 1, 1], [(20, 10), (20, 10), (-20, 10), (-20, 10), (20, -20)]
    system = scene.system()
    motion = nh.simulate(system, 1.5, nh.JointVelocity(tractor, [0, 1], commands, force=2))
    assert k.widest_gap(system, motion.q) < 1e-9
