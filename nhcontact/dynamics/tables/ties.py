"""Turn ties into rows."""

import numpy as np

from ...model import kinds, ties
from ...model.arrays import Array, rotation_matrix
from ...model.ties import End, Tie
from .. import structs
from ..compiled.memory import table
from ..solver.tolerances import REDUNDANCY
from .bodies import WORLD, Mount, Tree


def _mount(tree: Tree, end: End) -> Mount:
    link = WORLD if end.body == ties.WORLD else tree.inertial[end.body, end.link]
    rotation = link.rotation @ rotation_matrix(end.orientation)
    return Mount(link.frame, link.place(end.point), rotation)


def slider_axes(spec: Tie) -> Array:
    """Bullet's two directions across a slider's axis, as rows, in the parent's inertial frame."""
    normals = np.cross(rotation_matrix(spec.parent.orientation).T, spec.axis)
    first = normals[np.argmax(np.linalg.norm(normals, axis=1) > 1e-6)]
    found = np.array([first, np.cross(spec.axis, first)])
    return found / np.linalg.norm(found, axis=1, keepdims=True)


def _sorted_axes(jacobian_rows: Array, turning: Array) -> Array | None:
    """Orthogonal combinations of some rows, the last with zero Jacobians. None if there are none.

    A linkage that is stretched straight has two such combinations, and keeps only the one that its
    joints do not turn. So they are sorted by `turning`, each row's change of direction with each
    joint.
    """
    mixing, sizes, _ = np.linalg.svd(jacobian_rows)
    void = mixing[:, np.count_nonzero(sizes > REDUNDANCY) :]
    if not void.size:
        return None
    changes = void.T @ turning.reshape(len(jacobian_rows), -1)
    void[:] = void @ np.linalg.eigh(changes @ changes.T)[1][:, ::-1]
    return mixing.T


class TieTables:
    def __init__(self, specs: tuple[Tie, ...], tree: Tree, rows: np.ndarray) -> None:
        self._tree, self._rows = tree, rows
        self.specs = [spec for spec in specs if spec.row_count]
        self.table = table(structs.Tie, len(self.specs))
        self._across = np.tile(np.eye(2), (len(self.specs), 1, 1))  # mixes a slider's two axes
        first = int(np.argmax(rows["kind"] == kinds.TIE)) if self.specs else 0
        for index, (tie, spec) in enumerate(zip(self.table, self.specs, strict=True)):
            end, own = first + spec.row_count, _mount(tree, spec.parent)
            tie["first_row"], tie["end_row"] = first, end
            tie["first_turn"], rows["tie"][first:end] = first + ties.ROWS[spec.kind][0], index
            tie["frame"], tie["point"], tie["axes"] = own.frame, own.position, own.rotation.T
            tie["directions"], tie["turns"] = np.eye(3), own.rotation.T
            tie["size"], first = 1.0, end  # until the design's kernels have measured it
            self._fix(tie["fixture"], spec.parent, own)
            self.move(index, spec)

    def _fix(self, fixture: np.void, end: End, mount: Mount) -> None:
        if end.body != ties.WORLD:
            link, _, point = self._tree.fixture((end.body, end.link), mount.position)
            fixture["link"], fixture["point"] = link, point

    def move(self, index: int, spec: Tie) -> None:
        """Take the child's end from a tie of the same structure."""
        tie, other, self.specs[index] = self.table[index], _mount(self._tree, spec.child), spec
        tie["other_frame"], tie["other_point"] = other.frame, other.position
        tie["other_axes"] = other.rotation.T
        self._fix(tie["other_fixture"], spec.child, other)
        if spec.kind == ties.SLIDER:
            across = (
                self._across[index] @ slider_axes(spec) @ rotation_matrix(spec.parent.orientation)
            )
            tie["guide"], tie["directions"][:2] = other.frame, across @ other.rotation.T

    def limit(self, period: float) -> None:
        """Set the rows' force limits. With an infinite period, the ties have no force."""
        for tie, spec in zip(self.table, self.specs, strict=True):
            rows, force = self._rows[tie["first_row"] : tie["end_row"]], spec.impulse / period
            rows["forward"] = force
            rows["forward"][tie["first_turn"] - tie["first_row"] :] = force / tie["size"]
            rows["backward"] = rows["forward"]

    def align(self, jacobian: Array) -> None:
        """Where the joints already forbid some of a tie's motion, give that motion its own rows.

        Those rows then stay void however the mechanism turns, whatever their gap. Needs the levers.
        """
        if not self.specs:
            return
        frames, jacobian_rows = self._tree.frames, jacobian / self._tree.dofs["length"]
        for index, (tie, spec) in enumerate(zip(self.table, self.specs, strict=True)):
            first, turn, end = tie[["first_row", "first_turn", "end_row"]].tolist()
            linear, axles = self._rows["linear"][first:turn], self._axles_in_loop(tie)
            mixing = _sorted_axes(jacobian_rows[first:turn], np.cross(linear[:, None], axles))
            if mixing is not None and spec.kind == ties.SLIDER:
                self._across[index] = mixing @ self._across[index]
                self.move(index, spec)
            elif mixing is not None:
                tie["guide"] = tie["other_frame"]
                tie["directions"] = mixing @ linear @ frames["rotation"][tie["guide"]].T
            if (
                end > turn
                and (mixing := _sorted_axes(jacobian_rows[turn:end], np.eye(3))) is not None
            ):
                tie["turns"] = mixing @ tie["turns"]

    def _axles_in_loop(self, tie: np.void) -> Array:
        """The axes of the dofs that turn one of a tie's ends and not the other."""
        dofs, in_loop = self._tree.dofs, np.zeros(self._tree.nv, bool)
        for dof in self._tree.frames["last_dof"][[tie["frame"], tie["other_frame"]]]:
            while dof >= 0:
                in_loop[dof], dof = not in_loop[dof], dofs["parent"][dof]
        return dofs["angular"][in_loop]
