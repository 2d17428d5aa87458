"""The files that sequences load."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    path: str  # as source text
    joints: str = ""  # a letter for each: revolute, prismatic, spherical or fixed
    height: float = 0.0  # of its origin, when it stands on the floor
    wheels: tuple[int, ...] = ()
    weight: float = 1.0  # how often it is drawn. Large meshes are slow to load.


def _ours(name: str) -> str:
    return f'MODELS + "{name}"'


def _theirs(name: str) -> str:
    return f'DATA + "{name}"'


GEARED_CAR = Model(
    _theirs("racecar/racecar_differential.urdf"), "rrrrffffrrrrfrfrrrrr", 0.05, (8, 15), 0.05
)
ROBOTS = (
    Model('str(nh.urdf_path("diff_drive"))', "rrf", 0.1, (0, 1), 3),
    Model('str(nh.urdf_path("balancer"))', "rr", 0.1, (0, 1), 0.3),
    Model(_ours("porter.urdf"), "rrrrprf", 0.1, (0, 1, 2, 3), 2),
    Model(_ours("mast_cart.urdf"), "rrrrs", 0.1, (0, 1, 2, 3), 2),
    Model(_theirs("racecar/racecar.urdf"), "ffrrrrrrffff", 0.0, (2, 3, 5, 7), 0.7),
    Model(_theirs("husky/husky.urdf"), "ffrrrrffff", 0.0, (2, 3, 4, 5), 0.3),
    Model(_theirs("r2d2.urdf"), "ffrrffrrprfrfrf", 0.47, (2, 3, 6, 7), 0.3),
    GEARED_CAR,
)
PLATE = Model(_ours("plate.urdf"), "f")
MARKER = Model(_ours("marker.urdf"), "", 0.1)
BYSTANDERS = (
    Model(_ours("arm.urdf"), "prfs", weight=3),
    Model(_ours("spinner.urdf"), "r", weight=2),
    Model(_theirs("cube_small.urdf"), "", 0.025, weight=3),
    Model(_theirs("cartpole.urdf"), "pr", 2.0),
    Model(_theirs("kuka_iiwa/model.urdf"), "rrrrrrr", weight=0.1),
    Model(_theirs("cloth_z_up.urdf"), "", 0.5, weight=0.3),
    PLATE,
    MARKER,
)
FLOORS = (Model(_theirs("plane.urdf"), weight=4), Model(_theirs("plane_implicit.urdf")))
CRATES = Model(_ours("crates.sdf"))
PENDULUM = Model(_ours("pendulum.xml"), "rfrf")
MESH = _ours("tetrahedron.obj")
CORNERS = [[0, 0, 0], [0.2, 0, 0], [0, 0.2, 0], [0, 0, 0.2]]
FACES = [0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2]
CLOTH = _theirs("cloth_z_up.obj")
TEXTURE = _theirs("colors16.png")
