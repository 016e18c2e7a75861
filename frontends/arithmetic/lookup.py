"""Table lookup."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from revmath.compiler.builder import Builder
from revmath.compiler.gates import QubitArray
from revmath.compiler.ir import qubit_array
from revmath.frontends.arithmetic.bits import ONE, Bit, Bits, borrowed, copied, qubit_of
from revmath.frontends.arithmetic.logic import both
from revmath.frontends.arithmetic.style import Style


@dataclass(frozen=True)
class Entries:
    """`values[k]` holds from index `starts[k]` up to the next start, the last up to `stop`.

    No other index occurs, so the lookup may give anything there.
    """

    starts: Sequence[int]
    values: Sequence[int]
    stop: int

    @staticmethod
    def of(starts: Iterable[int], values: Iterable[int], stop: int) -> "Entries":
        """The entries with equal neighbours joined: a run then costs almost nothing."""
        runs: list[tuple[int, int]] = []
        for start, value in zip(starts, values, strict=True):
            if not runs or runs[-1][1] != value:
                runs.append((start, value))
        return Entries([start for start, _ in runs], [value for _, value in runs], stop)

    def at(self, index: int) -> int:
        return self.values[max(0, bisect_right(self.starts, index) - 1)]


@dataclass(frozen=True)
class _Fork:
    """A node of the decision tree. Setting its index bit XORs `change` into the first entry."""

    place: int
    change: int
    clear: "_Fork | None"
    set: "_Fork | None"


def lookup(builder: Builder, style: Style, index: Bits, entries: Entries, width: int) -> list[int]:
    """|i⟩ → |i⟩|entries.at(i) mod 2^width⟩, for about one AND an entry.

    Unary iteration (Babbush et al., arXiv:1805.03662); for the parallel style, a decoder of depth
    log2(len(index)). Each branch writes only how it differs from its neighbour.
    """
    targets = qubit_array(builder.alloc(width))
    for qubit in _ones(entries.values[0], targets).tolist():
        builder.x(qubit)
    tree = _decision_tree(entries, 0, len(index))
    if tree is not None and style.parallel:
        _decode(builder, style, index, tree, targets)
    elif tree is not None:
        with borrowed(builder, index) as qubits:
            _iterate(builder, style, qubits, tree, None, targets)
    return list(targets.tolist())


def _decision_tree(entries: Entries, start: int, size_bits: int) -> _Fork | None:
    first = max(start, entries.starts[0])
    stop = min(start + (1 << size_bits), entries.stop)
    if bisect_right(entries.starts, first) >= bisect_left(entries.starts, stop):
        return None
    place = (first ^ (stop - 1)).bit_length() - 1  # Higher bits are the same throughout.
    middle = (stop - 1) >> place << place
    return _Fork(
        place,
        entries.at(first) ^ entries.at(middle),
        _decision_tree(entries, middle - (1 << place), place),
        _decision_tree(entries, middle, place),
    )


def _ones(value: int, targets: QubitArray) -> QubitArray:
    packed = (value % (1 << len(targets))).to_bytes(-(-len(targets) // 8), "little")
    return targets[
        np.flatnonzero(np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little"))
    ]


def _iterate(
    builder: Builder,
    style: Style,
    index: list[int],
    fork: _Fork,
    control: int | None,
    targets: QubitArray,
) -> None:
    bit = index[fork.place]
    branch = bit if control is None else builder.and_(control, bit)

    def switch_branch() -> None:
        if control is None:
            builder.x(branch)
        else:
            builder.cnot(control, branch)

    builder.fan_out(branch, _ones(fork.change, targets))
    if fork.set is not None:
        _iterate(builder, style, index, fork.set, branch, targets)
    if fork.clear is not None:
        switch_branch()
        _iterate(builder, style, index, fork.clear, branch, targets)
        switch_branch()
    if control is not None and not style.keeps_garbage:
        builder.unand(control, bit, branch)


def _decode(builder: Builder, style: Style, index: Bits, tree: _Fork, targets: QubitArray) -> None:
    known: dict[Bits, Bit] = {(): ONE}

    def indicator(path: Bits) -> Bit:
        if len(path) == 1:
            return path[0]
        if path not in known:
            # Halves are shared between paths. So are the even splits that make up short paths.
            middle = min(1 << (len(path) - 1).bit_length() - 1, -(-len(index) // 2))
            middle = max(middle, len(path) // 2)
            known[path] = both(builder, style, indicator(path[:middle]), indicator(path[middle:]))
        return known[path]

    writes: list[tuple[Bit, int]] = []
    pending: list[tuple[_Fork, Bits]] = [(tree, ())]
    while pending:
        fork, path = pending.pop()
        bit = index[fork.place]
        writes.append((indicator((*path, bit)), fork.change))
        branches = ((fork.set, bit), (fork.clear, bit ^ 1))
        pending += [(child, (*path, taken)) for child, taken in branches if child is not None]
    # Writing ties each control to the targets' level, so it waits until every AND is placed, and
    # the index itself stays out of it.
    for control, change in writes:
        source = copied(builder, [control])[0] if control in index else qubit_of(control)
        builder.fan_out(source, _ones(change, targets))
