"""The step that is shared with Bullet's solver: without a record, and for what we cannot solve.

pybullet has no custom constraint row. So each contact gets a temporary Bullet constraint, its
mirror, and Bullet steps with those (`planning`). What its solver did apart from them is read from
the result as a force tau (`outside_force`), which is held constant while we integrate the same
step. With a record, what Bullet made of our own rows is taken out of tau again (`recorded_forces`),
so a change between the two kinds of step leaves no jolt. Without one, motors and joint limits are
estimated (`motor_estimates`, `stop_estimates`).
"""
