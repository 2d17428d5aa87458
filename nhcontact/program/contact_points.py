"""Our contacts, in the form of getContactPoints."""

from collections.abc import Iterator, Sequence

from ..bullet.floors import floor_at
from ..coupling.stepper import Stepper


def contact_points(stepper: Stepper) -> Iterator[tuple]:
    for island in stepper.present_islands():
        for binding, touch, force in island.read_tallies(stepper.time):
            point, normal, ahead = (touch[name].tolist() for name in ("point", "normal", "heading"))
            aside = [normal[k - 2] * ahead[k - 1] - normal[k - 1] * ahead[k - 2] for k in range(3)]
            gap = float(touch["gap"])
            under = island.link_under(touch)
            floor, floor_link = under or floor_at(stepper.client, binding.floors, touch["point"])
            yield (
                *(0, binding.contact.body, floor, binding.link, floor_link),
                tuple(point),
                tuple(x - gap * n for x, n in zip(point, normal, strict=True)),
                *(tuple(normal), gap, _dot(force, normal)),
                *(_dot(force, ahead), tuple(ahead)),
                *(_dot(force, aside), tuple(aside)),
            )


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
