"""Warnings about the friction law that `nh.install` gives the automatic scene's wheels."""

import math

from ..bullet.client import Client
from ..bullet.reader import read_body
from ..contacts import Contact, Disc
from ..contacts.friction import Friction
from ..contacts.tyres.magic_formula import FileFormula

_RADII, _LOADS = 1.5, 4.0  # the factors by which a wheel may differ from a file's


def unused_law(law: Friction) -> str:
    return (
        f"{law!r} is for the automatic scene, and the program has made a scene of its own. Pass "
        "it to scene.add_wheels there."
    )


def warn_of_size_mismatch(client: Client, contacts: list[Contact], law: Friction) -> None:
    """Warn if a tyre file is for another size or load, assuming equal loads on the contacts."""
    radii = [x.radius for x in contacts if isinstance(x, Disc) and x.friction is law]
    if not (isinstance(law, FileFormula) and radii):
        return
    body = read_body(client, contacts[0].body)
    load = sum(x.mass for x in body.links.values()) * math.hypot(*client.gravity()) / len(contacts)
    radius = max(radii, key=lambda x: abs(math.log(x / law.radius)))
    fits = 1.0 / _RADII < radius / law.radius < _RADII
    fits &= load == 0.0 or 1.0 / _LOADS < load / law.nominal_load < _LOADS
    if not fits:
        client.diagnostics.warn_once(
            f"{law.name} is for a radius of {law.radius:.3g} m and a load of "
            f"{law.nominal_load:.0f} N, but the wheels of body {body.id} {body.name!r} have "
            f"{radius:.3g} m and about {load:.4g} N. Its curves are scaled to them, and are no "
            "model of that wheel. nh.Brush, or `--tyre brush`, suits any size.",
            (law.name, body.name),
        )
