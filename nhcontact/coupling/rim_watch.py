"""Notices a thin rim whose link's real shape has sunk into the ground."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..bullet.client import Client
from ..bullet.collision_shapes import depth_in, read_solids
from ..contacts import Disc
from ..model.arrays import Array
from ..model.solids import Solid
from ..wheels.treads import Axle
from .binding import Binding
from .island import Island
from .omissions import Omissions

DEEPEST = 0.1  # of the rim's radius
MARGINS = 2e-3  # m: the margins of two of Bullet's shapes


class _Shape(NamedTuple):
    """A link's solids in its URDF frame, and how far they reach beyond its contact's torus."""

    solids: list[Solid]
    outward: float
    sideways: float


class RimWatch:
    """Warns once for each body."""

    def __init__(self, client: Client, omissions: Omissions) -> None:
        self._client, self._omissions = client, omissions
        self._shapes: WeakKeyDictionary[Binding, _Shape] = WeakKeyDictionary()

    def look(self, island: Island) -> None:
        for binding in island.bindings:
            disc, key = binding.contact, (binding.contact.body, "sunk")
            if not isinstance(disc, Disc) or disc.profile or binding.shares_shape:
                continue
            if binding.is_masked or self._omissions.has_warned(key):
                continue
            touch = island.space.arrays["touches"][island.touches[disc].start]
            given = max(-touch["gap"], 0.0) if touch["stiffness"] else 0.0
            if (depth := self._depth(island, binding, disc)) > DEEPEST * disc.radius + given:
                assert binding.site
                self._omissions.warn_once(
                    key,
                    f"Body {disc.body} has sunk {1000 * depth:.0f} mm into its ground: "
                    f"{binding.site.label} is a thin rim, and the link's shape is wider or larger. "
                    'Pass profile="pybullet" to give it that shape.',
                )

    def _depth(self, island: Island, binding: Binding, disc: Disc) -> float:
        if binding not in self._shapes:
            self._shapes[binding] = self._measure(binding, disc)
        shape, deepest = self._shapes[binding], DEEPEST * disc.radius
        if max(shape.outward, 0.0) + shape.sideways <= deepest:
            return 0.0
        touch = island.space.arrays["touches"][island.touches[disc].start]
        axle = touch["axis"] @ island.space.tree.frames["rotation"][touch["frame"]]
        depth = shape.outward + shape.sideways * abs(axle @ touch["normal"]) - touch["gap"]
        if binding.is_on_world and binding.floors:
            # The part that is wider than the terrain search covers may be inside another ground.
            if max(depth, shape.sideways - binding.half_width) <= deepest:
                return 0.0
            return depth_in(self._client.id, binding.tread, binding.floors) - MARGINS
        if not depth > deepest:
            return 0.0
        position, rotation = island.space.link_pose(disc.body, binding.link)
        down: Array = -touch["normal"] @ rotation
        lowest = max(solid.extent(down) for solid in shape.solids)
        return float(lowest - (position - touch["point"]) @ touch["normal"] - touch["gap"])

    def _measure(self, binding: Binding, disc: Disc) -> _Shape:
        solids = read_solids(self._client.id, disc.body, binding.link)
        solids = [solid for solid in solids if solid.kind not in ("plane", "bounds")]
        axle = Axle(np.array(disc.center), np.array(disc.axis))

        def reach(rays: Array) -> float:
            return max(
                (float((x.extents(rays) - rays @ axle.origin).max()) for x in solids), default=0.0
            )

        sideways = reach(np.array([axle.direction, -axle.direction])) - disc.crown
        return _Shape(solids, reach(axle.rays()) - disc.radius, max(sideways, 0.0))
