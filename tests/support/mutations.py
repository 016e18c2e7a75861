"""Break a compiled circuit on purpose."""

from dataclasses import replace

import numpy as np

from revmath.circuit import Circuit
from revmath.compiler.gates import Gate, gate_array
from revmath.compiler.ir import Block, Call, Probe, flat_gates


def with_operations(circuit, operations):
    program = circuit.program
    return Circuit(replace(program, main=program.main.with_operations(operations)))


def with_metadata(circuit, **changes):
    return Circuit(replace(circuit.program, metadata={**circuit.program.metadata, **changes}))


def followed_by(circuit, *gates):
    return with_operations(circuit, [*circuit.program.main.operations(), Block(gate_array(gates))])


def without_probe(circuit):
    operations = circuit.program.main.operations()
    return with_operations(circuit, [o for o in operations if not isinstance(o, Probe)])


def edited_stage(circuit, name, edit, directions=(False, True)):
    """`edit(gates)` replaces the gates of the first stage whose name starts with `name`.

    `directions` tells whether that goes for its computation, its uncomputation or both.
    """
    operations = circuit.program.main.operations()
    calls = [o for o in operations if isinstance(o, Call)]
    stage = next(call.routine for call in calls if call.routine.name.startswith(name))
    edited = stage.with_operations([Block(edit(np.concatenate([*flat_gates(stage.operations())])))])

    def swapped(o):
        chosen = isinstance(o, Call) and o.routine is stage and o.inverse in directions
        return Call(edited, o.qubits, o.inverse) if chosen else o

    return with_operations(circuit, map(swapped, operations))


def dropping(opcode: Gate, position: float):
    """An edit that removes one gate of a kind: the first at `position` 0, the last at 1."""

    def edit(gates):
        rows = np.flatnonzero(gates[:, 0] == opcode)
        return np.delete(gates, rows[round(position * (len(rows) - 1))], axis=0)

    return edit
