import pytest
from hypothesis import given, settings

from revmath.compiler.builder import Builder
from revmath.compiler.errors import MalformedCircuit
from revmath.compiler.gates import Gate
from revmath.compiler.ir import Block, Call, Probe, qubit_array
from revmath.compiler.structure import check_program, check_routine
from support.random_circuits import all_inputs, evaluate, programs
from support.small_circuits import block, program_of


def truth_table(builder):
    program = program_of(builder.finish())
    check_program(program)
    results = [evaluate(program, {"q": value}) for value in all_inputs(program)["q"]]
    assert all(clean for _, clean in results)
    return [final["q"] for final, _ in results]


def and_of_three():
    """Returns the AND of its inputs, and uses one scratch qubit."""
    builder = Builder("all three")
    a, b, c = builder.input(3, preserved=True)
    partial = builder.and_(a, b)
    result = builder.and_(partial, c)
    builder.unand(a, b, partial)
    return builder.finish([result])


FLIP_IF_ALL_THREE = [value ^ 8 if value & 7 == 7 else value for value in range(16)]


def test_gates_take_controls_first_and_form_one_block():
    builder = Builder("gates")
    a, b, c = builder.input(3)
    builder.x(a)
    with builder.scope():
        builder.cnot(a, b)
    builder.toffoli(a, b, c)
    builder.fan_out(c, qubit_array([a, b]))
    (only,) = builder.finish().operations()
    expected = [(Gate.X, 0), (Gate.CNOT, 1, 0), (Gate.TOFFOLI, 2, 0, 1)]
    expected += [(Gate.CNOT, 0, 2), (Gate.CNOT, 1, 2)]
    assert only.gates.tolist() == block(*expected).gates.tolist()


@pytest.mark.parametrize(("reuse", "width"), [(True, 3), (False, 15)])
def test_freed_qubits_are_reused_only_on_request(reuse, width):
    builder = Builder("r", reuse=reuse)
    for _ in range(5):
        builder.free(builder.alloc(3))
    assert builder.finish().width == width


def test_a_calls_scratch_is_given_back_and_its_results_are_not():
    builder = Builder("r")
    inputs = builder.input(3)
    results = [builder.call(and_of_three(), inputs[:1], inputs[1:]) for _ in range(3)]
    routine = builder.finish([qubit for (qubit,) in results])
    check_routine(routine)
    assert (routine.width, routine.live_out.sum()) == (7, 6)


def test_a_call_with_the_wrong_number_of_qubits():
    builder = Builder("r")
    with pytest.raises(MalformedCircuit, match="takes 3 qubits, not 2"):
        builder.call(and_of_three(), builder.input(2))


@pytest.mark.parametrize("reuse", [True, False])
def test_undo_when_the_scopes_scratch_has_since_been_taken(reuse):
    builder = Builder("r", reuse=reuse)
    *controls, target = builder.input(4)
    with builder.scope() as scope:
        (found,) = builder.call(and_of_three(), controls)
    (copy,) = builder.alloc(1)
    builder.cnot(found, copy)
    builder.undo(scope)
    builder.cnot(copy, target)
    with builder.scope() as again:
        (found,) = builder.call(and_of_three(), controls)
    builder.cnot(found, copy)
    builder.free([copy])
    builder.undo(again)
    assert truth_table(builder) == FLIP_IF_ALL_THREE


def test_undoing_a_scope_that_holds_an_undo():
    builder = Builder("r")
    a, b, c, target = builder.input(4)
    with builder.scope() as outer:
        with builder.scope() as inner:
            partial = builder.and_(a, b)
        found = builder.and_(partial, c)
        builder.undo(inner)
    held = builder.alloc(2)
    builder.cnot(found, target)
    builder.undo(outer)
    builder.free(held)
    assert truth_table(builder) == FLIP_IF_ALL_THREE


def test_undo_brings_back_a_qubit_that_the_scope_ended():
    builder = Builder("r")
    a, b, target = builder.input(3)
    both = builder.and_(a, b)
    with builder.scope() as scope:
        builder.unand(a, b, both)
    builder.undo(scope)
    held = builder.alloc(1)
    assert both not in held
    builder.cnot(both, target)
    builder.unand(a, b, both)
    builder.free(held)
    assert truth_table(builder) == [0, 1, 2, 7, 4, 5, 6, 3]


def test_undo_refuses_when_such_a_qubit_is_in_use():
    builder = Builder("r")
    held = builder.alloc(1)
    with builder.scope() as scope:
        builder.free(held)
    builder.alloc(1)
    with pytest.raises(MalformedCircuit, match="in use"):
        builder.undo(scope)


def test_undo_inverts_calls_and_skips_probes():
    builder = Builder("r")
    inputs = builder.input(3)
    with builder.scope() as scope:
        builder.x(inputs[0])
        builder.probe("seen", builder.call(and_of_three(), inputs))
    builder.undo(scope)
    operations = builder.finish().operations()
    assert list(map(type, operations)) == [Block, Call, Probe, Call, Block]
    assert [operations[1].inverse, operations[3].inverse] == [False, True]


@settings(max_examples=100)
@given(programs(probes=True))
def test_nested_scopes_and_calls_build_sound_clean_programs(program):
    check_program(program)
    assert evaluate(program, {name: column[-1] for name, column in all_inputs(program).items()})[1]
