import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pybullet as p
import pytest
from analysis import specimens as make
from analysis.specimens import G, close
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import nhcontact as nh
from nhcontact_validation.references.headline.sleigh import Sleigh

ARM = [(p.JOINT_REVOLUTE, (0, 1, 0)), (p.JOINT_PRISMATIC, (1, 0, 0)), (p.JOINT_REVOLUTE, (1, 0, 0))]


def shaken(system, seed=0):
    """A state off the constraints."""
    random = np.random.default_rng(seed)
    return system.q + random.normal(0, 0.03, len(system.q)), random.normal(size=len(system.v))


def test_mass_matrix_and_forces_are_those_of_bullets_inverse_dynamics(scene):
    arm = make.chain(ARM, [1.0, 2.0, 0.5], offset=(0.2, 0.1, -0.1))
    scene.include(arm)
    q, v = [0.3, 0.2, -1.0], [1.0, -2.0, 3.0]
    equations = scene.system().equations(q, v)
    close(equations.M, p.calculateMassMatrix(arm, q), 1e-12)
    close(-equations.forces, p.calculateInverseDynamics(arm, q, v, [0.0] * 3), 1e-12)


def test_the_solution_satisfies_the_equations_of_several_islands(scene):
    make.wobbling_disc(scene)
    make.cart(scene, y=2.0)
    make.ball(scene, (0, 4, 0.1), ground=nh.Plane(surface_velocity=(0.5, 0.2, 0)))
    system = scene.system()
    system = system.with_state(*shaken(system))
    tau = np.linspace(-1, 1, len(system.v))
    terms, (rates, accelerations, multipliers) = system.equations(), system.solve(tau=tau)

    close(terms.M @ accelerations, terms.forces + tau + terms.A.T @ multipliers, 1e-11)
    close(terms.A @ accelerations + terms.convective, 0, 1e-11)
    close(terms.A @ system.v + terms.offset, 0, 1e-12)
    close(terms.gaps, 0, 1e-12)
    close(rates, terms.rates, 0)
    assert np.linalg.norm(terms.offset) == pytest.approx(np.hypot(0.5, 0.2))


def test_convective_term_and_holonomic_rows_are_derivatives(scene):
    make.wobbling_disc(scene)
    make.cart(scene, y=2.0)
    system = scene.system()
    q, v = shaken(system)
    terms, h = system.equations(q, v), 1e-6
    ahead, behind = (system.equations(q + s * terms.rates, v) for s in (h, -h))
    holonomic = np.array([row.holonomic for row in system.rows])

    close((ahead.A - behind.A) @ v / (2 * h), terms.convective, 1e-7)
    close((ahead.gaps - behind.gaps) / (2 * h), np.where(holonomic, terms.A @ v, 0), 1e-8)
    assert [row.contact for row in system.rows if row.holonomic] == [0, 1, 2, 3]


def test_the_multiplier_of_a_skate_is_its_side_force(scene):
    _, skate = make.sleigh(scene, 1.5, 2.0)
    system = scene.system()
    (row,) = (i for i, row in enumerate(system.rows) if system.contacts[row.contact] is skate)
    assert system.solve().multipliers[row] == pytest.approx(0.1 * 1.5 * 2.0 / 0.11, abs=1e-12)


def test_solve_ivp_follows_the_sleighs_closed_form(scene):
    body, _ = make.sleigh(scene, -1.0, 2.0)
    system = scene.system()
    result = solve_ivp(system.rhs, (0, 2), system.state, "DOP853", rtol=1e-11, atol=1e-11)
    yaw_rate = result.y[len(system.q) + system.velocities.index("sleigh.wz")]
    close(yaw_rate, Sleigh(-1.0, 2.0).yaw_rate(result.t), 1e-8)
    assert system.bodies == (body,)


def test_a_massless_link_moves_exactly_under_solve_ivp(scene):
    roller, _ = make.massless_ezyroller(scene)
    system = scene.system()
    assert np.linalg.matrix_rank(system.equations().M) == 6

    def torque(t, q, v):
        return np.eye(7)[system.v_slice(roller, 0).start] * 0.1 * np.cos(np.pi * t)

    result = solve_ivp(
        system.rhs, (0, 10), system.state, "DOP853", args=(torque,), rtol=1e-11, atol=1e-11
    )
    q, v = np.split(result.y[:, -1], [8])
    position, rotation = system.link_pose(roller, q=q)
    close((position + rotation @ (-0.5, 0, 0))[:2], (2.39064341, 1.50739110), 1e-7)
    close(system.energy(q, v) - system.energy(), 0.15315817, 1e-8)


def test_a_pickled_system_works_with_no_pybullet_connection(scene):
    disc, _ = make.wobbling_disc(scene)
    make.cart(scene, y=2.0)
    system = scene.system()
    expected, path = system.solve(), nh.simulate(system, 0.1).base_position(disc)
    p.disconnect()

    copy = pickle.loads(pickle.dumps(system))
    close(copy.solve().accelerations, expected.accelerations, 0)
    close(nh.simulate(copy, 0.1).base_position(disc), path, 0)


def test_a_system_keeps_its_state_when_the_scene_moves_on(scene):
    make.wobbling_disc(scene)
    system = scene.system()
    before = system.state
    scene.step(20)
    system.q[:] = 0.0
    close(system.state, before, 0)
    assert scene.system().time == pytest.approx(20 / 240)
    assert system.time == 0.0


@pytest.mark.parametrize("ground", [None, nh.SphereSurface(None, radius=2.0, center=(0, 0, -2))])
def test_results_do_not_depend_on_earlier_calls(scene, ground):
    make.ball(scene, friction=nh.Coulomb(0.6, 0.3), ground=ground)
    system = scene.system()
    push = [10.0, 0, 0, 0, 0, 0]
    first = system.solve(tau=push), system.equations()
    system.solve([2.1, 0, -2, 0, 0, 0, 1], [0, 3, 1, 0, 0, 0], tau=[-99, 0, 0, 0, 0, 0])
    system.solve(v=[5, 0, 0, 0, 0, 0])
    np.testing.assert_equal((system.solve(tau=push), system.equations()), first)


def test_threads_can_share_a_system(scene):
    make.wobbling_disc(scene)
    system = scene.system()
    states = [shaken(system, seed) for seed in range(400)]
    expected = [system.solve(*state) for state in states]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            np.testing.assert_equal(list(pool.map(lambda s: system.solve(*s), states)), expected)
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize(("push", "friction"), [(10.0, 10.0 * 2 / 7), (30.0, 0.3 * G)])
def test_friction_laws_decide_between_grip_and_slip(scene, push, friction):
    make.ball(scene, friction=nh.Coulomb(0.6, 0.3))
    accelerations = scene.system().solve(tau=[push, 0, 0, 0, 0, 0]).accelerations
    assert accelerations[0] == pytest.approx(push - friction, abs=1e-8)


def test_link_poses_energy_and_momenta_are_sums_over_bullets_links(scene):
    body = make.chain(ARM, [1.0, 2.0, 0.5], base_mass=3.0, offset=(0.2, 0.1, -0.1))
    p.resetBasePositionAndOrientation(body, (1, 2, 3), p.getQuaternionFromEuler((0.3, -0.5, 1)))
    p.resetBaseVelocity(body, (0.5, -1, 2), (1, 2, -1))
    for joint in range(3):
        p.resetJointState(body, joint, 0.3 * joint + 0.2, 1.0 - joint)
    scene.include(body)
    make.wobbling_disc(scene)
    system = scene.system()

    links = p.getLinkStates(body, range(3), computeLinkVelocity=1, computeForwardKinematics=1)
    masses = np.array([3.0, 1.0, 2.0, 0.5])[:, None]
    places = np.array([(1, 2, 3), *(link[0] for link in links)])
    velocities = np.array([(0.5, -1, 2), *(link[6] for link in links)])
    spins = np.array([(1, 2, -1), *(link[7] for link in links)])
    center = (masses * places).sum(0) / masses.sum()
    for about, point in [(None, center), ((1, 0, -1), (1, 0, -1))]:
        linear, angular = system.momentum(body=body, about=about)
        close(linear, (masses * velocities).sum(0), 1e-9)
        close(angular, (np.cross(places - point, masses * velocities) + 0.01 * spins).sum(0), 1e-9)

    position, rotation = system.link_pose(body, 2)
    close(position, links[2][4], 1e-6)  # Bullet has this frame in single precision.
    close(rotation, Rotation.from_quat(links[2][1]).as_matrix(), 1e-12)
    assert system.energy() == pytest.approx(scene.energy(), abs=1e-12)
    assert system.mass_properties().mass == pytest.approx(7.5)


def test_composite_inertia_has_the_principal_axes_of_a_dumbbell(scene):
    body = make.chain([(p.JOINT_PRISMATIC, (1, 0, 0))], [1.0], base_mass=3.0)
    scene.include(body)
    turn = Rotation.from_euler("xyz", (0.2, 0.7, -0.4))
    found = scene.system().mass_properties([0, 0, 1, *turn.as_quat(), 2.0])
    along, across = turn.apply((1, 0, 0)), 0.75 * 2.0**2

    assert found.mass == 4.0
    close(found.center, (0, 0, 1) + 0.5 * along, 1e-14)
    close(found.inertia, 0.02 * np.eye(3) + across * (np.eye(3) - np.outer(along, along)), 1e-13)
    close(found.principal_moments, (0.02, 0.02 + across, 0.02 + across), 1e-13)
    close(found.principal_axes[:, 0], along, 1e-13)
    close(np.linalg.det(found.principal_axes), 1, 1e-13)


def test_projection_rolls_a_thrown_ball_at_five_sevenths(scene):
    make.ball(scene)
    q, v = scene.system().project([1, 2, 3, 0, 0, 0, 2], [7, 0, 1, 0, 0, 0])
    close(q, (1, 2, 0.1, 0, 0, 0, 1), 1e-14)
    close(v, (5, 0, 0, 0, 50, 0), 1e-12)


def test_names_and_slices_tell_two_robots_of_one_kind_apart(scene):
    first, second = make.cart(scene), make.cart(scene, y=2.0)
    p.resetJointState(second, 1, 0.7)
    system = scene.system()
    for key in (1, "right_wheel", "right_axle"):
        assert system.q[system.q_slice(second, key)] == pytest.approx([0.7])
    assert system.coordinates[system.q_slice(second, 1)] == (f"diff_drive@{second}.right_axle",)
    assert system.velocities[system.v_slice(first, -1)][-1] == f"diff_drive@{first}.wz"
    assert system.v_slice(second) == slice(8, 16)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.solve(q=[1, 2]), r"q must have shape \(9,\)"),
        (lambda s: s.solve(v=[np.nan] * 8), "v must be finite"),
        (lambda s: s.solve(tau=1.0), r"tau must have shape \(8,\)"),
        (lambda s: s.equations(q=np.zeros(9)), "quaternion .* is zero"),
        (lambda s: s.energy(time="now"), "time must be a finite number"),
        (lambda s: s.rhs(0.0, s.q), r"y must have shape \(17,\)"),
        (lambda s: s.q_slice(77), "not one of the system's moving bodies, which are: 0"),
        (lambda s: s.v_slice(0, "wheel"), "no link or joint 'wheel'.*'left_axle'"),
        (lambda s: s.v_slice(0, "caster"), "is fixed"),
        (lambda s: s.momentum(about=(0, 0)), "about must be three"),
    ],
)
def test_bad_arguments_are_named(scene, call, message):
    make.cart(scene)
    with pytest.raises(nh.InputError, match=message):
        call(scene.system())


def test_an_empty_scene_has_no_system(scene):
    with pytest.raises(nh.InputError, match="no bodies"):
        scene.system()


def test_a_singular_pose_is_refused_and_the_system_stays_usable(scene):
    make.wobbling_disc(scene)
    system = scene.system()
    expected, flat = system.solve(), [0, 0, 0, 0, 0, 0, 1]
    for call in (system.solve, system.equations):
        with pytest.raises(nh.SingularError, match="singular pose"):
            call(flat)
    assert system.mass_properties(flat).mass == 1.0
    np.testing.assert_equal(system.solve(), expected)


def test_rows_and_multipliers_agree_all_round_a_sphere(scene):
    make.ball(scene, ground=nh.SphereSurface(None, radius=0.9, center=(0, 0, -0.9)))
    system, tau = scene.system(), np.arange(6.0)
    for direction in [*np.eye(3), *-np.eye(3), (0.96, 0, 0.28)]:
        q = [*np.add(direction, (0, 0, -0.9)), 0, 0, 0, 1]
        terms, (_, accelerations, multipliers) = system.equations(q), system.solve(q, tau=tau)
        close(terms.M @ accelerations, terms.forces + tau + terms.A.T @ multipliers, 1e-11)


def test_a_state_with_no_solution_still_has_its_equations(scene):
    body = make.chain([(p.JOINT_PRISMATIC, (1, 0, 0))] * 2, [1.0, 0.0])
    scene.add(nh.Pfaffian(body, lambda q, t: [1.0, t - 1.0]))
    system = scene.system()
    close(system.equations(time=1.0).M, [[1, 0], [0, 0]], 0)
    with pytest.raises(nh.SingularError, match="without moving any mass"):
        system.solve(time=1.0)
