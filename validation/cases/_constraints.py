"""Constraint equations that several cases state, each with its meaning."""

ROLLS = {
    r"\mathbf{v}_P = \mathbf{v}_G + \boldsymbol{\omega} \times (P - G) = 0": (
        "The body's point P that touches the ground is at rest. G is the mass centre and ω the "
        "angular velocity. The row along the ground's normal is holonomic, as it only keeps the "
        "body on the ground. The two rows along the ground are nonholonomic."
    ),
}
DISC_ROLLS = {
    **ROLLS,
    r"\dot x = R\,S \cos\psi, \qquad \dot y = R\,S \sin\psi, \qquad \dot\psi = W": (
        "These are the two nonholonomic rows, for the contact's place (x, y) on the ground and the "
        "heading ψ. Five coordinates are left, but only three free velocities: the lean's rate, "
        "the yaw rate W and the spin S, which is counted against axes that yaw with the disc."
    ),
}
ROLLS_STRAIGHT = {
    r"\mathbf{v}_P = \mathbf{v}_G + \boldsymbol{\omega} \times (P - G) = 0": (
        "The body's point P that touches the ground is at rest. G is the mass centre and ω the "
        "angular velocity. While the motion stays in one plane, this is integrable: the angle "
        "turned fixes the position."
    ),
}
CAN_LEAVE = {
    r"\mathrm{gap} \geq 0, \qquad N \geq 0, \qquad N \cdot \mathrm{gap} = 0": (
        "The contact is unilateral. Its load N can only push, and is zero whenever there is a gap."
    ),
}
COULOMB = {
    r"\mathbf{v}_\mathrm{slip} = 0 \ \ \mathrm{and}\ \ |\mathbf{F}| \leq \mu N,"
    r"\qquad \mathrm{or}\ \ \mathbf{F} = -\mu N\,"
    r"\mathbf{v}_\mathrm{slip} / |\mathbf{v}_\mathrm{slip}|": (
        "Coulomb's law, for the friction force F under the load N. While the contact grips, no "
        "slip is a constraint and F is its multiplier. While it slides, the law gives F."
    ),
}
LEVEL = {
    r"z = \mathrm{const}, \qquad \omega_x = \omega_y = 0": (
        "nh.Planar keeps the body level and at one height. These three rows are holonomic."
    ),
}
AXLES_SLIP = {
    r"F = -C\,\dfrac{v_\mathrm{side}}{V}": (
        "Each axle slips sideways a little, and its side force F follows from that. This law "
        "takes the place of a skate's nonholonomic constraint, which is its limit as C grows."
    ),
}
