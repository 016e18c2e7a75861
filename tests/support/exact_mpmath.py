"""mpmath on exact fractions, far more precisely than any test needs."""

from fractions import Fraction

import mpmath


def precise(function, bits=400):
    def evaluate(*values):
        with mpmath.workprec(bits):
            result = mpmath.mpf(
                function(*(mpmath.mpf(v.numerator) / v.denominator for v in values))
            )
            return Fraction(int(mpmath.nint(mpmath.ldexp(result, bits - 100))), 2 ** (bits - 100))

    return evaluate
