import numpy as np

from revmath.compiler.gates import (
    CONTROL_COUNT,
    INVERSE,
    LIVENESS_CHANGE,
    NONE,
    Gate,
    gate_array,
    inverted,
    renamed,
)


def test_gates_are_padded_to_four_columns():
    gates = gate_array([(Gate.X, 5), (Gate.CNOT, 1, 2), (Gate.AND, 3, 4, 0)])
    assert gates.tolist() == [[0, 5, NONE, NONE], [1, 1, 2, NONE], [3, 3, 4, 0]]
    assert (gates.dtype, gate_array([]).shape) == (np.int32, (0, 4))


def test_an_inverse_has_the_same_controls_and_undoes_the_change_of_liveness():
    for gate in Gate:
        assert INVERSE[INVERSE[gate]] == gate
        assert CONTROL_COUNT[INVERSE[gate]] == CONTROL_COUNT[gate]
        assert LIVENESS_CHANGE[INVERSE[gate]] == -LIVENESS_CHANGE[gate]


def test_inverting_reverses_and_leaves_the_original():
    gates = gate_array([(Gate.ALLOC, 3), (Gate.AND, 2, 0, 1), (Gate.CNOT, 3, 2)])
    expected = gate_array([(Gate.CNOT, 3, 2), (Gate.UNAND, 2, 0, 1), (Gate.FREE, 3)])
    assert inverted(gates).tolist() == expected.tolist()
    assert gates[:, 0].tolist() == [Gate.ALLOC, Gate.AND, Gate.CNOT]


def test_renaming_leaves_opcodes_and_absent_controls():
    gates = gate_array([(Gate.X, 0), (Gate.CNOT, 1, 2), (Gate.TOFFOLI, 2, 1, 0)])
    expected = gate_array([(Gate.X, 7), (Gate.CNOT, 8, 9), (Gate.TOFFOLI, 9, 8, 7)])
    assert renamed(gates, np.array([7, 8, 9], dtype=np.int32)).tolist() == expected.tolist()
