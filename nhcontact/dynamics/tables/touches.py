"""The design's shapes, and the blank touches, rows and colliders that they are to fill."""

from itertools import groupby

import numpy as np

from ...model import kinds
from ...model.snapshot import Snapshot
from ...model.terrain import Surface
from ...model.touches import RowSpec, TouchSpec
from .. import ground_structs, structs
from ..compiled.memory import Packer, table, view_of
from ..design import structs as design
from ..terrain.features import MOST_FEATURES
from .bodies import Tree
from .profiles import vertices_of
from .splines import fill_spline
from .tyres import TyreTables

_SHAPE = Packer(design.Shape, "center", "first_radius")
_LAW = Packer(design.RowLaw, "forward", "partner")
_NO_SURFACE = Surface(0.0)


def shape_values(spec: TouchSpec) -> tuple:
    """As in `design.ShapeValues`."""
    lateral, rolling, spinning, _, restitution, _, _ = spec.surface or _NO_SURFACE
    sizes = spec.size, 0.0 if spec.radius is None else spec.radius, spec.half_width
    bounce = spec.restitution, spec.tangential_restitution, spec.least_bounce
    surface = lateral, rolling, spinning, restitution
    return *spec.center, *spec.radii, *sizes, *bounce, spec.stiffness, spec.damping, *surface, 1.0


def law_values(row: RowSpec) -> tuple:
    """As in `design.LawValues`."""
    return row.forward, row.backward, row.stiction, row.stiffness, row.gain


class TouchTables:
    """Slots that repeat one another share a shape."""

    def __init__(self, tree: Tree, specs: tuple[TouchSpec, ...]) -> None:
        self.touches = table(structs.Touch, len(specs))
        self.colliders = table(structs.Collider, sum(spec.slots > 0 for spec in specs))
        self.features = table(ground_structs.Feature, len(self.colliders) * (MOST_FEATURES + 1))
        self.colliders["first_feature"] = np.arange(len(self.colliders)) * (MOST_FEATURES + 1)
        self.tyres = TyreTables(specs)
        self.tyres.assign(self.touches)
        self.starts: dict[int, tuple[int, int]] = {}  # a shape and its first law, by first touch
        self.row_count = 0
        self.idle_rows = 0  # rows that are reserved, and seldom act
        self.profiles: list[np.ndarray] = []  # the colliders' own vertices
        self._originals: list[np.ndarray] = []  # kept alive
        self._collider_count = 0
        shapes, laws, first = list[tuple](), list[tuple](), 0
        for _, equal in groupby(specs, id):
            spec, count = specs[first], len(list(equal))
            self.starts[first] = len(shapes), len(laws)
            places = first, count, self.row_count, len(laws), len(spec.rows), spec.slots
            shapes.append((*shape_values(spec), *places, *self._describe(tree, spec)))
            laws += [(*law_values(x), x.kind, x.ideal, x.is_tyre, x.partner) for x in spec.rows]
            if spec.ground.heights:
                for touch in self.touches[first : first + count]:
                    fill_spline(touch["spline"], spec.ground.heights)
            self.row_count += count * len(spec.rows)
            idle = spec.slots - 1 if spec.slots else count * spec.is_collision
            self.idle_rows += idle * len(spec.rows)
            first += count
        self.shapes, self.laws = table(design.Shape, len(shapes)), table(design.RowLaw, len(laws))
        _SHAPE.fill(self.shapes, shapes)
        _LAW.fill(self.laws, laws)

    def _describe(self, tree: Tree, spec: TouchSpec) -> tuple:
        """The fields of a `design.Shape` from `link` on."""
        ground, profile = spec.ground, (0, 0)
        if spec.profile and spec.slots:
            vertices = vertices_of(spec.profile, spec.radii[1])
            self._originals.append(vertices)
            self.profiles.append(vertices.copy())
            self.colliders["profile"][self._collider_count] = view_of(self.profiles[-1])
            profile = vertices.ctypes.data, len(vertices)
        self._collider_count += spec.slots > 0
        return (
            *(tree.numbers[spec.body, spec.link], spec.shape, *spec.axis, spec.steering, spec.skew),
            *(spec.facing, spec.combines_stiffness),
            *(spec.least_sine, spec.most_sine, spec.spare, spec.is_collision, bool(spec.surface)),
            *(ground.kind, 0 if ground.body is None else tree.numbers[ground.body, ground.link]),
            *(*ground.point, *ground.normal, *ground.belt, ground.radius),
            *(*profile, spec.radius or 0.0),
        )


def row_table(snapshot: Snapshot, own: int, joint_rows: int) -> np.ndarray:
    """Room for the touches' own rows, then the user's, then those of the ties and the joints."""
    given = own + sum(custom.count for custom in snapshot.customs)
    tied = given + sum(tie.row_count for tie in snapshot.ties)
    rows = table(structs.Row, tied + joint_rows)
    rows["index"] = np.arange(len(rows))
    rows["stiction"] = rows["gain"] = 1.0
    rows["touch"] = rows["tie"] = rows["normal"] = rows["partner"] = -1
    rows["on_joints"][tied:] = True
    if own < tied:
        customs, ties = rows[own:given], rows[given:tied]
        customs["kind"], customs["ideal"], customs["mode"] = kinds.CUSTOM, True, structs.HELD
        ties["kind"], ties["is_holonomic"] = kinds.TIE, True
    return rows
