"""Keep the forces that we feed forward out of the laws of Bullet's motors.

A motor with a velocityGain below 1 starts from the speed that the applied forces alone would give
its joint. That excludes contact forces, but includes a force that we feed forward, so a suspension
would sag. We therefore cancel the torque that accelerates the joint with an applied torque, and add
it back through a saturated constraint, which motor laws do not see. The two sum to zero.

This bypass also compensates for our integration, in which a joint lags Bullet's by half a step. The
lag would feed energy into a weakly damped spring, so its law is given a speed that is lower by the
same amount.
"""

from ...dynamics.bodies.kinematics import add_wrench, is_wheel
from ...dynamics.bodies.springs import add_whole_springs
from ...dynamics.compiled.compiler import kernel
from ...dynamics.compiled.linalg import (
    add_scaled,
    clear,
    copy,
    factorise,
    inner,
    solve_factored,
    unwhiten,
    whiten,
)
from ...dynamics.solver.exact.equations import factor_mass
from ...dynamics.work import Work
from ...model.kinds import MOTOR
from ..structs import Coupling
from .spring_estimates import MOST_UNPROVEN

NEGLIGIBLE = 5e-4  # m/s at a joint's lever: a change of speed that needs no bypass


@kernel
def plan_bypasses(w: Work, c: Coupling, dt: float) -> None:
    """Run after `plan_mirrors`. A bypass changes other joints' speeds, so more may need one."""
    n, count, fed, free = len(w.state.v), 0, c.fed, w.by_dof
    clear(c.bypasses)
    factor_mass(w)
    if w.factors.massless >= 0:
        return
    clear(fed)
    add_whole_springs(w, fed)  # Springs are applied forces, which a motor law should see.
    for i in range(n):
        fed[i] = -fed[i]
    for i in range(len(w.model.frames)):
        wrench = c.feed_forward[i]
        add_wrench(w, w.model.frames[i], wrench.point, wrench.force, wrench.torque, fed)
    whiten(w.factors.factor, fed, n)
    while True:
        _find_gains(w, c)
        former, count = count, _find_biased(w, c, count, dt)
        if count == former:
            break
        _solve_torques(w, c, count, dt)

    copy(fed, w.terms.forces, n)
    whiten(w.factors.factor, fed, n)
    unwhiten(w.factors.factor, fed, n)
    for i in range(n):
        c.estimates[i].free_speed = w.state.v[i] + dt * (free[i] + fed[i])


@kernel
def _find_gains(w: Work, c: Coupling) -> None:
    """by_dof := the accelerations that the feed-forward, whitened in `fed`, still gives."""
    n = len(w.state.v)
    for i in range(n):
        w.by_dof[i] = -c.bypasses[i]
    whiten(w.factors.factor, w.by_dof, n)
    add_scaled(w.by_dof, 1.0, c.fed, n)
    unwhiten(w.factors.factor, w.by_dof, n)


@kernel
def _wanted_gain(w: Work, c: Coupling, dof: int, dt: float) -> float:
    return -0.5 * c.estimates[dof].spring_gain * w.state.v[dof] / dt


@kernel
def _find_biased(w: Work, c: Coupling, count: int, dt: float) -> int:
    """Add to `biased` the motors that still see a wrong speed, and return their count."""
    for row in w.model.rows:
        if row.kind != MOTOR or c.bypasses[row.dof] != 0.0 or count == len(c.biased):
            continue
        # Skip a wheel whose motor has proved firm. If it turns soft, a few wrong steps do no harm.
        if (
            not is_wheel(w, w.model.dofs[row.dof])
            or c.estimates[row.dof].unproven_steps >= MOST_UNPROVEN
        ):
            error = dt * abs(w.by_dof[row.dof] - _wanted_gain(w, c, row.dof, dt))
            is_spring = c.estimates[row.dof].spring_gain > 0.0
            if error * w.model.dofs[row.dof].length > (1e-9 if is_spring else NEGLIGIBLE):
                c.biased[count] = row.index
                count += 1
    return count


@kernel
def _solve_torques(w: Work, c: Coupling, count: int, dt: float) -> None:
    n, response, torques = len(w.state.v), c.responses, w.by_row
    for k in range(count):
        row = w.model.rows[c.biased[k]]
        copy(w.by_dof, w.terms.jacobian[row.index], n)
        whiten(w.factors.factor, w.by_dof, n)
        torques[k] = inner(w.by_dof, c.fed, n) - _wanted_gain(w, c, row.dof, dt)
        unwhiten(w.factors.factor, w.by_dof, n)
        for j in range(k + 1):
            response[k][j] = w.by_dof[w.model.rows[c.biased[j]].dof]
    factorise(response, count, 1e-15)
    solve_factored(response, torques, 0, count)
    for k in range(count):
        c.bypasses[w.model.rows[c.biased[k]].dof] = torques[k]
