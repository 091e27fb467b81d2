"""Non-negative tensor decomposition: its solver, its search over starts and its result."""
