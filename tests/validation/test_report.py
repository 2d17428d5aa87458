"""The report teaches from code that runs, and works in a browser."""

import runpy

import browser
import numpy as np
import pytest
from numpy.testing import assert_allclose

import nhcontact as nh
from nhcontact.bullet.connections import disconnect_all
from nhcontact_validation.bodies import Link, Shape
from nhcontact_validation.lab import Lab, Settings
from nhcontact_validation.report.page import render_page
from nhcontact_validation.results import Results
from nhcontact_validation.runner import run_case
from nhcontact_validation.sketches import View, ellipse

RADIUS = 0.1

needs_browser = pytest.mark.skipif(browser.PATH is None, reason="it needs Chromium")


def test_the_lessons_sleigh_turns_its_spin_into_speed_and_keeps_its_energy():
    try:
        program = runpy.run_module("nhcontact_validation.report.first_sleigh")
        velocity, spin = program["p"].getBaseVelocity(program["sleigh"])
        slip = program["skate"].slip
    finally:
        disconnect_all()
        nh.uninstall()
    # The energy and the tanh solution, for m = 1 kg, J = 0.1 kg m^2 and l = 0.1 m.
    final_speed = np.sqrt(0.11 * 5**2)
    assert np.dot(velocity, velocity) + 0.1 * spin[2] ** 2 == pytest.approx(final_speed**2)
    assert spin[2] == pytest.approx(5 / np.cosh(0.1 * final_speed / 0.11))
    assert_allclose(slip, 0, atol=1e-10)


def set_up(world, height):
    with world.shown():
        place = (0, 0, height)
        ball = world.load("ball", place)
        if height:
            world.launch(ball, (RADIUS, 0, 0))


def test_lines_are_quoted_once_with_the_numbers_of_their_first_run_in_nhcontact():
    lab = Lab(Settings())
    for make, height in ((lab.stock_world, 3.0), (lab.world, 1.0), (lab.world, 2.0)):
        with make() as world:
            set_up(world, height)
    (excerpt,) = lab.excerpts.values()
    assert excerpt.code.splitlines()[::3] == [
        "place = (0, 0, height)",
        "    world.launch(ball, (RADIUS, 0, 0))",
    ]
    assert excerpt.numbers == {"height": "1", "RADIUS": "0.1"}


def test_values_are_given_for_numbers_and_solid_shapes_but_not_for_ids():
    lab, profile, mass = Lab(Settings()), [(0, 80_000.0), (1, 1 / 3)], np.float64(2)
    solid, paint = Shape("box", (1, 2, 3), at=(0, 0, -0.0), solid=True), Shape("sphere", (1,))
    with lab.world() as world:
        body = world.load("ball")
        with world.shown():
            world.build(Link("box", mass * np.pi, 1, [solid, paint]))
            world.launch(body, (len(profile), 0, 0))
    (excerpt,) = lab.excerpts.values()
    assert excerpt.numbers == {
        "mass": "2",
        "solid": "box(size=(1, 2, 3))",
        "profile": "((0, 80000), (1, 0.3333))",
    }


def test_lines_that_fail_are_not_quoted():
    lab = Lab(Settings())
    with pytest.raises(nh.InputError), lab.world() as world, world.shown():
        world.load("no such model")
    assert lab.excerpts == {}


def test_a_head_may_take_several_lines():
    lab = Lab(Settings())
    with (
        lab.world() as world,
        world.shown(),
    ):
        world.load("ball")
    assert [excerpt.code for excerpt in lab.excerpts.values()] == ['world.load("ball")']


def test_an_outline_follows_its_link():
    with Lab(Settings()).stock_world() as world:
        body = world.load("bicycle", (1, 2, 0.3), (0, 0, np.sqrt(0.5), np.sqrt(0.5)))
        rim = ellipse((0, 0, 0), (0.35, 0, 0), (0, 0, 0.35), link=3).placed(world.poses(body))
    assert_allclose(rim[[0, 9]], [(1, 3.37, 0.35), (1, 3.02, 0)], atol=1e-6)
    assert_allclose(View(yaw=90, pitch=0).project(rim[0]), (3.37, 0.35), atol=1e-6)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "index.html"
    results = Results([run_case("disc-steady", Settings())], Settings(), 1.0)
    file.write_text(render_page(results), encoding="utf-8")
    return file


@needs_browser
def test_a_reader_can_watch_pause_and_wind_an_animation(report):
    with browser.opened(report) as (page, faults):
        page.locator(".film").scroll_into_view_if_needed()
        page.locator("output", has_not_text="0.00 s").wait_for()
        page.get_by_role("button", name="Pause").click()
        page.get_by_role("slider").fill("2")
        panels = "[...document.querySelectorAll('svg')]"
        states = page.evaluate(f"{panels}.map(s => [s.getCurrentTime(), s.animationsPaused()])")
        assert states == [[2, True], [2, True]]
        assert page.locator("output").inner_text() == "2.00 s"
        assert page.get_by_role("button").inner_text() == "Play"
    assert faults == []


@needs_browser
def test_the_faults_of_a_broken_page_are_found(report, tmp_path):
    extra = '<img src="missing.png" alt="A picture"><div style="width: 500px">wide</div></main>'
    text = report.read_text(encoding="utf-8").replace("</main>", extra)
    broken = tmp_path / "index.html"
    broken.write_text(text.replace('attributeName="d"', 'attributeName="e"'), encoding="utf-8")
    found = "\n".join(browser.faults(broken))
    assert "Content Security Policy" in found
    assert "laptop: A picture did not load" in found
    assert "laptop: case-disc-steady, stock: nothing moves" in found
    assert "phone: the page scrolls sideways" in found
    assert "laptop: the page scrolls sideways" not in found
