"""Detects contacts whose assumed flat ground differs from the real ground."""

from weakref import WeakKeyDictionary, WeakSet

from ..bullet import ground_below
from ..bullet.client import Client
from ..bullet.stock import is_fixed
from ..contacts.grounds import DefaultPlane, World
from ..dynamics.structs import OFF
from ..model import kinds
from ..model.arrays import Array
from .binding import Binding
from .island import Island
from .omissions import Omissions
from .rim_watch import RimWatch

_LONGEST_RIDE = 1.0  # s, on pybullet's contacts
_FIX = "Pass ground=nh.World() to roll on the true shapes."


class HoverWatch:
    """Warns, once for each body, when it stands on air, sinks, or rides on pybullet's contacts."""

    def __init__(self, client: Client, omissions: Omissions) -> None:
        self._client, self._omissions = client, omissions
        self._had_ground: WeakSet[Binding] = WeakSet()
        self._unseen: WeakSet[Binding] = WeakSet()  # Rays cannot tell where their floors end.
        self._rides: WeakKeyDictionary[Binding, float] = WeakKeyDictionary()  # when each began
        self._rims = RimWatch(client, omissions)

    def look(self, islands: list[Island], time: float) -> None:
        for island in islands:
            self._rims.look(island)
            if not (watched := list(filter(_is_watched, island.bindings))):
                continue
            # These arrays are as the step left them, so the check needs no solve.
            touches, rows = island.space.arrays["touches"], island.space.arrays["rows"]
            first, points, normals = touches["first_row"], touches["point"], touches["normal"]
            bears = ((rows["mode"][first] != OFF) & touches["defined"].astype(bool)).tolist()
            for binding in watched:
                own = range(len(bears))[island.touches[binding.contact]]
                k = next((k for k in own if bears[k]), None)
                if k is None:
                    self._look_for_carrier(binding, normals[own[0]], time)
                else:
                    self._rides.pop(binding, None)
                    self._look_for_ground(binding, points[k], normals[k])

    def _look_for_ground(self, binding: Binding, point: Array, up: Array) -> None:
        client, body = self._client, binding.contact.body
        is_assumed = isinstance(binding.contact.ground, DefaultPlane | int)
        if not is_assumed or binding in self._unseen or self._omissions.has_warned((body, "hover")):
            return
        if any(ground_below.bodies_below(client, body, point, up, ground_below.LEVEL)):
            self._had_ground.add(binding)
            return
        below = [
            (depth, other)
            for depth, other in ground_below.bodies_below(client, body, point, up)
            if other == binding.ground.body or is_fixed(client.id, other)
        ]
        if not (below or binding.floors or binding in self._had_ground):
            return  # There is no floor at all, and the plane stands in for one.
        missed = [floor for floor in binding.floors if all(floor[0] != x for _, x in below)]
        if ground_below.may_hide_floor(client, missed, point):
            self._unseen.add(binding)
            return
        depth, other = min(below, default=(0.0, None))
        truth = "has ended" if other is None else f"is body {other}, {depth:.3g} m lower"
        plane = "the default plane z = 0"
        if binding.ground.body is not None:
            plane = f"the endless flat top of body {binding.ground.body}"
        self._omissions.warn_once(
            (body, "hover"),
            f"Body {body} hovers: its contacts stand on {plane}, but the real ground under them "
            f"{truth}. {_FIX} If the plane is meant, pass it as an nh.Plane.",
        )

    def _look_for_carrier(self, binding: Binding, up: Array, time: float) -> None:
        assert binding.site
        body, links = binding.contact.body, binding.carried_links(binding.site.body)
        carrier = ground_below.find_carrier(self._client, body, links, up)
        since = self._rides.pop(binding, time)
        if carrier is None:
            return
        self._rides[binding] = since
        if time - since >= _LONGEST_RIDE:
            is_static = is_fixed(self._client.id, carrier)
            self._omissions.warn_once(
                (body, "carried"),
                f"Body {body} rides on body {carrier} by pybullet's own contact, while "
                f"{binding.site.label} is airborne above its ground. "
                + (_FIX if is_static else f"Pass ground=nh.World({carrier}) to roll on it."),
            )


def _is_watched(binding: Binding) -> bool:
    is_default = isinstance(binding.surface, World) and binding.surface._has_stand_in
    is_flat = binding.ground.kind == kinds.PLANE or is_default
    return is_flat and any(touch.rows[0].kind == kinds.NORMAL for touch in binding.touches)
