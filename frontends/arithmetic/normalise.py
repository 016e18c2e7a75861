"""Leading-zero normalisation."""

from collections.abc import Sequence
from functools import partial

from revmath.compiler.builder import Builder
from revmath.frontends.arithmetic.bits import ZERO, Bit, bits_of, complemented, qubit_of, taken_over
from revmath.frontends.arithmetic.logic import all_of, select, tidied
from revmath.frontends.arithmetic.style import Style


def shift_sizes(most: int) -> list[int]:
    """The stages of a shift by up to `most` places, largest first."""
    sizes = []
    while most:
        sizes.append((most + 1) // 2)
        most -= sizes[-1]
    return sizes


def normalise(
    builder: Builder, style: Style, bits: Sequence[Bit], most: int, keep: int
) -> tuple[list[int], list[int]]:
    """Shift left until the top bit is 1, for a value with at most `most` leading zeros.

    Returns the top `keep` qubits, and for each of `shift_sizes(most)` a qubit that says whether
    that shift was made. Spends `bits`. One Toffoli for each bit and stage.
    """
    qubits = taken_over(builder, bits)[::-1]
    shifted = []
    for size in shift_sizes(most):
        most -= size
        leading = complemented(bits_of(qubits[:size]))
        empty = tidied(builder, style, partial(all_of, builder, style, leading))
        needed = min(len(qubits), keep + most)
        if style.keeps_garbage:
            current = bits_of(qubits)
            moved = [*current[size:], *[ZERO] * size]
            chosen = select(builder, style, bits_of([empty])[0], moved[:needed], current[:needed])
            qubits = [qubit_of(bit) for bit in chosen]
        else:
            for upper, lower in zip(qubits[:needed], qubits[size:], strict=False):
                builder.cnot(lower, upper)
                builder.toffoli(empty, upper, lower)
                builder.cnot(lower, upper)
        shifted.append(empty)
    return qubits[:keep][::-1], shifted
