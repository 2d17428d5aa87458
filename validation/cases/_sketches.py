"""The outlines of the animated bodies, and the sketches that define their cases' symbols."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ..references.headline.disc import DiscMotion
from ..references.rolling.rattleback import CENTRE, SEMI_AXES
from ..references.vehicles.bicycle import P
from ..sketches import Part, Sketch, View, arc, ellipse

X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)

SLEIGH = [
    Part(
        [
            (x, y, 0)
            for x, y in [
                (-0.5, 0.22),
                (0.4, 0.22),
                (0.55, 0),
                (0.4, -0.22),
                (-0.5, -0.22),
                (-0.5, 0.22),
            ]
        ],
        "body",
    ),
    Part([(-0.22, 0, 0), (0.02, 0, 0)]),
]
_A, _B, _C = SEMI_AXES
RATTLEBACK = [
    # Level slices of the hull, from below, and a line to its bow.
    *(ellipse(-_C * np.sin(a) * Z, _A * np.cos(a) * X, _B * np.cos(a) * Y) for a in (0.9, 0.45, 0)),
    Part([(0, 0, 0), (0.15, 0, 0)]),
]
_HEAD, _CRANK, _SEAT = np.array([(0.83, 0, 0.53), (0.41, 0, -0.03), (0.24, 0, 0.55)])
_BARS = np.array([-0.32, 0, 1.0])
BICYCLE = [
    # The links are the frame, the rear wheel, the fork and the front wheel.
    ellipse(ORIGIN, P.rR * X, P.rR * Z, link=1),
    ellipse(ORIGIN, P.rF * X, P.rF * Z, link=3),
    Part(np.array([_CRANK, ORIGIN, _SEAT, _CRANK, _HEAD, _SEAT, (0.22, 0, 0.64)])),
    Part([(0.12, 0, 0.64), (0.34, 0, 0.64)]),
    Part(np.array([(-0.08, 0, 0.35), (-0.17, 0, 0.52), _BARS]), link=2),
    Part([_BARS - 0.22 * Y, _BARS + 0.22 * Y], link=2),
]


def disc_outline(radius: float) -> list[Part]:
    """A disc whose axle is z, with one spoke to show its spin."""
    return [ellipse(ORIGIN, radius * X, radius * Y), Part([ORIGIN, radius * X])]


def sleigh_sketch() -> Sketch:
    """The sleigh from above, with its skate drawn further back than it is."""
    sketch = Sketch(
        "The sleigh from above. The skate P moves along its blade at the speed u, and the side "
        "force F keeps it from moving across. G is the mass centre. Not to scale.",
        View(),
    )
    heading = 0.5
    turn = Rotation.from_euler("z", heading)
    ahead, left, _ = turn.as_matrix().T
    skate = -0.33 * ahead
    sketch.body([SLEIGH[0], Part([-0.45 * X, -0.21 * X])], _pose(turn, ORIGIN)[None])
    sketch.axes((-0.85, -0.5, 0), 0.25, "xy")
    sketch.draw("dashed", [skate, 0.9 * ahead])
    sketch.draw("dashed", [ORIGIN, 0.9 * X])
    sketch.draw("arrow", arc(ORIGIN, 0.75 * X, 0.75 * Y, 0, heading))
    sketch.label(r"$\theta$", (0.79, 0.2, 0))
    sketch.draw("arrow", [skate, skate + 0.45 * left], "$F$")
    sketch.draw("arrow", [skate + 0.07 * left, skate + 0.07 * left + 0.22 * ahead], "$u$")
    sketch.draw("arrow", arc(ORIGIN, 0.33 * ahead, 0.33 * left, 0.85, 1.75), r"$\omega$", (-1, 0))
    for point, name in ((skate, "$P$"), (ORIGIN, "$G$")):
        sketch.draw("thin", [point, point - 0.36 * left])
        sketch.draw("dot", point, name, (-0.3, -1.3) if name == "$P$" else (1.3, -0.9))
    sketch.draw("span", [skate - 0.32 * left, -0.32 * left], "$l$", (0.5, -1))
    return sketch


def disc_sketch(caption: str, is_nudged: bool = False) -> Sketch:
    """A disc that leans into its circle, from ahead. A nudge adds Routh's symbols."""
    sketch, lean, circle = Sketch(caption, View(yaw=62, pitch=17)), 0.42, 1.9
    forward, axle, up = DiscMotion(1, lean, 0, 0).axes
    middle = circle * Y
    sketch.draw("dashed", arc(middle, -circle * Y, circle * X, -1.3, 1.3))
    sketch.body([ellipse(up, forward, up)], np.eye(4)[None, :3])
    sketch.axes((0, -1.5, 0), 0.6)
    sketch.draw("dashed", [ORIGIN, 2.6 * Z])
    sketch.draw("dashed", [ORIGIN, 2.6 * up])
    sketch.draw("arrow", arc(ORIGIN, 2.35 * Z, 2.35 * Y, 0, lean))
    sketch.label("$a$", 2.35 * (Z + up) / np.linalg.norm(Z + up), (0.2, 1))
    sketch.draw("arrow", [up, 2 * up])
    sketch.label("$R$", 1.55 * up, (-0.9, 0.2))
    sketch.draw("thin", [up, up + 1.25 * axle])
    sketch.draw("arrow", arc(up + axle, 0.25 * up, 0.25 * forward, -2.2, 2.6))
    sketch.label("$S$", 1.25 * up + axle, (0.5, 1))
    sketch.draw("thin", [ORIGIN, middle], "$c$", (1.5, 0.9))
    sketch.draw("dot", middle)
    sketch.draw("arrow", [ORIGIN, 1.3 * X], "$v$", (0.6, -0.8))
    sketch.draw("dashed", [middle, middle + 2.2 * Z])
    sketch.draw("arrow", arc(middle + 1.8 * Z, 0.35 * X, 0.35 * Y, -3.4, 1.6), "$W$", (1.4, 0))
    sketch.draw("dot", ORIGIN, "$P$", (-0.8, -1))
    sketch.draw("dot", up, "$G$", (-1.1, 0.2))
    if is_nudged:
        sketch.draw("thin", np.outer((2.1, 2.6), DiscMotion(1, lean + 0.16, 0, 0).axes[2]))
        sketch.draw("thin", arc(ORIGIN, 2.35 * Z, 2.35 * Y, lean, lean + 0.16), r"$\xi$", (0.6, 1))
    return sketch


def rattleback_sketch() -> Sketch:
    """The rattleback from above and from the side, drawn fatter than it is."""
    sketch = Sketch(
        "The rattleback from above and from the side. Its axis of least inertia is skewed against "
        "the keel, the body's x axis. G is the mass centre, and P the contact. Not to scale.",
        View(),
    )
    above, skew = 0.85 * Y, 0.14
    sketch.body([ellipse(above, X, 0.22 * Y)], np.eye(4)[None, :3])
    sketch.draw("arrow", [above, above + 1.25 * X], "$x$", (1, 0))
    sketch.draw("arrow", [above, above + 0.42 * Y], "$y$", (1, 0))
    sketch.draw("dashed", above + np.outer((-1.15, 1.15), (np.cos(skew), np.sin(skew), 0)))
    sketch.label("least inertia", above + X + 0.16 * Y, (0, 1))
    sketch.draw("arrow", arc(above, 0.6 * X, 0.6 * Y, 3.7, 2.55), "first spin", (-0.6, 0.4))
    sketch.draw("dot", above)

    depth, turn = 0.42, Rotation.from_euler("z", -0.16)
    along, up, _ = turn.as_matrix().T
    shape = np.array([along, depth * up]).T
    contact = -shape @ (shape.T @ Y) / np.linalg.norm(shape.T @ Y)
    centre, hull = -depth * CENTRE[2] / _C * up, arc(ORIGIN, along, -depth * up, 0, np.pi)
    sketch.draw("body", [*hull, hull[0]])
    sketch.draw("thin", contact * Y + np.outer((-1.25, 1.25), X))
    sketch.draw("arrow", [ORIGIN, 1.25 * along], "$x$", (1, 0))
    sketch.draw("arrow", [ORIGIN, 0.35 * up], "$z$", (1, 0))
    sketch.draw("arrow", [centre, ORIGIN])
    sketch.label(r"$\mathbf{c}$", centre / 2, (-1, 0.1))
    sketch.draw("arrow", [centre, contact])
    sketch.label(r"$\mathbf{r}$", (centre + contact) / 2, (0.5, 0.8))
    sketch.draw("arrow", [contact, contact + 0.65 * Y], r"$\mathbf{n}$", (1, 0))
    sketch.draw("dot", centre, "$G$", (-1, -0.5))
    sketch.draw("dot", contact, "$P$", (0, -1.1))
    return sketch


def bicycle_sketch() -> Sketch:
    """The bicycle as it leans and steers to the right, from behind on that side."""
    sketch = Sketch(
        "The bicycle leans by φ and steers by δ about its tilted steering axis. The axes are "
        "pybullet's, with z upward. The published benchmark has y to the right and z downward.",
        View(yaw=-45, pitch=24),
    )
    lean, steer = 0.3, 0.3
    axis = np.array([-np.sin(P.lam), 0, np.cos(P.lam)])
    frame = Rotation.from_euler("x", lean)
    fork = frame * Rotation.from_rotvec(-steer * axis)
    hub, foot = frame.apply(P.rR * Z), (P.w + P.c) * X
    front = foot + fork.apply((-P.c, 0, P.rF))
    poses = np.array([_pose(frame, hub)] * 2 + [_pose(fork, foot), _pose(fork, front)])
    sketch.draw("dashed", [-0.4 * X, 1.5 * X])
    sketch.body(BICYCLE, poses)
    sketch.axes((-0.1, 0.8, 0), 0.28)
    sketch.draw("arrow", [1.5 * X, 1.95 * X], "$v$", (1, 0.3))
    for line in (Z, frame.apply(Z)):
        sketch.draw("dashed", [ORIGIN, 1.25 * line])
    sketch.draw("arrow", arc(ORIGIN, 1.15 * Z, -1.15 * Y, 0, lean))
    sketch.label(r"$\varphi$", 1.15 * Z - 0.18 * Y, (0.2, 1))
    top = foot + frame.apply(1.4 * axis)
    sketch.draw("dashed", [foot, foot + 1.1 * (top - foot)])
    ahead = frame.apply(np.cross(Y, axis))
    turning = arc(top, 0.12 * ahead, frame.apply(-0.12 * Y), -2.6, 2.0)
    sketch.draw("arrow", turning)
    sketch.label(r"$\delta$", top, (2.4, 0.3))
    sketch.draw("dot", ORIGIN, r"$P_\mathrm{rear}$", (1.6, -1.1))
    sketch.draw("dot", hub, "$G$", (0.9, -0.7))
    sketch.draw("dot", front, "$G$", (1, 0.6))
    down = np.cross(np.cross(Z, fork.apply(Y)), fork.apply(Y))
    contact = front + P.rF * down / np.linalg.norm(down)
    sketch.draw("dot", contact, r"$P_\mathrm{front}$", (1.6, -1.1))
    return sketch


def _pose(turn: Rotation, origin: ArrayLike) -> np.ndarray:
    return np.column_stack([turn.as_matrix(), origin])
