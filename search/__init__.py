"""Hardness to round: the reference, Grover search, sweeps and run-time estimates."""
