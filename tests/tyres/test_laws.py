"""The steady laws: `forces`, and what the solver gets from the same kernels."""

import math
import pickle

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from tyres.tir_reference import car_values, load_text, random_values, reference, tir_text

import nhcontact as nh
from nhcontact.dynamics import tyre_curves

CAR = nh.MagicFormula.load(nh.urdf_path("car.tir"))
LAWS = [
    nh.Brush((1.0, 0.8), cornering=9, sliding=0.7, camber=1, trail=0.03),
    nh.LinearSlip(8e4, 5e4, friction=0.9, camber=3e3, trail=0.03),
    nh.MagicFormula(10, 1.9, 1.0, 0.97),
    CAR,
]


def in_motion(law, ratio, angle, load=4000.0, camber=0.0, speed=20.0, side=0.0):
    given = {"slip_ratio": ratio, "slip_angle": angle, "load": load, "camber": camber}
    inputs = {name: np.asarray(x, float) for name, x in (given | {"speed": speed}).items()}
    footprint = {"friction": law._friction(), "radius": getattr(law, "radius", 0.3), "side": side}
    points = tyre_curves.evaluate(law._NUMBER, law._values(), inputs, **footprint)
    return np.array([points[name] for name in ("fx", "fy", "mx", "my", "mz")])


@pytest.mark.parametrize("slip", [(0.0, 0.02), (0.05, 0.05), (-0.03, 0.01), (0.2, -0.1)])
def test_the_brush_is_the_sum_of_its_bristles(slip):
    stiffness, load, grip, sliding, half = 20.0, 4000.0, 1.0, 0.8, 0.08
    x = half * ((np.arange(200_000) + 0.5) / 100_000 - 1)
    pressure, size = 0.75 * load / half * (1 - (x / half) ** 2), math.hypot(*slip)
    elastic = stiffness * load / (2 * half**2) * (half - x) * size
    ratio = slip[0] / (1 - slip[0])
    given = ratio, -math.atan(slip[1] * (1 + ratio)), load

    force = 2 * half * np.where(elastic < grip * pressure, elastic, sliding * pressure).mean()
    found = nh.Brush(grip, longitudinal=stiffness, sliding=sliding).forces(*given)
    assert found[:2] == pytest.approx(force * np.array(slip) / size, rel=1e-5)
    moment = 2 * half * (x * np.minimum(elastic, grip * pressure)).mean() * slip[1] / size
    found = nh.Brush(grip, longitudinal=stiffness, trail=half / 3).forces(*given)
    assert found.mz == pytest.approx(moment, abs=1e-4)


def test_a_locked_brush_takes_the_most_power_that_its_ellipse_allows():
    angles, turn = np.linspace(-1.5, 1.5, 7), np.linspace(0, 2 * np.pi, 100_001)[:, None]
    fx, fy, *_ = nh.Brush((1.0, 0.5), cornering=4).forces(-1.0, angles, 1.0)
    most = (np.cos(turn) + 0.5 * np.sin(turn) * np.tan(angles)).max(axis=0)
    assert -fx - fy * np.tan(angles) == pytest.approx(most, rel=1e-8)
    assert fx**2 + (fy / 0.5) ** 2 == pytest.approx(1.0)


def test_linear_slip_has_its_stiffnesses_camber_and_trail():
    law = nh.LinearSlip(8e4, 5e4, camber=3e3, trail=0.03)
    fx, fy, mx, my, mz = law.forces(0.02, 0.1, 4000.0, 0.05)
    assert fx == pytest.approx(8e4 * 0.02 * math.cos(0.1))
    assert fy == pytest.approx(-5e4 * math.sin(0.1) - 3e3 * 0.05 * math.cos(0.1))
    assert (mx, my, mz) == pytest.approx((0, 0, -0.03 * fy))


def test_linear_slip_at_its_cap_is_nearest_in_the_metric_of_its_compliances():
    wish = np.array(nh.LinearSlip(8e4, 2e4).forces(0.1, 0.2, 4000.0)[:2])

    def capped(turn):
        return 3600.0 * np.array([math.cos(turn), math.sin(turn)])

    best = minimize_scalar(lambda x: ((capped(x) - wish) ** 2 / (8e4, 2e4)).sum(), (-1, 0))
    found = nh.LinearSlip(8e4, 2e4, friction=0.9).forces(0.1, 0.2, 4000.0)
    assert found[:2] == pytest.approx(capped(best.x), rel=1e-6)


def test_four_coefficients_give_their_curve_in_each_direction_and_oppose_the_slip():
    law, x = nh.MagicFormula(10, 1.9, 0.9, 0.97), np.linspace(-1.5, 1.5, 31)
    curve = 900 * np.sin(1.9 * np.arctan(10 * x - 0.97 * (10 * x - np.arctan(10 * x))))
    assert law.forces(x, 0, 1000).fx == pytest.approx(curve)
    assert law.forces(0, x, 1000).fy == pytest.approx(-curve)
    fx, fy, *_ = law.forces(0.1, x, 1000)
    assert fy / fx == pytest.approx(-np.tan(x) / 0.1)
    assert np.hypot(fx, fy).max() <= 900


@pytest.mark.parametrize("fittyp", [6, 61, 62])
@pytest.mark.parametrize("seed", range(3))
def test_a_file_gives_the_formulas_own_values(tmp_path, fittyp, seed):
    values = random_values(seed)
    low, high = (-1.5, -1.2, 200, -0.3, -40, 1.8e5), (2.5, 1.2, 11e3, 0.3, 40, 3e5)
    points = np.random.default_rng(seed).uniform(low, high, (200, 6))
    points[:100, :2] *= 0.1
    wanted = np.array([reference(values, fittyp > 60, *point) for point in points]).T
    law = load_text(tmp_path, tir_text(values, fittyp))
    found = law.forces(*points.T[:4], speed=points[:, 4], pressure=points[:, 5])
    assert (np.abs(found - wanted).max(axis=1) < 1e-11 * np.abs(wanted).max(axis=1)).all()


def test_without_combined_slip_a_file_keeps_its_pure_curves_within_an_ellipse(tmp_path):
    plain = {key: x for key, x in car_values().items() if key[0] != "R"}
    with pytest.warns(nh.NhcontactWarning, match="friction ellipse"):
        law = load_text(tmp_path, tir_text(plain))
    x = np.linspace(-1, 1, 81)
    assert law.forces(x, 0, 4000).fx == pytest.approx(CAR.forces(x, 0, 4000).fx)
    assert law.forces(0, x, 4000).fy == pytest.approx(CAR.forces(0, x, 4000).fy)
    half = load_text(tmp_path, tir_text(car_values() | {"RBY1": 0.0}))
    for fx, fy, *_ in (law.forces(x, x[:, None], 4000), in_motion(half, x, x[:, None])):
        assert np.hypot(fx / 1.1, fy / 1.008).max() < 1.01 * 4000


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
class TestEveryLaw:
    def test_has_isos_signs(self, law):
        assert law.forces(0.02, 0, 4000).fx > 1000
        ahead, back = (law.forces(0, 0.03, 4000, speed=speed) for speed in (10, -10))
        assert ahead.fy == back.fy < -900
        if law._traits().has_moments:
            assert ahead.mz > 10 and back.mz < -10
            assert law.forces(0, 0, 4000, 0.1).fy < -250

    def test_broadcasts_and_gives_nothing_with_no_load(self, law):
        found = law.forces([0.0, 0.1, 0.2], [[0.1], [0.2]], [[[0.0]], [[3000.0]]])
        assert np.shape(found) == (5, 2, 2, 3) and not np.any(np.array(found)[:, 0])
        assert [x[1, 1, 2] for x in found] == list(law.forces(0.2, 0.2, 3000))
        assert isinstance(law.forces(0, 0, 1).fx, float) and law.forces([], 0, 1).fx.shape == (0,)

    def test_is_a_value(self, law):
        other = pickle.loads(pickle.dumps(law))
        assert other == law == eval(f"nh.{law!r}") and hash(other) == hash(law)
        assert law != law._changed({"friction": 1.5})
        with pytest.raises(AttributeError):
            law.friction = 0.5

    def test_moves_by_its_steady_forces(self, law):
        given = np.linspace(-1, 1, 21), np.linspace(-0.5, 0.5, 11)[:, None], 3000.0, 0.05
        wanted = np.array(law.forces(*given, speed=20.0))
        assert in_motion(law, *given)[[0, 1, 2, 4]] == pytest.approx(wanted[[0, 1, 2, 4]])

    def test_is_dry_friction_at_rest(self, law):
        turn = np.linspace(0, 2 * np.pi, 37)
        fx, fy, *_ = in_motion(law, -1e8 * np.cos(turn), np.arctan(1e8 * np.sin(turn)), speed=0.0)
        if not isinstance(law, nh.LinearSlip):  # It divides by the centre's speed.
            assert (fx * np.cos(turn) + fy * np.sin(turn) < -0.5 * 4000).all()
        assert np.hypot(fx, fy).max() < 1.1 * 4000

    def test_is_bounded_at_any_load_slip_camber_and_speed(self, law):
        rng = np.random.default_rng(0)
        ratio, speed = rng.choice([-1, 1], (2, 5000)) * 10 ** rng.uniform(-6, 3, (2, 5000))
        (angle, camber), load = rng.uniform(-1.57, 1.57, (2, 5000)), 10 ** rng.uniform(-6, 7, 5000)
        found = in_motion(law, ratio, angle, load, camber, speed)
        assert np.abs(found / load).max() < 1.5


def test_a_files_offsets_and_moments_vanish_at_rest():
    assert in_motion(CAR, 0, 0, camber=0.1, speed=0.0) == pytest.approx(0, abs=1e-6)
    assert np.abs(in_motion(CAR, 0, 0, camber=0.1, speed=5.0)).min() > 1


@pytest.mark.parametrize(("measured", "own_side"), [("'LEFT'", 1.0), ("'right'", -1.0)])
def test_a_file_is_mirrored_on_the_other_side(tmp_path, measured, own_side):
    head = f"[MODEL]\nTYRESIDE = {measured}\n"
    law = load_text(tmp_path, tir_text(random_values(0), head=head))
    own = in_motion(law, 0.05, 0.04, camber=0.03, side=own_side)
    assert own == pytest.approx(law.forces(0.05, 0.04, 4000, 0.03, speed=20))
    other = in_motion(law, 0.05, -0.04, camber=-0.03, side=-own_side)
    assert other == pytest.approx(own * (1, -1, -1, 1, -1))


def test_in_motion_no_weight_of_combined_slip_turns_a_force_round(tmp_path):
    law = load_text(tmp_path, tir_text(car_values() | {"RCX1": 1.3, "RCY1": 1.3}))
    assert law.forces(0.02, 0.8, 4000).fx < 0 < law.forces(1.0, 0.03, 4000).fy
    assert in_motion(law, 0.02, 0.8)[0] == 0 == in_motion(law, 1.0, 0.03)[1]


def test_a_plain_linear_slip_is_as_it_was_released():
    assert repr(nh.LinearSlip(2)) == "LinearSlip(longitudinal=2.0, cornering=2.0, friction=None)"
    assert nh.LinearSlip(2) == nh.LinearSlip(2, 2, trail=0) != nh.LinearSlip(2, trail=0.1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: nh.Brush(0), "friction must be positive"),
        (lambda: nh.Brush("ab"), "a pair"),
        (lambda: nh.Brush((1, 1, 1)), "a pair"),
        (lambda: nh.Brush(0.5, sliding=0.6), "exceeds"),
        (lambda: nh.Brush((1, 0.5), sliding=(0.9, 0.6)), "exceeds"),
        (lambda: nh.Brush(relaxation=-1), "relaxation must be zero or positive"),
        (lambda: nh.Brush().forces(0, 0, 1), "Give it a number"),
        (lambda: nh.LinearSlip(1, trail=math.nan), "trail must be a finite"),
        (lambda: nh.MagicFormula(10, 1.9, 1, 1.2), "E must be at most 1"),
        (lambda: nh.MagicFormula(-10, 1.9, 1, 0), "B must be positive"),
        (lambda: CAR.forces(0, 5, 4000), "radians"),
        (lambda: CAR.forces(0, 0, -4000), "load must be zero or positive"),
        (lambda: CAR.forces([0, math.nan], 0, 4000), "slip_ratio must be a finite"),
        (lambda: CAR.forces(0, 0, 4000, pressure=0), "pressure must be positive"),
        (lambda: CAR.forces([0, 0], [0, 0, 0], 4000), "do not broadcast"),
        (lambda: nh.Ball(0, radius=1, friction=CAR), "no heading"),
        (lambda: nh.Ball(0, radius=1, friction=nh.Brush((1, 2))), "no heading"),
        (lambda: nh.Ellipsoid(0, semi_axes=(1, 1, 1), friction=nh.Brush(relaxation=1)), "heading"),
        (lambda: nh.OmniWheel(0, radius=1, axis=(0, 1, 0), friction=CAR), "one direction"),
        (lambda: nh.Skate(0, point=(0, 0, 0), direction=(1, 0, 0), friction=nh.Brush()), "support"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, words):
    with pytest.raises(nh.InputError, match=words):
        make()
