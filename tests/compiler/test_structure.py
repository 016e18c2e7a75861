import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from revmath.compiler.errors import MalformedCircuit
from revmath.compiler.gates import Gate
from revmath.compiler.ir import Block, Call, Probe, Program, Register, Routine, qubit_array
from revmath.compiler.structure import check_program, check_routine
from support.small_circuits import block

BOTH = Routine("both", 3, [block((Gate.AND, 2, 0, 1))], [0, 1], results=[2])
PROBING = Routine("probing", 1, [Probe("p", qubit_array([0]))], [0])


def call(routine, *qubits, inverse=False):
    return Call(routine, qubit_array(qubits), inverse)


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (Block(np.array([[7, 0, -1, -1]], dtype=np.int32)), "unknown gate"),
        (block((Gate.CNOT, 0)), "wrong operands"),
        (block((Gate.X, 0, 1)), "wrong operands"),
        (block((Gate.X, -2)), "outside the routine"),
        (block((Gate.CNOT, 0, 0)), "one qubit twice"),
        (block((Gate.TOFFOLI, 0, 1, 1)), "one qubit twice"),
        (block((Gate.TOFFOLI, 0, 1, 0)), "one qubit twice"),
        (block((Gate.CNOT, 0, 3)), "qubit 3 is used while not live"),
        (block((Gate.FREE, 1), (Gate.FREE, 1)), "qubit 1 is used while not live"),
        (block((Gate.AND, 2, 0, 1)), "qubit 2 is allocated while live"),
        (call(BOTH, 0, 1), "too few or many qubits"),
        (call(BOTH, 0, 0, 3), "repeat a qubit"),
        (call(BOTH, 0, 1, 2), "live qubit as scratch"),
        (call(BOTH, 0, 1, 3, inverse=True), "dead one as input"),
        (call(PROBING, 0), "in 'probing', a probe outside the main routine"),
        (Probe("p", qubit_array([3])), "probe reads a qubit that is not live"),
    ],
)
def test_each_broken_rule_is_named(operation, message):
    with pytest.raises(MalformedCircuit, match=message):
        check_routine(Routine("main", 4, [operation], [0, 1, 2]))


@pytest.mark.parametrize(
    ("interface", "message"),
    [
        ({"inputs": [0, 0]}, "inputs repeat a qubit"),
        ({"inputs": [2]}, "inputs lie outside"),
        ({"inputs": [0], "results": [1]}, "result is not live"),
        ({"inputs": [0], "preserved": [1]}, "preserved qubit is not live"),
    ],
)
def test_broken_interfaces(interface, message):
    with pytest.raises(MalformedCircuit, match=message):
        check_routine(Routine("main", 2, [], **interface))


@pytest.mark.parametrize(
    ("registers", "message"),
    [
        ([("a", (0, 1), "input"), ("a", (2,), "output")], "share a name"),
        ([("a", (0, 1), "input"), ("r", (2,), "output"), ("e", (), "input")], "no qubits"),
        ([("a", (0, 1, 2), "input")], "inputs are not the registers"),
        ([("a", (0, 1), "input")], "live at the end"),
        ([("a", (0, 1), "input"), ("r", (2, 1), "output")], "live at the end"),
    ],
)
def test_registers_must_fit_the_main_routine(registers, message):
    check_program(Program(BOTH, (Register("a", (0, 1), "input"), Register("r", (2,), "output"))))
    with pytest.raises(MalformedCircuit, match=message):
        check_program(Program(BOTH, tuple(Register(*fields) for fields in registers)))


def keeps_the_liveness_rules(gates, live):
    for opcode, target, *controls in gates:
        if not live.issuperset(controls) or (target in live) == (opcode in (Gate.AND, Gate.ALLOC)):
            return False
        live = live - {target} if opcode in (Gate.UNAND, Gate.FREE) else live | {target}
    return True


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.sampled_from(Gate), st.permutations(range(5))), max_size=5),
    st.integers(0, 5),
)
def test_liveness_agrees_with_a_gate_by_gate_walk(choices, cut):
    operands = {Gate.X: 1, Gate.CNOT: 2, Gate.ALLOC: 1, Gate.FREE: 1}
    gates = [(gate, *qubits[: operands.get(gate, 3)]) for gate, qubits in choices]
    routine = Routine("main", 5, [block(*gates[:cut]), block(*gates[cut:])], range(4))
    if keeps_the_liveness_rules(gates, set(range(4))):
        check_routine(routine)
    else:
        with pytest.raises(MalformedCircuit, match="live"):
            check_routine(routine)
