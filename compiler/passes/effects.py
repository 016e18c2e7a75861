"""Which qubits an operation may change, and so what commutes."""

from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

from revmath.compiler.gates import Gate, Mask, QubitArray
from revmath.compiler.ir import Block, Call, Operation, Routine, qubit_array
from revmath.compiler.passes.listing import OPAQUE, Listing

_X, _CNOT, _TOFFOLI, _AND, _UNAND, _ALLOC, _FREE = map(int, Gate)
_written: WeakKeyDictionary[Routine, Mask] = WeakKeyDictionary()


def written_mask(routine: Routine) -> Mask:
    """False for the qubits that a routine, or its inverse, only reads or promises to restore."""
    if routine not in _written:
        mask = ~routine.live_in
        for operation in routine.operations():
            mask[written_qubits(operation)] = True
        mask[routine.preserved] = False
        _written[routine] = mask
    return _written[routine]


def written_qubits(operation: Operation) -> QubitArray:
    """The qubits that an operation may change, bring to life or end; some may repeat."""
    if isinstance(operation, Block):
        return operation.gates[:, 1]
    if isinstance(operation, Call):
        return operation.qubits[written_mask(operation.routine)]
    return qubit_array([])


def accesses(listing: Listing) -> Iterator[tuple[list[int], Sequence[int], Sequence[int]]]:
    """Each row, the qubits it reads and those it writes. Rows commute unless one reads what the
    other writes: flips of one target commute, so a plain gate does not read its target."""
    for row in listing:
        opcode, target, first, second = row
        if opcode == _CNOT:
            yield row, (first,), (target,)
        elif opcode == _X:
            yield row, (), (target,)
        elif opcode == _TOFFOLI:
            yield row, (first, second), (target,)
        elif opcode in (_AND, _UNAND):
            yield row, (first, second, target), (target,)
        elif opcode == OPAQUE:
            operation = listing.opaque[target]
            yield row, operation.qubits.tolist(), written_qubits(operation).tolist()
        else:
            yield row, (target,), (target,)
