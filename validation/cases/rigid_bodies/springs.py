"""Many masses and springs behave as a continuum does, and Kepler's ellipse stands still."""

import numpy as np
import pybullet as p

import nhcontact as nh

from ...bodies import RED, Link, Shape
from ...case import case
from ...lab import Lab
from ...plots import compared, guide, reference, simulated
from ...references.rigid_bodies.holonomic import Kepler
from ...references.rigid_bodies.springs import (
    Beam,
    HeatBath,
    Line,
    cantilever_frequencies,
    runge_lenz,
)
from ...world import World
from .._parts import coil
from .._signals import crossings, slope
from ._mechanisms import MECHANISMS

X, WEIGHTLESS, STAND = (1, 0, 0), (0, 0, 0), Link("stand", 0, 0)
PITCH = 0.2  # m, between the line's masses
SEGMENTS = (4, 8, 16, 32)


@case(
    title="Springs: a line, a heat bath, a beam and an orbit",
    topic="Rigid bodies",
    question="Do masses and springs carry a wave, soak up energy like a damper, and bend like a "
    "beam? Does a planet's ellipse keep its shape and direction?",
    constraints={
        r"\mathbf{r}_i = \mathbf{r}_i(q)": (
            "The joint coordinates q fix the position r of every mass, so the only constraints "
            "are holonomic. A spring is a force, and takes no freedom away."
        ),
    },
    equations=[
        r"\mathrm{line:}\ \ c = \sqrt{k/m}, \qquad v_1 = \dfrac{F}{\sqrt{k m}}"
        r"\int_0^{2ct} \dfrac{J_1(s)}{s}\, ds",
        r"\mathrm{heat\ bath:}\ \ \ddot x + \gamma \dot x + x \approx 0, \qquad"
        r"\gamma = \dfrac{\pi \kappa}{2 \Delta}, \qquad t < \dfrac{2\pi}{\Delta}",
        r"\mathrm{beam:}\ \ \omega = b^2 \sqrt{EI / (M L^3)}, \qquad \cos b\, \cosh b = -1",
        r"\mathrm{orbit:}\ \ v \times (r \times v) - \mu\, r / |r| = \mathrm{const}",
    ],
    symbols="The line has 30 masses of m = 4 kg and springs of k = 1600 N/m, and F = 8 N pushes "
    "the first. Its waves pass c masses a second. The heat bath is 100 oscillators of stiffness "
    "κ = 0.01 N/m, with frequencies Δ = 0.08 rad/s apart, on a unit mass with a unit spring. The "
    "beam has stiffness EI, mass M and length L. The sun pulls with μ/r².",
    path="nh.Spring in scene.step() for the line, in nh.simulate for the heat bath and in "
    "nh.linearize for the beam; nh.simulate for the orbit",
)
def run(lab: Lab) -> None:
    _line(lab)
    _heat_bath(lab)
    _beam(lab)
    _orbit(lab)


def _line(lab: Lab) -> None:
    line, cube = Line(), Shape("box", (0.08, 0.2, 0.2))
    spring = coil((0, 0, 0), (-PITCH, 0, 0), 0.05, turns=2)
    links = [
        Link(f"mass{i}", line.mass, 0.01, shapes, joint="prismatic", axis=X, at=(PITCH, 0, 0))
        for i, shapes in enumerate(
            [[Shape("box", cube.size, colour=RED)], *[[cube, *spring]] * 9, *[[cube]] * 20]
        )
    ]
    with lab.world(WEIGHTLESS, substeps=lab.substeps or 4) as world:
        with world.shown():
            body = world.build(STAND, *links, fixed=True)
            world.scene.add(
                *(nh.Spring(body, i, stiffness=line.stiffness) for i in range(1, line.count))
            )
        caption = "The start of the line. The force pushes the dark mass."
        lab.picture(world, caption, target=(0.8, 0, 0), distance=1.8, yaw=-15, floor=None)

        def push(_: float) -> None:
            world.bullet.setJointMotorControl2(body, 0, p.TORQUE_CONTROL, force=line.force)

        log = world.record(
            3.5, every=2, control=push, speeds=lambda: world.joints(body)[1].cumsum()
        )
    t, first, exact = log.time, log.speeds[:, 0], line.speeds(log.time)
    lab.check("Line: speeds of all masses", log.speeds, exact, 1e-6, relative=True, time=t)
    lab.note(
        "Unless --substeps is given, the line takes 4 sub-steps. With automatic ones its speeds "
        "are off by 1.4 parts in a million."
    )
    early = t <= 2.2
    endless = line.endless_speed(t[early])
    lab.check("Line: first mass before the echo", first[early], endless, 1e-6, relative=True)
    lab.check(
        "Line: first mass's final speed (m/s)",
        first[early][-1],
        line.final_speed,
        1.1e-3,
        relative=True,
        note="At 2.2 s, where s = 88, it still rings by √(2 / (π s³)) = 1e-3.",
    )
    passed = np.arange(5, 21)
    arrivals = [crossings(t, log.speeds[:, j] - line.final_speed / 3)[0] for j in passed]
    lab.check(
        "Line: wave speed (masses/s)",
        slope(np.array(arrivals), passed),
        line.wave_speed,
        5e-3,
        relative=True,
        note="The front is Airy's integral, and passes a mass when that has a third of its final "
        "speed. That holds far along the line: masses 6 to 21 differ from it by a few thousandths.",
    )
    curves = [
        c
        for j in (0, 15)
        for c in compared(t, exact[:, j], log.speeds[:, j], None, f"mass {j + 1}")
    ]
    lab.plot(
        "Line",
        "time (s)",
        "speed (m/s)",
        *curves,
        guide(t[[0, -1]], line.final_speed, "F / √(k m)"),
        caption="The wave comes back from the free end, and reaches the first mass after 3 s.",
    )


def _heat_bath(lab: Lab) -> None:
    bath = HeatBath()
    links = [Link("carrier", 1, 0.01, joint="prismatic", axis=X)]
    links += [
        Link(f"oscillator{i}", mass, 0.01, joint="prismatic", axis=X, parent="carrier")
        for i, mass in enumerate(bath.masses)
    ]
    with lab.world(WEIGHTLESS) as world:
        body = world.build(STAND, *links, fixed=True)
        for joint in range(len(links)):
            world.bullet.resetJointState(body, joint, 0, -1 if joint else 1)
        stiffnesses = enumerate([1] + [bath.stiffness] * bath.count)
        world.scene.add(*(nh.Spring(body, i, stiffness=k) for i, k in stiffnesses))
        log = nh.simulate(world.scene, 100, dt=0.1)
    t, x, exact = log.time, log.q[:, 0], bath.position(log.time)
    lab.check("Heat bath: position", x, exact, 1e-6, relative=True, time=t)
    lab.check("Heat bath: energy (J)", log.energy, 0.5, 1e-6, relative=True)
    # Half a period apart, at the zeros, the speeds fall as exp(-damping t / 2).
    zeros = crossings(t, x)
    zeros = zeros[(zeros > 1) & (zeros < 30)]
    lab.check(
        "Heat bath: damping (N s/m)",
        -2 * slope(zeros, np.log(np.abs(np.interp(zeros, t, log.v[:, 0])))),
        bath.damping,
        0.02,
        relative=True,
        note="A true damper would need the oscillators beyond the hundredth too. They would add "
        "1.6 % to the mass, so the decay is that much faster.",
    )
    quiet, back = np.abs(x[(t > 60) & (t < 75)]).max(), np.abs(x[t > bath.recurrence]).max()
    lab.confirm(
        "Heat bath: the swing dies to 1 %, and comes back at 2π/Δ", quiet < 0.01 < 0.5 < back
    )
    lab.plot(
        "Heat bath",
        "time (s)",
        "carrier's position (m)",
        *compared(t, exact, x),
        guide(t, bath.damped_position(t), "with a damper"),
        caption="Nothing is lost. At 78.5 s the oscillators are in step again, and give it back.",
    )


def _frequencies(world: World, beam: Beam) -> np.ndarray:
    length = 1 / beam.count
    links = [
        Link(
            f"rod{i}",
            length,
            length**3 / 12,
            centre=(length / 2, 0, 0),
            at=(length * (i > 0), 0, 0),
        )
        for i in range(beam.count)
    ]
    body = world.build(STAND, *links, fixed=True)
    world.scene.add(*(nh.Spring(body, i, stiffness=k) for i, k in enumerate(beam.stiffnesses)))
    return np.sort(np.abs(nh.linearize(world.scene).eigenvalues))[::2]


def _beam(lab: Lab) -> None:
    found, limits = [], cantilever_frequencies()
    for beam in map(Beam, SEGMENTS):
        with lab.world(WEIGHTLESS) as world:
            found.append(_frequencies(world, beam))
        label = f"Beam of {beam.count} rods: each frequency over its reference"
        lab.check(label, found[-1] / beam.frequencies(), 1, 1e-6)
    lowest = np.array([each[:2] for each in found])
    for name, limit, (coarse, fine) in zip(("first", "second"), limits, lowest[-2:].T, strict=True):
        lab.check(
            f"Beam: {name} frequency, in the limit",
            fine + (fine - coarse) / 3,
            limit,
            1e-4,
            relative=True,
            note="From 16 and 32 rods, whose error falls with the square of their count. What is "
            "left falls with its fourth power.",
        )
    exact = np.array([Beam(count).frequencies()[:2] for count in SEGMENTS])
    curves = [
        source(SEGMENTS, np.abs(values[:, k] / limits[k] - 1), name, marker)
        for k, name in enumerate(("first", "second"))
        for source, values, marker in ((reference, exact, None), (simulated, lowest, "o"))
    ]
    lab.plot("Beam", "rods", "frequency's distance from the beam's (relative)", *curves, log="xy")


def _orbit(lab: Lab) -> None:
    kepler = Kepler()
    with lab.world() as world:
        body = world.build(STAND, *MECHANISMS["Kepler orbit"].links, fixed=True)
        for joint, (q, v) in enumerate(np.transpose(kepler.start)):
            world.bullet.resetJointState(body, joint, q, v)
        world.scene.include(body)
        pull = nh.JointTorque(body, [0, 1], lambda t, q, v: kepler.pull(q))
        log = nh.simulate(world.scene, 15, pull, every=12)
    vectors = runge_lenz(log.q.T, log.v.T, kepler.attraction)
    start = runge_lenz(np.array(kepler.start[0]), np.array(kepler.start[1]), kepler.attraction)
    label = "Orbit: Laplace-Runge-Lenz vector, three turns"
    lab.check(label, vectors, start, 1e-6, relative=True, time=log.time)
