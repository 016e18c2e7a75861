"""Boolean functions of bits. Each leaves its ANDs as garbage; `tidied` removes them."""

from collections.abc import Callable, Sequence
from math import isqrt

from revmath.compiler.builder import Builder
from revmath.frontends.arithmetic.bits import (
    ONE,
    ZERO,
    Bit,
    bits_of,
    complemented,
    copied,
    held,
    is_constant,
    xor_into,
)
from revmath.frontends.arithmetic.style import Style


def both(builder: Builder, style: Style, first: Bit, second: Bit) -> Bit:
    if ZERO in (first, second) or first == second ^ 1:
        return ZERO
    if first in (ONE, second):
        return second
    if second == ONE:
        return first
    with held(builder, style, (first, second)) as controls:
        return bits_of([builder.and_(*controls)])[0]


def differ(builder: Builder, first: Bit, second: Bit) -> Bit:
    if is_constant(first) or is_constant(second):
        return max(first, second) ^ (min(first, second) & 1)
    result = copied(builder, [first])
    xor_into(builder, [second], result)
    return bits_of(result)[0]


def all_of(builder: Builder, style: Style, bits: Sequence[Bit]) -> Bit:
    """The conjunction, as a balanced tree; a frugal one keeps only about √n ANDs at a time."""
    size = isqrt(len(bits)) + 1
    if style.frugal and size > 3:
        groups = [bits[start : start + size] for start in range(0, len(bits), size)]
        bits = bits_of(_conjunction_alone(builder, style, group) for group in groups)
    return _tree(builder, style, bits)


def any_of(builder: Builder, style: Style, bits: Sequence[Bit]) -> Bit:
    return all_of(builder, style, complemented(bits)) ^ 1


def less_than(builder: Builder, style: Style, left: Sequence[Bit], right: Sequence[Bit]) -> Bit:
    """Unsigned `left < right`, one AND a bit. For two's complement, complement both sign bits."""
    padding = len(right) - len(left)
    borrow = ZERO
    for low, high in zip([*left, *[ZERO] * padding], [*right, *[ZERO] * -padding], strict=True):
        pivot, first, second = sorted((low ^ 1, high, borrow))  # A constant pivot costs no qubit.
        flips = both(builder, style, differ(builder, first, pivot), differ(builder, second, pivot))
        borrow = differ(builder, flips, pivot)
    return borrow


def select(
    builder: Builder, style: Style, choice: Bit, if_set: Sequence[Bit], if_clear: Sequence[Bit]
) -> list[Bit]:
    """Either register, in one layer of ANDs."""
    changes = [differ(builder, new, old) for new, old in zip(if_set, if_clear, strict=True)]
    results = []
    for change in changes:
        with held(builder, style, (choice, change)) as controls:
            results.append(builder.and_(*controls))
    xor_into(builder, if_clear, results)
    return list(bits_of(results))


def tidied(builder: Builder, style: Style, compute: Callable[[], Bit]) -> int:
    """A qubit of its own that holds `compute()`, whose garbage goes unless the style keeps it."""
    with builder.scope() as work:
        bit = compute()
    (qubit,) = copied(builder, [bit])
    if not style.keeps_garbage:
        builder.undo(work)
    return qubit


def _conjunction_alone(builder: Builder, style: Style, bits: Sequence[Bit]) -> int:
    return tidied(builder, style, lambda: _tree(builder, style, bits))


def _tree(builder: Builder, style: Style, bits: Sequence[Bit]) -> Bit:
    if len(bits) < 2:
        return bits[0] if bits else ONE
    middle = len(bits) // 2
    halves = _tree(builder, style, bits[:middle]), _tree(builder, style, bits[middle:])
    return both(builder, style, *halves)
