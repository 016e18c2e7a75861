"""How long qubits are live, and how many at once."""

from collections.abc import Callable, Iterable

import numpy as np

from revmath.compiler.gates import LIVENESS_CHANGE, NONE, Gate
from revmath.compiler.ir import Block, Call, Operation, Routine
from revmath.compiler.passes.listing import OPAQUE, Listing


def growth(operations: Iterable[Operation]) -> int:
    """How many more qubits are live after `operations` than before."""
    return sum(int(operation.liveness_change.sum()) for operation in operations)


def headroom(operations: Iterable[Operation], width_of: Callable[[Routine], int]) -> int:
    """The most qubits that `operations` hold at once beyond those that are live before them."""
    live = peak = 0
    for operation in operations:
        if isinstance(operation, Block):
            running = np.cumsum(LIVENESS_CHANGE[operation.gates[:, 0]])
            peak = max(peak, live + int(running.max(initial=0)))
        elif isinstance(operation, Call):
            peak = max(peak, live + width_of(operation.routine) - int(operation.live_before.sum()))
        live += growth([operation])
    return peak


def with_short_lifetimes(routine: Routine) -> Listing:
    """The body with each ALLOC just before its qubit's first use, each FREE just after the last."""
    listing = Listing.of(routine.operations())
    rows, opcodes = listing.rows, listing.rows[:, 0]
    movable = np.zeros(routine.width + 1, dtype=np.bool_)  # The last entry answers for NONE.
    movable[rows[(opcodes == Gate.ALLOC) | (opcodes == Gate.FREE), 1]] = True
    if not movable.any():
        return listing

    # Every use of a movable qubit, as (qubit, row, place among the row's operands).
    operands = np.where((opcodes == OPAQUE)[:, np.newaxis], NONE, rows[:, 1:])
    row, place = np.nonzero(movable[operands])
    uses = [(operands[row, place], row, place)]
    for index in np.flatnonzero(opcodes == OPAQUE).tolist():
        qubits = listing.opaque[rows[index, 1]].qubits
        place = np.flatnonzero(movable[qubits])
        uses.append((qubits[place], np.full(len(place), index), place))
    qubit, row, place = (np.concatenate(column) for column in zip(*uses, strict=True))
    order = np.argsort(qubit.astype(np.int64) * len(rows) + row)
    qubit, row, place = qubit[order], row[order], place[order]
    continues = np.append(qubit[1:] == qubit[:-1], False)

    # A row goes to `anchor`; `offset` orders the rows there, so that a mirror stays a mirror.
    anchor, offset = np.arange(len(rows)), np.zeros(len(rows), dtype=np.int64)
    anchor[opcodes == Gate.ALLOC], anchor[opcodes == Gate.FREE] = len(rows), -1
    allocs = np.flatnonzero((opcodes[row] == Gate.ALLOC) & continues)
    frees = np.flatnonzero((opcodes[row] == Gate.FREE) & np.roll(continues, 1))
    anchor[row[allocs]], offset[row[allocs]] = row[allocs + 1], -1 - place[allocs + 1]
    anchor[row[frees]], offset[row[frees]] = row[frees - 1], 1 + place[frees - 1]
    unused = allocs[opcodes[row[allocs + 1]] == Gate.FREE]
    kept = np.ones(len(rows), dtype=np.bool_)
    kept[row[unused]] = kept[row[unused + 1]] = False
    return listing.with_rows(rows[kept][np.lexsort((offset[kept], anchor[kept]))])
