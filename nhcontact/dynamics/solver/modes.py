"""Which rows grip, slide or lift during the next sub-step, and impacts."""

import math

from ...model.kinds import MOTOR, NORMAL
from ..compiled.compiler import kernel
from ..compiled.linalg import add_scaled, clear, inner, unwhiten
from ..structs import HELD, OFF, PUSHING, SINGULAR_POSE, SOFT, Row, Touch, Work
from ..touch.contact_point import is_over_ground, renew_tangent, tilt_sine
from ..touch.rows import fill_touch, is_dormant, list_live_rows
from .cone import STUCK, pose_cone, rebound, response
from .cone_newton import solve_cone
from .events import note_impact
from .judder import is_smoothed, note_hop
from .solve import compliance, slip_rate

# A gap below this part of a touch's size counts as none, so a fourth wheel carries its share.
SLACK = 1e-3
LANDED = 1e-7  # the same, for a touch that flies
TOE, LEAST_LIFT = 3e-4, 1e-6  # of its speed, and in m/s
LEAST_FALL = 0.01  # m/s^2
# RK4 damps most at a rate of 1.6 / h. Stiff tyres relax no faster than that.
RELAXATION = 0.6
BROKEN = 1e-7  # m/s: more than redundant rows give, while others can still take up their force
FRICTIONLESS = 1e-11


@kernel
def check_poses(w: Work) -> None:
    """Find the touches that are defined. An ideal one that is not is an error."""
    for touch in w.model.touches:
        if touch.vacant:
            continue
        dormant = is_dormant(touch)
        if dormant:
            touch.normal = w.model.touches[touch.index - 1].normal
        sine = tilt_sine(touch, w.model.frames[touch.frame])
        touch.defined = touch.least_sine <= sine <= touch.most_sine
        touch.defined &= is_over_ground(touch, w.model.frames[touch.ground_frame])
        if renew_tangent(w, touch) or (dormant and touch.defined):
            fill_touch(w, touch)
            w.factored = False
        if not touch.defined and w.model.rows[touch.first_row].ideal and w.status == 0:
            w.status, w.culprit = SINGULAR_POSE, touch.index
    list_live_rows(w)


@kernel
def can_switch(w: Work) -> bool:
    for row in w.live:
        if row.touch >= 0 and w.model.touches[row.touch].vacant:
            continue
        if not row.ideal and (row.kind != MOTOR or row.forward + row.backward > 0.0):
            return True
    return False


@kernel
def _afloat(touch: Touch) -> float:
    """The speed along the normal that rounded angles in a URDF may give a wheel that stands."""
    return TOE * touch.speed + LEAST_LIFT


@kernel
def _is_near(w: Work, normal: Row) -> bool:
    """A touch that is in the air, and moving, has to come all the way down."""
    touch = w.model.touches[normal.touch]
    if touch.restitution > 0.0 and normal.mode == OFF and normal.slip > _afloat(touch):
        return False
    is_flying = normal.mode == OFF and (
        abs(normal.slip) > _afloat(touch) or slip_rate(w, normal) < -LEAST_FALL
    )
    is_flying &= not is_smoothed(w, normal)
    return touch.defined and touch.gap <= (LANDED if is_flying else SLACK) * touch.size


@kernel
def is_landing(w: Work) -> bool:
    landing = False
    for row in w.live:
        if row.kind == NORMAL and not (row.ideal or row.redundant) and row.slip < -STUCK:
            landing |= _is_near(w, row) and not is_smoothed(w, row)
    return landing


@kernel
def wake_rows(w: Work) -> None:
    """Switch the rows that could act on, and the others off."""
    for row in w.live:
        if row.ideal:
            continue
        if row.kind >= MOTOR:
            awake = row.forward + row.backward > 0.0
        else:
            touch = w.model.touches[row.touch]
            awake = touch.defined if row.normal < 0 else _is_near(w, w.model.rows[row.normal])
            awake &= row.kind == NORMAL or row.forward + row.backward > FRICTIONLESS
        if not awake:
            row.mode, row.force, row.redundant = OFF, 0.0, False
        elif row.mode == OFF:
            row.mode = HELD


@kernel
def collide(w: Work, span: float) -> None:
    """Change v by an impact with friction, by Newton's law of restitution."""
    note_hop(w)
    note_impact(w)
    wake_rows(w)
    bounces = False
    for row in w.live:
        bounces |= rebound(w, row) > 0.0
    pose_cone(w, span, True, bounces)
    solve_cone(w)
    n, change, work = len(w.state.v), w.by_dof, 0.0
    clear(change)
    for k in range(w.unknown_count):
        unknown = w.unknowns[k]
        add_scaled(change, unknown.force, w.whitened[unknown.row], n)
        work += unknown.force * w.model.rows[unknown.row].slip
    # With friction, or at several points, Newton's law can gain energy. Then it is cut short.
    part = min(-2.0 * work / (inner(change, change, n) + 1e-300), 1.0) if bounces else 1.0
    unwhiten(w.factor, change, n)
    add_scaled(w.state.v, part, change, n)
    for row in w.live:
        rises = row.slip + part * inner(w.jacobian[row.index], change, n) > LEAST_LIFT
        if bounces and row.kind == NORMAL and not row.ideal and rises:
            row.mode, row.force = OFF, 0.0


@kernel
def note_strike(w: Work) -> None:
    """Follows the impact of a joint that was caught at its stop."""
    for dof in w.model.dofs:
        dof.lost_speed -= w.by_dof[dof.index]
    for k in range(w.unknown_count):
        row = w.model.rows[w.unknowns[k].row]
        if row.kind == MOTOR and row.forward == math.inf and abs(row.slip) > STUCK:
            w.model.dofs[row.dof].strike += abs(w.unknowns[k].force)


@kernel
def choose_modes(w: Work, h: float) -> None:
    while True:
        pose_cone(w, h, False, False)
        for _ in range(2):
            solve_cone(w)
            if not _break_away(w, h):
                break
        if not _drop_lifted(w, h):
            break

    soft_count = 0
    for row in w.live:
        soft_count += row.stiffness > 0.0
    for k in range(w.unknown_count):
        row = w.model.rows[w.unknowns[k].row]
        if row.mode == OFF:
            continue
        row.force = row.push = w.unknowns[k].force
        if row.ideal:
            continue
        limited = h * response(w, k) > (BROKEN if w.unknowns[k].factor > 1.0 else STUCK)
        if row.kind == NORMAL:
            row.mode, row.target = HELD, -row.slip / h
        elif limited:
            row.mode = PUSHING
        elif row.stiffness > 0.0:
            line = w.whitened[row.index]
            own_time = compliance(w, row) / (soft_count * inner(line, line, len(line)))
            row.mode, row.target = SOFT, max(RELAXATION * h - own_time, 1e-9 * h)
        else:
            row.mode, row.target = HELD, -row.slip / h


@kernel
def _drop_lifted(w: Work, h: float) -> bool:
    """Switch off the touches that leave the ground.

    Return whether one had a force all the same, as a tyre without a cap has.
    """
    dropped = False
    for k in range(w.unknown_count):
        normal = w.model.rows[w.unknowns[k].row]
        is_support = normal.kind == NORMAL and not normal.ideal
        if is_support and h * response(w, k) > _afloat(w.model.touches[normal.touch]):
            for row in w.live:
                if row.normal == normal.index and row.mode != OFF and not row.ideal:
                    dropped |= row.kind != NORMAL and row.forward == math.inf
                    row.mode, row.force = OFF, 0.0
    return dropped


@kernel
def _break_away(w: Work, h: float) -> bool:
    """Give kinetic friction to the rows that static friction cannot hold."""
    broken = False
    for k in range(w.unknown_count):
        if w.unknowns[k].factor > 1.0 and h * response(w, k) > BROKEN:
            w.unknowns[k].factor, broken = 1.0, True
    return broken
