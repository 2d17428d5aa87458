"""A plant's parameters, against robots that are built in pybullet with those values."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pybullet as p
import pytest
from control.buggy import BODY, DT, SLED, built, commands, keyed
from motors.machines import near
from worlds import diff_drive, load, rigid_body

import nhcontact as nh

pytestmark = pytest.mark.filterwarnings("ignore:.*share an axle")


@pytest.fixture(autouse=True)
def connected():
    p.connect(p.DIRECT)
    p.setGravity(0, 0, -9.81)
    yield
    p.disconnect()


CHANGES = [
    ("rubbing", "chassis", "mass", 12.0),
    ("rubbing", "load", "mass", 0.0),
    ("world", "left", "mass", 2.0),
    ("rubbing", "chassis", "inertia", (0.3, 0.2, 0.25)),
    ("world", "load", "inertia", (0.1, 0.15, 0.2)),
    ("ideal", "right", "inertia", (0.004, 0.006, 0.008)),
    ("world", "chassis", "center_of_mass", (-0.05, 0.04, 0.06)),
    ("ideal", "load", "center_of_mass", (0.1, -0.05, 0.0)),
    ("rubbing", "left", "center_of_mass", (0.02, 0.01, 0.0)),
    ("ideal", "left", "origin", (-0.2, 0.26, 0.0)),
    ("world", "load", "origin", (0.0, -0.04, 0.1)),
    ("profile", "strut", "origin", (0.36, 0.02, 0.0)),
    ("rubbing", "front", "joint_damping", 0.1),
    ("rubbing", "strut", "joint_damping", 90.0),
    *((kind, "left", "radius", 0.108) for kind in ("ideal", "slip", "world", "profile")),
    ("profile", "front", "radius", 0.09),
    ("rubbing", "sled", "radius_1", 0.03),
    ("world", "sled", "friction", 0.4),
    *((x, "left", "friction", 0.35) for x in ("rubbing", "slip", "world", "plane", "profile")),
    ("stiction", "left", "friction", 1.5),
    ("rubbing", "left", "friction", 0.0),
    ("stiction", "right", "kinetic", 0.2),
    *((kind, "front", "rolling", 0.01) for kind in ("rubbing", "world", "plane")),
    ("rubbing", "front", "spinning", 0.05),
    ("slip", "left", "longitudinal", 100.0),
    ("slip", "front", "cornering", 90.0),
    ("rubbing", "strut", "stiffness", 2500.0),
    ("rubbing", "strut", "damping", 20.0),
    ("rubbing", "strut", "rest", -0.02),
    ("rubbing", "left", "force", 0.5),
    ("rubbing", "fork", "force", 0.2),
    ("rubbing", "fork", "position_gain", 0.02),
    ("rubbing", "fork", "velocity_gain", 0.3),
    ("rubbing", "fork", "max_velocity", 1.0),
]


def require_as_built(kind, method, values, lift=0.0):
    """In the second of three runs. The first and the last keep the values that they had."""
    plant, other = built(kind, method, threads=1), built(kind, method, values)
    start, u = other.state(), commands()
    start[2] += lift
    given = {key: [plant.parameters.get(key, 0.02), x] for key, x in keyed(values).items()}
    runs = plant.rollout(start, u, parameters={key: [*x, x[0]] for key, x in given.items()})
    right, former = other.rollout(start, u)[0], plant.rollout(start, u)[0]
    assert np.abs(right - former).max() > 1e-3
    assert runs[1] == near(right, 1e-7)
    assert runs[0] == near(former, 1e-7) and (runs[2] == runs[0]).all()


@pytest.mark.parametrize("method", ["exact", "implicit"])
@pytest.mark.parametrize(("kind", "link", "name", "value"), CHANGES)
def test_a_run_is_that_of_a_robot_built_with_its_value(kind, link, name, value, method):
    require_as_built(kind, method, {(link, name): value})


@pytest.mark.parametrize("kind", ["rubbing", "world", "plane"])
def test_a_dropped_robot_bounces_as_one_built_with_that_restitution(kind):
    require_as_built(kind, "exact", {("left", "restitution"): 0.8}, lift=0.05)


@pytest.mark.parametrize("method", ["exact", "implicit"])
@pytest.mark.parametrize("kind", ["rubbing", "world"])
def test_many_values_change_at_once(kind, method):
    own = (x for x in CHANGES if x[0] in (kind, "ideal") and x[3] != 0.0)
    require_as_built(kind, method, {(link, name): value for _, link, name, value in own})


def test_every_parameter_is_tried():
    names = {key[2] for kind in ("rubbing", "stiction", "slip") for key in built(kind).parameters}
    assert names - {"restitution"} == {name for _, _, name, _ in CHANGES} - {"radius_1"}


def test_the_parameters_are_those_of_the_files_and_the_calls():
    values = {(link, name): x for kind, link, name, x in CHANGES if kind == "rubbing" and x != 0.0}
    found = built("rubbing", values=values).parameters
    for key, value in keyed(values).items():
        assert key in found and found[key] == near(value, 1e-14)
    assert found[BODY, -1, "mass"] == found.get((BODY, "chassis", "mass")) == 12
    assert found[BODY, "to_left", "origin"] == near((-0.2, 0.2, 0), 1e-14)
    assert found[SLED, -1, "radius_0"] == 0.02 and (SLED, -1, "radius") not in found
    assert pickle.loads(pickle.dumps(found))[BODY, "left", "force"] == 0.5


@pytest.mark.parametrize("kind", ["stiction", "slip", "profile"])
def test_a_plant_takes_its_own_parameters_back(kind):
    plant = built(kind, values={("load", "mass"): 0, ("sled", "radius_1"): 0.03})
    x, u = plant.state(), commands()
    assert plant.rollout(x, u, parameters=plant.parameters) == near(plant.rollout(x, u), 1e-7)


def test_a_changed_plant_is_the_built_one_and_leaves_the_first_as_it_was():
    values = {("chassis", "center_of_mass"): (0.1, 0, 0), ("left", "force"): 1, ("load", "mass"): 4}
    plant, other, u = built("world"), built("world", values=values), commands(3)
    x, before = other.state(), plant.rollout(plant.state(), u)
    first, *others = keyed(values).items()
    changed = plant.with_parameters(dict(others)).with_parameters(dict([first]))
    assert changed.state() == near(x, 1e-9)
    assert (changed.rollout(x, u) == plant.rollout(x, u, parameters=keyed(values))).all()
    assert near(other.jacobians(x, u[0, 0]).B, 1e-4) == changed.jacobians(x, u[0, 0]).B
    ends = [nh.simulate(each.system, 0.2).q[-1] for each in (changed, other)]
    assert ends[0] == near(ends[1], 1e-8)
    assert changed.parameters[BODY, "load", "mass"] == 4 and plant.parameters[BODY, 0, "mass"] == 2
    assert (plant.rollout(plant.state(), u) == before).all()
    back = changed.rollout(
        plant.state(), u, parameters={k: plant.parameters[k] for k in keyed(values)}
    )
    assert back == near(before, 1e-7)


def test_a_plant_may_keep_a_value_for_each_run():
    plant, masses, key = built("ideal"), np.array([1.0, 3.0, 5.0]), (BODY, "load", "mass")
    x, u, fleet = plant.state(), commands()[0], plant.with_parameters({key: masses})
    singles = [plant.with_parameters({key: mass}) for mass in masses]
    masses[:] = 9
    assert (fleet.rollout(x, u) == [each.rollout(x, u)[0] for each in singles]).all()
    assert (
        near(np.array([each.jacobians(x, u[0]).B for each in singles]), 1e-9)
        == fleet.jacobians(x, u[0]).B
    )
    with pytest.raises(nh.InputError, match="parameters for each run"):
        nh.simulate(fleet.system, 1)


def test_runs_are_the_same_on_any_threads_and_beside_other_calls():
    random, one, many = np.random.default_rng(1), *(built("world", threads=k) for k in (1, 3))
    x, u = one.state(), commands(12, 3)
    radii, grips = random.uniform(0.09, 0.11, 12), random.uniform(0.2, 1, 12)
    calls = [{(BODY, "left", "radius"): radii}, None, {(BODY, "right", "friction"): grips}] * 3
    right = [one.rollout(x, u, parameters=each) for each in calls]
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda each: many.rollout(x, u, parameters=each), calls))
    assert (np.array(found) == right).all()
    assert (
        one.rollout(x, u[7], parameters={(BODY, "left", "radius"): radii[7]}) == right[0][7]
    ).all()


def test_separate_robots_each_take_their_own_values():
    scene = nh.Scene()
    robots = [diff_drive(scene, at=(0, y, 0.1))[0] for y in (0, 2)]
    plant = nh.Plant(scene, [nh.JointVelocity(x, [0, 1], force=9) for x in robots], DT)
    radii = {(robots[1], wheel, "radius"): [0.1, 0.12] for wheel in (0, 1)}
    states = plant.rollout(plant.state(), np.full((10, 4), 2.0), parameters=radii)
    speeds = (states[:, -1, [0, 9]] - states[:, -2, [0, 9]]) / DT
    assert speeds == near(np.array([[0.2, 0.2], [0.2, 0.24]]), 1e-9)


def test_a_ground_that_is_carried_stays_with_its_link():
    def plant_of(center):
        p.resetSimulation()
        p.setGravity(0, 0, -9.81)
        shape = p.createCollisionShape(p.GEOM_BOX, halfExtents=(1, 1, 0.05))
        deck = p.createMultiBody(20, shape, -1, (0, 0, 0.1), baseInertialFramePosition=center)
        p.changeDynamics(deck, -1, localInertiaDiagonal=(4, 4, 8))
        ball = rigid_body(2, (0.008,) * 3, (0.2, 0, 0.25))
        with nh.Scene() as scene:
            scene.add(
                *(nh.Glide(deck, center=(x, y, -0.1)) for x, y in ((1, 0), (-1, 1), (-1, -1)))
            )
            scene.add(nh.Ball(ball, radius=0.1, ground=nh.World(deck), friction=0.5))
            scene.step()
            return nh.Plant(scene, nh.Force(ball), DT), (deck, -1, "center_of_mass")

    (plant, key), other = plant_of((0, 0, 0)), plant_of((0.1, 0.3, 0.04))[0]
    changed, x, u = plant.with_parameters({key: (0.1, 0.3, 0.04)}), other.state(), np.ones((6, 3))
    right = other.rollout(x, u)
    assert changed.rollout(x, u) == near(right, 1e-8)
    assert nh.Plant(changed.system, nh.Force(1), DT).rollout(x, u) == near(right, 1e-8)


def test_a_changed_plant_can_be_pickled_and_swept():
    plant, key = (
        built("profile").with_parameters({(BODY, "left", "radius"): 0.105}),
        (BODY, 0, "mass"),
    )
    x, u = plant.state(), commands()
    right = plant.rollout(x, u, parameters={key: [1, 3]})
    assert (
        pickle.loads(pickle.dumps(plant)).rollout(x, u, parameters={key: [1, 3]}) == right
    ).all()
    plants = [plant.with_parameters({key: mass}) for mass in (1, 3)]
    found = nh.sweep(lambda each: each.rollout(x, u)[0], {"each": plants}, workers=1)
    assert (found.array() == right).all()


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        (
            {(BODY, "left", "weight"): 1},
            "no parameter 'weight' of link 'left'.*mass, .*radius, friction",
        ),
        ({(BODY, -1, "radius"): 1}, "These links have it: .*'left'"),
        ({(BODY, "rear", "mass"): 1}, "no link 'rear'. Its links are: -1 'chassis'"),
        ({(0, -1, "mass"): 1}, "Body 0 has no parameters.*1 'machine'"),
        ({"mass": 1}, r"key is \(body, link, name\)"),
        ([1, 2], "must be a dict"),
        ({(BODY, -1, "mass"): 0}, "mass of link 'chassis' of body 1 must be positive, not 0.0"),
        ({(BODY, "load", "mass"): [1, -1]}, "mass of link 'load'.*not -1.0 in run 1"),
        ({(BODY, -1, "mass"): [1, np.nan]}, "must be finite, not nan in run 1"),
        ({(BODY, -1, "mass"): "heavy"}, "must be a number, or an array"),
        ({(BODY, -1, "mass"): np.ones((2, 2))}, r"not an array of shape \(2, 2\)"),
        ({(BODY, -1, "inertia"): 1}, "must be three numbers"),
        ({(BODY, -1, "inertia"): (1, 1, 3)}, "no larger about one axis than both others"),
        ({(BODY, -1, "inertia"): (1, 1, 0)}, "inertia .* must be positive"),
        ({(BODY, -1, "center_of_mass"): (0, np.inf, 0)}, "must be finite"),
        ({(BODY, "left", "radius"): 0.005}, "at least its crown, 0.01"),
        ({(BODY, "left", "friction"): 0.2}, "no less than its kinetic friction"),
        ({(BODY, "left", "kinetic"): [0.5, 0.6]}, "no more than its static friction.*run 1"),
        ({(BODY, "left", "restitution"): 1.1}, "from 0 to 1"),
        ({(BODY, "strut", "stiffness"): -1}, "stiffness .* zero or positive"),
        ({(BODY, -1, "mass"): 1, (BODY, "chassis", "mass"): 2}, "given twice"),
        ({(SLED, -1, "radius"): 1, (SLED, -1, "radius_0"): 2}, "given twice"),
        ({(BODY, -1, "mass"): [1, 2], (BODY, 0, "mass"): [1, 2, 3]}, "has 2 values.*has 3"),
    ],
)
def test_a_bad_parameter_is_refused_by_name_and_changes_nothing(parameters, complaint):
    plant = built("stiction")
    x, u = plant.state(), commands(2, 1)
    before = plant.rollout(x, u)
    if isinstance(parameters, dict):
        parameters = {(BODY, "fork", "mass"): 5, **parameters}
    with pytest.raises(nh.InputError, match=complaint):
        plant.rollout(x, u, parameters=parameters)
    with pytest.raises(nh.InputError, match=complaint):
        plant.with_parameters(parameters)
    assert (plant.rollout(x, u) == before).all()


def test_values_are_for_as_many_runs_as_the_controls():
    plant = built("ideal")
    with pytest.raises(nh.InputError, match=r"values for 3 runs.*are for 2"):
        plant.rollout(plant.state(), commands(2), parameters={(BODY, -1, "mass"): [1, 2, 3]})


def test_a_ball_may_not_outgrow_its_hollow():
    ball, scene = load("ball", (0, 0, 0.1)), nh.Scene()
    bowl = nh.SphereSurface(None, center=(0, 0, 1), radius=1, inside=True)
    scene.add(nh.Ball(ball, radius=0.1, ground=bowl))
    with pytest.raises(nh.InputError, match="less than that of its hollow ground, 1"):
        nh.Plant(scene, nh.Force(ball), DT).with_parameters({(ball, -1, "radius"): 1})


def test_a_batch_that_cannot_fit_is_refused_before_it_is_read_or_copied():
    plant, runs = built("ideal"), 10**11
    x, u, key = plant.state(), np.ones((20, 3), int), (BODY, -1, "mass")
    calls = [
        lambda: plant.rollout(x, np.broadcast_to(u, (runs, 20, 3))),
        lambda: plant.rollout(np.broadcast_to(x, (runs, plant.nx)), u),
        lambda: plant.rollout(x, u, parameters={key: np.broadcast_to(1, runs)}),
        lambda: plant.with_parameters({key: np.broadcast_to(1, runs)}),
        lambda: plant.jacobians(x, np.broadcast_to(u[0], (runs, 3))),
    ]
    tracemalloc.start()
    try:
        for call in calls:
            with pytest.raises(nh.InputError, match="does not fit in memory"):
                call()
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("step", [1e-7, 1e-2])
def test_jacobians_are_central_differences_over_the_step_that_is_given(step):
    plant, u = built("rubbing"), commands()[0, 0]
    x, change = plant.rollout(plant.state(), commands())[0, -1], np.array([0, 0, step])
    raised, lowered = plant.rollout(x, [[u + change], [u - change]])[:, 0]
    slopes = plant.difference(raised, lowered) / (2 * step)
    assert plant.jacobians(x, u, step=step).B[:, 2] == near(slopes, 1e-9)
    with pytest.raises(nh.InputError, match="step must be positive"):
        plant.jacobians(x, u, step=0)
