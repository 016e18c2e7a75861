"""Small circuits written gate by gate, for tests that should not depend on the front ends."""

from revmath.compiler.builder import Builder
from revmath.compiler.gates import gate_array
from revmath.compiler.ir import Block, Program, Register, Routine


def block(*gates):
    return Block(gate_array(gates))


def program_of(main):
    """`main` with all its inputs as the register `q`."""
    return Program(main, (Register("q", tuple(main.inputs.tolist()), "update"),))


def adder(bits, names=("a", "b")):
    """b += a modulo 2^bits, with a shared routine, inverse calls and a probe of the carries."""
    carry = Builder("carry")
    x, y, c = carry.input(3, preserved=True)
    carry.cnot(c, x)
    carry.cnot(c, y)
    majority = carry.and_(x, y)
    for target in (x, y, majority):
        carry.cnot(c, target)
    next_carry = carry.finish([majority])

    main = Builder("add")
    a, b, carries, scopes = main.input(bits, preserved=True), main.input(bits), main.alloc(1), []
    for place in range(bits - 1):
        with main.scope() as scope:
            carries += main.call(next_carry, [a[place], b[place], carries[place]])
        scopes.append(scope)
    main.probe("carries", carries)
    for place in reversed(range(bits)):
        main.cnot(a[place], b[place])
        main.cnot(carries[place], b[place])
        if place:
            main.undo(scopes[place - 1])
    main.free(carries[:1])
    registers = (Register(names[0], tuple(a), "input"), Register(names[1], tuple(b), "update"))
    return Program(main.finish(), registers)


def doubling(levels, copies=2):
    """A program of `copies ** levels` X gates on one qubit, in `levels` nested routines."""
    routine = Routine("flip", 1, [block((0, 0))], [0])
    for level in range(levels):
        builder = Builder(f"level {level}")
        qubit = builder.input(1)
        for _ in range(copies):
            builder.call(routine, qubit)
        routine = builder.finish()
    return program_of(routine)
