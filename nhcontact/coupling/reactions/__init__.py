"""The forces in joints and constraints, as force sensors and `getConstraintState` report them."""
