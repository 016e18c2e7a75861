"""The structural verifier: the rules that every circuit keeps, whatever it computes."""

import numpy as np

from revmath.compiler.errors import MalformedCircuit
from revmath.compiler.gates import (
    CONTROL_COUNT,
    LIVENESS_CHANGE,
    NONE,
    Gate,
    Mask,
    QubitArray,
    distinct,
)
from revmath.compiler.ir import Block, Call, Probe, Program, Routine


def check_program(program: Program) -> None:
    """Raise `MalformedCircuit` unless the routines are sound and the registers fit the main one."""
    main = program.main
    check_routine(main)
    names = [register.name for register in program.registers]
    _require(len(set(names)) == len(names), main, "two registers share a name")
    _require(all(r.qubits for r in program.registers), main, "a register has no qubits")
    named = [qubit for register in program.registers for qubit in register.qubits]
    given = [q for r in program.registers if r.role != "output" for q in r.qubits]
    _require(sorted(given) == sorted(main.inputs.tolist()), main, "inputs are not the registers")
    _require(
        sorted(named) == np.flatnonzero(main.live_out).tolist(),
        main,
        "the qubits that are live at the end are not the registers",
    )


def check_routine(main: Routine) -> None:
    """Raise `MalformedCircuit` unless `main` and every routine that it reaches are sound."""
    for routine in main.routines():
        _check_qubits(routine, routine.inputs, "inputs")
        _check_qubits(routine, routine.results, "results")
        _check_qubits(routine, routine.preserved, "preserved qubits")
        live = routine.live_in.copy()
        for operation in routine.operations():
            if isinstance(operation, Block):
                _check_block(routine, operation, live)
            elif isinstance(operation, Call):
                _check_call(routine, operation, live)
            else:
                _require(routine is main, routine, "a probe outside the main routine")
                _check_probe(routine, operation, live)
        _require(live[routine.results].all(), routine, "a result is not live at the end")
        kept = live & routine.live_in
        _require(kept[routine.preserved].all(), routine, "a preserved qubit is not live throughout")


def _require(condition: object, routine: Routine, fault: str) -> None:
    if not condition:
        raise MalformedCircuit(f"malformed circuit: in {routine.name!r}, {fault}")


def _check_qubits(routine: Routine, qubits: QubitArray, what: str) -> None:
    inside = (qubits >= 0) & (qubits < routine.width)
    _require(inside.all(), routine, f"{what} lie outside the routine")
    _require(len(distinct(qubits)) == len(qubits), routine, f"{what} repeat a qubit")


def _check_probe(routine: Routine, probe: Probe, live: Mask) -> None:
    _check_qubits(routine, probe.qubits, "a probe's qubits")
    _require(live[probe.qubits].all(), routine, "a probe reads a qubit that is not live")


def _check_call(routine: Routine, call: Call, live: Mask) -> None:
    callee = repr(call.routine.name)
    _require(
        len(call.qubits) == call.routine.width, routine, f"{callee} gets too few or many qubits"
    )
    _check_qubits(routine, call.qubits, f"the arguments of {callee}")
    matches = np.array_equal(live[call.qubits], call.live_before)
    _require(matches, routine, f"{callee} gets a live qubit as scratch, or a dead one as input")
    live[call.qubits] = call.live_after


def _check_block(routine: Routine, block: Block, live: Mask) -> None:
    opcodes, operands = block.gates[:, 0], block.gates[:, 1:]
    _require(((opcodes >= 0) & (opcodes < len(Gate))).all(), routine, "an unknown gate")
    present = np.arange(3) <= CONTROL_COUNT[opcodes][:, np.newaxis]
    _require(np.array_equal(operands != NONE, present), routine, "a gate has the wrong operands")
    _check_qubits(routine, block.qubits, "a block's qubits")
    target, first, second = operands.T
    repeated = (target == first) | (target == second) | ((first == second) & (first != NONE))
    _require(not repeated.any(), routine, "a gate uses one qubit twice")

    # Sort every use by qubit, then by time; a running sum gives the liveness before each use.
    changes = np.zeros(operands.shape, dtype=np.int8)
    changes[:, 0] = LIVENESS_CHANGE[opcodes]
    order = np.argsort(operands[present], kind="stable")
    qubits, steps = operands[present][order], changes[present][order]
    earlier = np.cumsum(steps, dtype=np.int32) - steps
    starts = np.flatnonzero(np.diff(qubits, prepend=NONE))
    before = (
        earlier - np.repeat(earlier[starts], np.diff(starts, append=len(qubits))) + live[qubits]
    )
    wrong = np.flatnonzero(before != (steps != 1))
    if len(wrong):
        fault = "allocated while live" if steps[wrong[0]] == 1 else "used while not live"
        _require(False, routine, f"qubit {qubits[wrong[0]]} is {fault}")
    live[block.qubits] = live[block.qubits] + block.liveness_change
