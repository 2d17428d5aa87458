"""The ball on the turntable, with a contact that creeps like a tyre."""

import numpy as np

import nhcontact as nh

from ...case import case
from ...lab import Lab
from ...plots import Curve, compared
from ...references.friction import turntable_slip as exact
from ...references.rolling.turntable import ORBIT_RADIUS, Turntable
from ..rolling.turntable import orbit, picture

# The slip relaxes in k m v / ((1 + k) C): at 1 m/s, 2 ms and 0.1 ms. Sub-steps must resolve that.
SUBSTEPS = {10.0: 8, 200.0: 48}


@case(
    title="A creeping ball on a turntable",
    topic="Friction",
    question="The ball on the turntable now slips a little, with a force proportional to its slip. "
    "Does it follow a direct integration of that law, and tend to the rolling orbit as the law "
    "stiffens?",
    constraints={
        r"\hat{\mathbf{z}} \cdot \mathbf{v}_P = 0": (
            "The ball's lowest point P stays on the table. This holonomic row is the only "
            "constraint."
        ),
        r"\mathbf{v}_\mathrm{slip} = \mathbf{v}_P - \Omega\,\hat{\mathbf{z}} \times \mathbf{r}": (
            "Rolling would hold this slip at zero. Here a force law takes the place of that "
            "constraint."
        ),
    },
    equations=[
        r"m\,\ddot{\mathbf{r}} = \mathbf{F} = -C\,\dfrac{\mathbf{v}_\mathrm{slip}}"
        r"{|\dot{\mathbf{r}} - \Omega\,\hat{\mathbf{z}} \times \mathbf{r}|},"
        r"\qquad k\,m R\,\dot{\boldsymbol{\omega}} = \mathbf{F} \times \hat{\mathbf{z}}",
        r"\delta = \dfrac{8\,k\,m\,\Omega\,\rho\,v_0}{(1 + k)^2\,C} + O(1/C^2)",
    ],
    symbols="The ball has m = 0.05 kg, R = 25 mm and k = 2/3, and starts at v₀ = 1 m/s on a table "
    "that turns at Ω = 1 rad/s. The stiffness C is 10 or 200 N. δ is the distance from the rolling "
    "orbit, of radius \N{GREEK SMALL LETTER RHO} = 2.5 m, after one period.",
)
def run(lab: Lab) -> None:
    curves: list[Curve] = []
    for stiffness, substeps in SUBSTEPS.items():
        label = f"C = {stiffness:g} N"
        with lab.world(substeps=lab.substeps or substeps) as world:
            with world.shown():
                friction = nh.LinearSlip(stiffness)
            log = orbit(world, friction)
            if not curves:
                picture(lab, world, log, f"With {label} it ends 24 mm outside its start.")
        direct, rolling = exact.path(stiffness, log.time), Turntable().path(log.time)
        note = f"Against a direct integration, with {lab.substeps or substeps} sub-steps."
        lab.check(
            f"{label}: path",
            log.path,
            direct,
            1e-6,
            relative=True,
            note=note,
            time=None if curves else log.time,
        )
        miss = abs(exact.miss(stiffness))
        lab.check(
            f"{label}: distance δ from the rolling orbit (m)",
            abs(log.path - rolling)[-1],
            miss,
            2 * miss / ORBIT_RADIUS,
            relative=True,
            note="First-order theory takes the force and the speed from the rolling orbit. Each is "
            "off by up to δ over the orbit's radius, so the tolerance is twice that ratio.",
        )
        wanted, found = (np.abs(path - rolling)[1:] for path in (direct, log.path))
        curves += compared(log.time[1:], wanted, found, label=label)
    lab.plot(
        "Distance from the rolling ball",
        "time (s)",
        "distance (m)",
        *curves,
        log="y",
        caption="A contact 20 times stiffer stays 20 times closer to pure rolling.",
    )
    lab.note("Stock pybullet has no friction law of this kind.")
