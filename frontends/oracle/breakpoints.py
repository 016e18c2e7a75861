"""The test: is a significand close to a breakpoint?"""

from revmath.compiler.builder import Builder
from revmath.compiler.ir import Routine
from revmath.frontends.arithmetic.bits import ONE, ZERO, bits_of, borrowed, complemented, xor_into
from revmath.frontends.arithmetic.logic import all_of, both
from revmath.frontends.arithmetic.style import Style


def breakpoint_test(style: Style, width: int, rounding: str, vetoes: int) -> Routine:
    """flag ^= -1.5·2^-p ≤ significand - breakpoint < 1.5·2^-p, unless a veto is set.

    Arguments: the significand's bits from 2^-(p+1) up to 2^-(n+1), the vetoes, and the flag.
    """
    builder = Builder("test", reuse=not style.parallel)
    window = builder.input(width, preserved=True)
    vetoed = bits_of(builder.input(vetoes, preserved=True))
    (flag,) = builder.input(1)
    # Read as two's complement, the window is the distance in units of 2^-(p+1). It must lie in
    # -3..2, that is, be at most 2 once its sign is XORed into the other bits.
    *rest, sign = window[:-1] if rounding == "all" else window
    with builder.scope() as work:
        if rounding == "nearest":
            builder.x(sign)
        for qubit in rest:
            builder.cnot(sign, qubit)
        size = bits_of(rest)
        three = both(builder, style, *(*size, ZERO, ZERO)[:2])
        clear = complemented((*size[2:], *vetoed, three))
        middle = len(clear) // 2
        halves = all_of(builder, style, clear[:middle]), all_of(builder, style, clear[middle:])
    if ONE in halves:
        xor_into(builder, [max(halves)], [flag])
    else:
        with borrowed(builder, halves) as (first, second):
            builder.toffoli(first, second, flag)
    builder.undo(work)
    return builder.finish()
