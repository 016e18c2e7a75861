"""Which qubits an operation may change."""

from weakref import WeakKeyDictionary

import numpy as np

from revmath.compiler.gates import Mask, QubitArray
from revmath.compiler.ir import Block, Call, Operation, Routine, qubit_array

_written: WeakKeyDictionary[Routine, Mask] = WeakKeyDictionary()


def written_mask(routine: Routine) -> Mask:
    """False for the qubits that a routine, or its inverse, only reads or promises to restore."""
    if routine not in _written:
        mask = np.zeros(routine.width, dtype=np.bool_)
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
