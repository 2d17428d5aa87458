"""Keep the forces that we feed forward out of the laws of Bullet's motors.

A motor with a velocityGain below 1 starts from the speed that the applied forces alone would leave
its joint. Contacts are no part of that, but a force that we feed forward is: a suspension would
sag under it. So the torque by which it speeds a joint up takes a detour. Its opposite is applied,
and the torque itself comes from a constraint at its limit, which no law sees. Together they do
nothing.

A detour also makes up for our integration, in which a joint lags Bullet's by half a step. That
would pump up a weakly damped spring, so its law is shown a speed that is less by what it gains.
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
from .spring_estimates import DOUBTFUL

HARMLESS = 5e-4  # m/s at a joint's lever: a change of speed that needs no detour


@kernel
def plan_detours(w: Work, c: Coupling, dt: float) -> None:
    """Follows `plan_mirrors`. A detour changes the other joints' speeds, so more may need one."""
    n, count, fed, free = len(w.state.v), 0, c.fed, w.by_dof
    clear(c.detours)
    factor_mass(w)
    if w.factors.massless >= 0:
        return
    clear(fed)
    add_whole_springs(w, fed)  # They are applied forces, and rightly seen.
    for i in range(n):
        fed[i] = -fed[i]
    for i in range(len(w.model.frames)):
        wrench = c.feed_forward[i]
        add_wrench(w, w.model.frames[i], wrench.point, wrench.force, wrench.torque, fed)
    whiten(w.factors.factor, fed, n)
    while True:
        _find_gains(w, c)
        former, count = count, _find_misled(w, c, count, dt)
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
        w.by_dof[i] = -c.detours[i]
    whiten(w.factors.factor, w.by_dof, n)
    add_scaled(w.by_dof, 1.0, c.fed, n)
    unwhiten(w.factors.factor, w.by_dof, n)


@kernel
def _wanted_gain(w: Work, c: Coupling, dof: int, dt: float) -> float:
    return -0.5 * c.estimates[dof].spring_gain * w.state.v[dof] / dt


@kernel
def _find_misled(w: Work, c: Coupling, count: int, dt: float) -> int:
    """Add to `misled` the motors that are still shown a wrong speed, and return their count."""
    for row in w.model.rows:
        if row.kind != MOTOR or c.detours[row.dof] != 0.0 or count == len(c.misled):
            continue
        # A wheel's speed can bear the error of a few steps, if its firm motor is made soft.
        if not is_wheel(w, w.model.dofs[row.dof]) or c.estimates[row.dof].doubts >= DOUBTFUL:
            error = dt * abs(w.by_dof[row.dof] - _wanted_gain(w, c, row.dof, dt))
            is_spring = c.estimates[row.dof].spring_gain > 0.0
            if error * w.model.dofs[row.dof].length > (1e-9 if is_spring else HARMLESS):
                c.misled[count] = row.index
                count += 1
    return count


@kernel
def _solve_torques(w: Work, c: Coupling, count: int, dt: float) -> None:
    n, response, torques = len(w.state.v), c.responses, w.by_row
    for k in range(count):
        row = w.model.rows[c.misled[k]]
        copy(w.by_dof, w.terms.jacobian[row.index], n)
        whiten(w.factors.factor, w.by_dof, n)
        torques[k] = inner(w.by_dof, c.fed, n) - _wanted_gain(w, c, row.dof, dt)
        unwhiten(w.factors.factor, w.by_dof, n)
        for j in range(k + 1):
            response[k][j] = w.by_dof[w.model.rows[c.misled[j]].dof]
    factorise(response, count, 1e-15)
    solve_factored(response, torques, 0, count)
    for k in range(count):
        c.detours[w.model.rows[c.misled[k]].dof] = torques[k]
