"""From Boolean logic to neurons: the compiler, and the solver for one unit's morphing coefficients."""
