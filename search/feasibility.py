"""Refuse at once a request that cannot finish. The times here are rough formulas, not measured."""

from fractions import Fraction

from revmath.compiler.errors import RevmathError
from revmath.frontends.oracle.spec import Problem

MAX_DAYS = 30

# For one core: the simulator's gates times inputs in a second, and the time of one mpmath value.
GATES_A_SECOND = 10**11
MPMATH_SECONDS = Fraction(1, 25_000)

_DAY = 86_400
_UNITS = (("years", 365 * _DAY), ("days", _DAY), ("hours", 3600), ("minutes", 60))


def simulation_seconds(inputs: int, gates: int) -> Fraction:
    """The time on one core; exact, because a count of inputs can be past the range of a float."""
    return Fraction(inputs * gates, GATES_A_SECOND)


def scan_seconds(problem: Problem) -> Fraction:
    """The time on one core to run an oracle on every input, before any oracle is compiled."""
    # The hardest of N inputs has h near n + log2 N, and an oracle at p has roughly p³ gates.
    precision = problem.format.bits + problem.input_count.bit_length()
    return simulation_seconds(problem.input_count, precision**3)


def require_feasible(work: str, inputs: int, seconds: Fraction, cores: int, advice: str) -> None:
    """Refuse `work` that takes `seconds` on one core, if `cores` cannot do it within the limit."""
    if seconds > MAX_DAYS * _DAY * cores:
        raise RevmathError(
            f"{work} on {_count_text(inputs)} inputs would take about "
            f"{duration_text(seconds / cores)} on {cores:,} core{'s' * (cores > 1)}, "
            f"past the limit of {MAX_DAYS} days; {advice}"
        )


def require_feasible_search(problem: Problem, seconds: Fraction, cores: int) -> None:
    advice = "`revmath estimate` gives the time of the search on a quantum computer"
    require_feasible("simulating the oracle", problem.input_count, seconds, cores, advice)


def duration_text(seconds: Fraction) -> str:
    for unit, length in _UNITS:
        if seconds >= 2 * length:
            return f"{_count_text(round(seconds / length))} {unit}"
    return f"{float(seconds):.2g} seconds" if seconds < 10 else f"{round(seconds)} seconds"


def _count_text(count: int) -> str:
    if count < 10**7:
        return f"{count:,}"
    power = int((count.bit_length() - 1) * 0.30102999) - 1
    leading = str(count // 10**power)
    return f"{leading[0]}.{leading[1]}e{power + len(leading) - 1}"
