"""The choices of a hardness search. The command line reads these without loading numpy."""

ALGORITHMS = ("bisect", "maximum", "sweep")
DEFAULT_DELTA = 0.01
