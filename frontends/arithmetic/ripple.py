"""In-place ripple-carry adders."""

from functools import lru_cache
from typing import Literal

from revmath.compiler.builder import Builder
from revmath.compiler.ir import Routine
from revmath.frontends.arithmetic.style import Style

Carries = Literal["gidney", "cuccaro", "kept"]


def carries_for(style: Style) -> Carries:
    return "kept" if style.keeps_garbage else "cuccaro" if style.frugal else "gidney"


@lru_cache(maxsize=4096)
def adder(
    width: int,
    addend_width: int,
    carries: Carries,
    flipped: int = 0,
    carry_in: bool = False,
    carry_out: bool = False,
    saved_qubits: int = 0,
) -> Routine:
    """|t⟩|a⟩ → |t + a⟩|a⟩ modulo 2^width, for an addend no wider than the target.

    Arguments: target, addend, then the control if `flipped`, then the carry if `carry_in`. When
    the control is set, the addend's low `flipped` bits count complemented: with the control's
    value as carry, that subtracts. The result is the carry out, if asked for.

    - `gidney`: width - 1 ANDs, each uncomputed (Gidney, arXiv:1709.06648). Up to `saved_qubits` of
      its columns work as in the next one, for a Toffoli more and a qubit less each.
    - `cuccaro`: two Toffolis a bit, with the carries held in the addend's own qubits (Cuccaro,
      Draper, Kutin and Moulton, arXiv:quant-ph/0410184).
    - `kept`: width - 1 ANDs, left as garbage, so that the inverse costs no Toffoli.
    """
    builder = Builder(f"{'add-subtract' if flipped else 'add'} {addend_width} to {width}")
    target = builder.input(width)
    addend = builder.input(addend_width, preserved=True)
    flips = [(q, a) for q in builder.input(flipped > 0, preserved=True) for a in addend[:flipped]]
    carry = builder.input(1, preserved=True)[0] if carry_in else None

    for control, qubit in flips:
        builder.cnot(control, qubit)
    addends: list[int | None] = [*addend, *[None] * (width - addend_width)]
    columns = [_Column(builder, t, a) for t, a in zip(target, addends, strict=True)]
    top = columns.pop()
    for place, column in enumerate(columns, carry_in):
        carry = column.raise_carry(carry, in_place=carries == "cuccaro" or place <= saved_qubits)
    results = []
    if carry_out:
        results = [top.raise_carry(carry, in_place=False)]
        top.write_sum()
    else:
        top.write_sum_alone(carry)
    for column in reversed(columns):
        if carries != "kept":
            column.lower_carry()
        column.write_sum()
    for control, qubit in flips:
        builder.cnot(control, qubit)
    return builder.finish(results)


class _Column:
    """One bit position: a full adder, or a half adder where the addend or the carry is missing."""

    def __init__(self, builder: Builder, target: int, addend: int | None) -> None:
        self._builder, self._target, self._addend = builder, target, addend

    def raise_carry(self, carry: int | None, in_place: bool) -> int:
        builder, target = self._builder, self._target
        operands = [qubit for qubit in (self._addend, carry) if qubit is not None]
        # maj(t, other, pivot) = pivot ^ (t ^ pivot)(other ^ pivot), whichever is the pivot.
        self._in_place = in_place and len(operands) == 2
        self._other, *self._pivots = reversed(operands) if self._in_place else operands
        for pivot in self._pivots:
            builder.cnot(pivot, self._other)
            builder.cnot(pivot, target)
        if self._in_place:
            self._carry = self._pivots[0]
            builder.toffoli(self._other, target, self._carry)
        else:
            self._carry = builder.and_(self._other, target)
            for pivot in self._pivots:
                builder.cnot(pivot, self._carry)
        return self._carry

    def lower_carry(self) -> None:
        if self._in_place:
            self._builder.toffoli(self._other, self._target, self._carry)
            return
        for pivot in self._pivots:
            self._builder.cnot(pivot, self._carry)
        self._builder.unand(self._other, self._target, self._carry)

    def write_sum(self) -> None:
        for pivot in self._pivots:
            self._builder.cnot(pivot, self._other)
        self._builder.cnot(self._other, self._target)

    def write_sum_alone(self, carry: int | None) -> None:
        for qubit in (self._addend, carry):
            if qubit is not None:
                self._builder.cnot(qubit, self._target)
