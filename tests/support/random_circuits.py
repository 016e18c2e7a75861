"""Random valid programs, and a slow evaluator that shares nothing with the simulator."""

import random

from hypothesis import strategies as st

from revmath.compiler.builder import Builder
from revmath.compiler.gates import Gate
from revmath.compiler.ir import Call, Program, Register, flat_gates


def programs(probes=False):
    """Small hierarchical programs that pass the verifier and run cleanly on every input.

    Registers: `a` (input), `b` (update) and sometimes `out` (output), of at most 4 bits each.
    """
    return st.builds(random_program, st.integers(0, 2**32), st.integers(0, 8), st.just(probes))


def random_program(seed, steps=6, probes=False):
    rng = random.Random(seed)
    library = []
    for number in range(rng.randint(0, 4)):
        library.append(_random_routine(rng, f"part {number}", library, rng.randint(0, steps)))
    builder = Builder("main", reuse=rng.random() < 0.7)
    a, b = builder.input(rng.randint(1, 4), preserved=True), builder.input(rng.randint(1, 4))
    out = builder.alloc(rng.randint(0, 3))
    _add_steps(rng, builder, a, b + out, library, steps)
    if probes:
        builder.probe("middle", b + a)
    _add_steps(rng, builder, a, b + out, library, steps // 2)
    registers = [Register("a", tuple(a), "input"), Register("b", tuple(b), "update")]
    registers += [Register("out", tuple(out), "output")] if out else []
    return Program(builder.finish(out), tuple(registers))


def all_inputs(program):
    """Every combination of values of the registers that take one, as `Simulator.run` wants them."""
    given = [register for register in program.registers if register.role != "output"]
    count, shift, columns = 1 << sum(len(register.qubits) for register in given), 0, {}
    for register in given:
        size = len(register.qubits)
        columns[register.name] = [index >> shift & ((1 << size) - 1) for index in range(count)]
        shift += size
    return columns


def evaluate(program, values):
    """The final registers for one input, and whether every check held, one bit at a time."""
    bits, clean = [0] * program.main.width, True
    for register in program.registers:
        for place, qubit in enumerate(register.qubits):
            bits[qubit] = values.get(register.name, 0) >> place & 1
    for gates in flat_gates(program.main.operations()):
        for opcode, target, *controls in gates.tolist():
            clean &= not (opcode in (Gate.AND, Gate.ALLOC) and bits[target])
            if opcode not in (Gate.ALLOC, Gate.FREE):
                bits[target] ^= all(bits[control] for control in controls if control >= 0)
            clean &= not (opcode in (Gate.UNAND, Gate.FREE) and bits[target])
    final = {
        register.name: sum(bits[qubit] << place for place, qubit in enumerate(register.qubits))
        for register in program.registers
    }
    unchanged = all(
        final[register.name] == values.get(register.name, 0)
        for register in program.registers
        if register.role == "input"
    )
    return final, clean and unchanged and not any(bits[q] for q in program.work_qubits())


def _random_routine(rng, name, library, steps):
    """Its arguments are the preserved qubits, then those it updates; it may return fresh ones."""
    builder = Builder(name, reuse=rng.random() < 0.7)
    fixed, free = builder.input(rng.randint(0, 2), preserved=True), builder.input(rng.randint(0, 2))
    results = builder.alloc(rng.randint(0 if free else 1, 2)) if rng.random() < 0.5 else []
    if not free and not results:
        free = builder.input(1)
    if len(fixed + free) >= 2 and rng.random() < 0.3:
        results.append(builder.and_(*rng.sample(fixed + free, 2)))
    _add_steps(rng, builder, fixed, free + results, library, steps)
    routine = builder.finish(results)
    if not results and rng.random() < 0.3:
        inverse = Call(routine, routine.inputs, inverse=True)
        if routine.width == len(routine.inputs):
            return routine.with_operations([inverse])
    return routine


def _add_steps(rng, builder, fixed, free, library, steps):
    """Random operations that change only `free` and leave no qubit newly live."""
    for _ in range(steps):
        kind, target = rng.random(), rng.choice(free)
        others = [qubit for qubit in fixed + free if qubit != target]
        if kind < 0.25:
            _call(rng, builder, fixed, free, [r for r in library if not len(r.results)])
        elif kind < 0.6 and others:
            _compute_use_uncompute(rng, builder, fixed, others, target, library, steps // 2)
        else:
            controls = rng.sample(others, min(len(others), rng.randint(0, 2)))
            for _ in range(rng.choice([1, 1, 1, 2])):
                (builder.x, builder.cnot, builder.toffoli)[len(controls)](*controls, target)


def _compute_use_uncompute(rng, builder, fixed, others, target, library, steps):
    free = [qubit for qubit in others if qubit not in fixed]
    with builder.scope() as scope:
        fresh = _call(rng, builder, fixed, free, library) if rng.random() < 0.7 else []
        for _ in range(rng.randint(0 if fresh else 1, 2)):
            controls = rng.sample(others + fresh, min(2, len(others + fresh)))
            if len(controls) == 2 and rng.random() < 0.6:
                fresh.append(builder.and_(*controls))
            else:
                fresh += builder.alloc(1)
                controls = controls[: rng.randint(0, 2)]
                (builder.x, builder.cnot, builder.toffoli)[len(controls)](*controls, fresh[-1])
    builder.cnot(rng.choice(fresh), target)
    _add_steps(rng, builder, others + fresh, [target], library, rng.randint(0, steps))
    builder.undo(scope)


def _call(rng, builder, fixed, free, library):
    """Call a routine for which there are enough qubits, if there is one; returns its results."""
    fitting = [
        routine
        for routine in library
        if len(routine.inputs) <= len(fixed + free)
        and len(routine.inputs) - len(routine.preserved) <= len(free)
    ]
    if not fitting:
        return []
    routine = rng.choice(fitting)
    updated = rng.sample(free, len(routine.inputs) - len(routine.preserved))
    rest = [qubit for qubit in fixed + free if qubit not in updated]
    return builder.call(routine, rng.sample(rest, len(routine.preserved)), updated)
