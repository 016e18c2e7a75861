"""Hardness straight from its definition, at one generous precision, for tests to compare with."""

from fractions import Fraction
from functools import cache

import mpmath

FUNCTIONS = {
    **{name: getattr(mpmath, name) for name in ("sin", "cos", "tan", "exp", "log")},
    "exp2": lambda x: mpmath.power(2, x),
    "log2": lambda x: mpmath.log(x, 2),
}


def plain_hardness(problem, exponent, fraction):
    n = problem.format.bits
    bits = 8 * n + 100 + 4 * max(0, -exponent)
    with mpmath.workprec(bits):
        y = abs(FUNCTIONS[problem.function](mpmath.ldexp((1 << n) + fraction, exponent - n)))
    with mpmath.workprec(bits - 20):
        half, power = mpmath.frexp(+y)  # Rounding makes an exact result exact.
        if not y or not problem.format.min_exponent <= power - 1 <= problem.format.max_exponent:
            return 0
        steps = Fraction(int(mpmath.ldexp(half, bits)), 2 ** (bits - n - 1))
    to_number = abs(steps - round(steps))
    distances = {"directed": to_number, "nearest": Fraction(1, 2) - to_number}
    distances["all"] = min(distances.values())
    if not distances["all"]:
        return 0
    distance = distances[problem.rounding] / 2**n
    p = distance.denominator.bit_length() - distance.numerator.bit_length() - 2
    while Fraction(1, 2**p) > distance:
        p += 1
    return p


@cache
def every_hardness(problem):
    """By index."""
    return [plain_hardness(problem, *problem.input_at(i)) for i in range(problem.input_count)]
