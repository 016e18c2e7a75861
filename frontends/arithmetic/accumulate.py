"""Add up rows, in the way that the style asks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from revmath.compiler.builder import Builder
from revmath.frontends.arithmetic.bits import (
    ONE,
    ZERO,
    Bits,
    bits_of,
    borrowed,
    constant_bits,
    copied,
    is_constant,
    qubit_of,
)
from revmath.frontends.arithmetic.carry_save import sum_columns
from revmath.frontends.arithmetic.ripple import adder, carries_for
from revmath.frontends.arithmetic.rows import FlippedRow, PlainRow, Row
from revmath.frontends.arithmetic.style import Style

# Rows between two parked carries. Each parked carry is a qubit of garbage; each row in a group
# lengthens the others' carry chains. For Toffolis × qubits, the best size grows with the width.
_BITS_A_ROW_OF_A_GROUP = 20
_FRUGAL_GROUP = 12


def sum_rows(
    builder: Builder, style: Style, rows: Sequence[Row], constant: int, width: int
) -> list[int]:
    """Fresh qubits that hold `constant` plus the rows, modulo 2^width."""
    ordered = _short_first(rows, width)
    constant %= 1 << width
    if style.parallel:
        return _sum_in_parallel(builder, style, ordered, constant, [[] for _ in range(width)])

    # The sum so far is no wider than the next row, so no carry has far to go.
    total: dict[int, int] = {}
    largest = 0
    for row in ordered:
        start, stop = row.position, _end(row, width)
        if largest >> start == 0:
            total.update(enumerate(_loaded_alone(builder, style, row, stop - start), start))
            largest += row.maximum << start
            continue
        carry_in: Bits = (ONE,) if constant >> start & 1 and constant % (1 << start) == 0 else ()
        constant -= len(carry_in) << start
        largest += row.maximum + len(carry_in) << start
        top = min(width, largest.bit_length())
        carry_out = top > stop and top - 1 not in total
        target = _filled(builder, total, range(start, top - carry_out))
        for carry in _add_row(builder, style, row, target, (), carry_in, carry_out):
            total[top - 1] = carry
    result = _filled(builder, total, range(width))
    _add_constant(builder, style, constant, result)
    return result


def add_rows(builder: Builder, style: Style, rows: Sequence[Row], target: list[int]) -> list[int]:
    """`target` plus the rows, modulo its size. Spends `target`, and leaves garbage in any style."""
    width = len(target)
    ordered = _short_first(rows, width)
    if style.parallel:
        return _sum_in_parallel(builder, style, ordered, 0, [[qubit] for qubit in target])

    # A short row's carry could run through the whole target. Instead a group of rows stops at one
    # height and parks its carry in a new qubit, which rides on top of the next group's first row.
    # The last group's carries do run to the top, so it is a single row.
    size = _FRUGAL_GROUP if style.frugal else 2 + width // _BITS_A_ROW_OF_A_GROUP
    stops = range(len(ordered) - (not style.frugal), 0, -size)
    parked: _Parked | None = None
    for first, stop in pairwise(sorted({0, *stops, len(ordered)})):
        group, following = ordered[first:stop], ordered[stop:]
        largest = sum(row.maximum << row.position for row in group)
        largest += 1 << parked.position if parked else 0
        top = max(largest.bit_length(), _end(following[0], width)) if following else width
        spill = builder.alloc(1) if top + 1 < width else []
        reach = target[:top] + spill if spill else target
        for row in group:
            extension = parked.above(row) if parked else ()
            _add_row(builder, style, row, reach[row.position :], extension)
            parked = None
        parked = _Parked(spill[0], top) if spill else None
    return target


def add_in_place(builder: Builder, addend: Bits, target: list[int], room: int | None) -> None:
    """`target += addend` modulo its size, on the same qubits and with no garbage.

    It spends Toffolis, as far as that helps, to use no more than `room` further qubits.
    """
    start = next((place for place, bit in enumerate(addend) if bit != ZERO), len(target))
    if start >= len(target):
        return
    stop = max(place for place, bit in enumerate(addend) if bit != ZERO) + 1
    bits, target = addend[start:stop], target[start:]
    copies = len(bits) - len({qubit_of(bit) for bit in bits if not is_constant(bit)})
    excess = 0 if room is None else max(0, copies + len(target) - 1 - room)
    with borrowed(builder, bits) as qubits:
        builder.call(adder(len(target), len(bits), "gidney", saved_qubits=excess), target, qubits)


@dataclass(frozen=True)
class _Parked:
    qubit: int
    position: int

    def above(self, row: Row) -> Bits:
        return (ZERO,) * (self.position - row.position - row.width) + bits_of([self.qubit])


def _end(row: Row, width: int) -> int:
    return min(width, row.position + row.width)


def _short_first(rows: Sequence[Row], width: int) -> list[Row]:
    inside = [row for row in rows if row.position < width and row.width]
    return sorted(inside, key=lambda row: (_end(row, width), row.position))


def _filled(builder: Builder, total: dict[int, int], places: range) -> list[int]:
    missing = [place for place in places if place not in total]
    total.update(zip(missing, builder.alloc(len(missing)), strict=True))
    return [total[place] for place in places]


def _loaded_alone(builder: Builder, style: Style, row: Row, width: int) -> list[int]:
    if style.keeps_garbage or not row.leaves_garbage:
        return row.load(builder, style, width)
    with builder.scope() as work:
        qubits = row.load(builder, style, width)
    result = copied(builder, bits_of(qubits))
    builder.undo(work)
    return result


def _add_row(
    builder: Builder,
    style: Style,
    row: Row,
    target: list[int],
    extension: Bits = (),
    carry_in: Bits = (),
    carry_out: bool = False,
) -> list[int]:
    """Add `row`, with `extension` as further high bits, to `target`. Returns any carry out."""
    width = min(row.width, len(target))

    def add(addend: Bits, control: Bits = ()) -> list[int]:
        routine = adder(
            len(target),
            width + len(extension),
            carries_for(style),
            width * len(control),
            bool(carry_in),
            carry_out,
        )
        with borrowed(builder, addend + extension + control + carry_in) as qubits:
            return builder.call(routine, target, qubits)

    if isinstance(row, PlainRow):
        return add(row.bits[:width])
    if isinstance(row, FlippedRow):
        return add(row.bits[:width], (row.control,))
    with builder.scope() as work:
        loaded = row.load(builder, style, width)
    carry = add(bits_of(loaded))
    if not style.keeps_garbage:
        builder.undo(work)
    return carry


def _add_constant(builder: Builder, style: Style, constant: int, target: list[int]) -> None:
    if constant >> len(target) - 1:
        builder.x(target[-1])
        constant -= 1 << len(target) - 1
    if constant:
        start = (constant & -constant).bit_length() - 1
        row = PlainRow(0, constant_bits(constant, constant.bit_length())[start:])
        _add_row(builder, style, row, target[start:])


def _sum_in_parallel(
    builder: Builder, style: Style, rows: list[Row], constant: int, columns: list[list[int]]
) -> list[int]:
    width = len(columns)
    for row in rows:
        qubits = row.load(builder, style, _end(row, width) - row.position)
        for column, qubit in zip(columns[row.position :], qubits, strict=False):
            column.append(qubit)
    for column, bit in zip(columns, constant_bits(constant, width), strict=True):
        if bit == ONE:
            column += copied(builder, [ONE])
    return sum_columns(builder, columns)
