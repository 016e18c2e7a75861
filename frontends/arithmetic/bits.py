"""Bits: a qubit, its negation or a constant. Slices, shifts and complements then cost no gate."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from revmath.compiler.builder import Builder
from revmath.frontends.arithmetic.style import Style

# Twice the qubit, plus 1 if negated; so `bit ^ 1` is the complement, of a constant too.
Bit = int
Bits = tuple[Bit, ...]

ZERO: Bit = -2
ONE: Bit = -1


def bits_of(qubits: Iterable[int]) -> Bits:
    return tuple(2 * qubit for qubit in qubits)


def qubit_of(bit: Bit) -> int:
    return bit >> 1


def is_constant(bit: Bit) -> bool:
    return bit < 0


def constant_bits(value: int, width: int) -> Bits:
    return tuple(ZERO + (value >> place & 1) for place in range(width))


def complemented(bits: Iterable[Bit]) -> Bits:
    return tuple(bit ^ 1 for bit in bits)


def xor_into(builder: Builder, bits: Iterable[Bit], targets: Iterable[int]) -> None:
    for bit, target in zip(bits, targets, strict=True):
        if bit >= 0:
            builder.cnot(bit >> 1, target)
        if bit & 1:
            builder.x(target)


def copied(builder: Builder, bits: Sequence[Bit]) -> list[int]:
    """Fresh qubits that hold `bits`."""
    qubits = builder.alloc(len(bits))
    xor_into(builder, bits, qubits)
    return qubits


def taken_over(builder: Builder, bits: Sequence[Bit]) -> list[int]:
    """Distinct qubits that hold `bits`: their own where possible, so the originals are spent."""
    qubits, _ = _distinct_qubits(builder, bits)
    return qubits


@contextmanager
def borrowed(builder: Builder, bits: Sequence[Bit]) -> Iterator[list[int]]:
    """Distinct qubits that hold `bits` inside the block, which must leave them as they were."""
    qubits, spares = _distinct_qubits(builder, bits)
    yield qubits
    for place, bit in enumerate(bits):
        if bit & 1 and place not in spares:
            builder.x(qubits[place])
    xor_into(builder, [bits[place] for place in spares], spares.values())
    builder.free(spares.values())


@contextmanager
def held(builder: Builder, style: Style, bits: Sequence[Bit]) -> Iterator[list[int]]:
    """Controls for one layer of Toffolis: copies when parallel, as a gate holds its qubits."""
    if style.parallel:
        yield copied(builder, bits)
    else:
        with borrowed(builder, bits) as qubits:
            yield qubits


def _distinct_qubits(builder: Builder, bits: Sequence[Bit]) -> tuple[list[int], dict[int, int]]:
    """The qubits, and by their places those that had to be allocated."""
    seen: set[int] = set()
    qubits: list[int] = []
    spares: dict[int, int] = {}
    for place, bit in enumerate(bits):
        qubit = bit >> 1
        if qubit < 0 or qubit in seen:
            (qubit,) = copied(builder, [bit])
            spares[place] = qubit
        else:
            seen.add(qubit)
        qubits.append(qubit)
    for place, bit in enumerate(bits):
        if bit & 1 and place not in spares:
            builder.x(qubits[place])
    return qubits, spares
