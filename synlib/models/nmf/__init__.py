"""Non-negative matrix factorisation: its solvers, its search over starts and its result."""
