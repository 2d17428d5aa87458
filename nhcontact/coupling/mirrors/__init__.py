"""The step that is shared with Bullet's solver: without a record, and for what we cannot solve.

pybullet has no custom constraint row. So each contact gets a temporary Bullet constraint, its
mirror, and Bullet steps with those (`planning`). What its solver did apart from them is read from
the result as a force tau (`outside_force`), which is held constant while we integrate the same
step. With a record, Bullet's forces for the rows that we solve ourselves are subtracted from tau
(`recorded_forces`), so switching between the two kinds of step is smooth. Without one, motors and
joint limits are estimated (`motor_estimates`, `stop_estimates`).
"""
