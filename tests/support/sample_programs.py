"""Small programs written gate by gate, whose functions and costs are known by inspection."""

from revmath.compiler.builder import Builder
from revmath.compiler.ir import Program, Register


def adder(width, names=("a", "b"), signed=False, fraction_bits=0):
    """b += a modulo 2^width, in one routine, with width - 1 ANDs (Gidney's adder)."""
    inner = Builder("add")
    a, b = inner.input(width, preserved=True), inner.input(width)
    carries = [None]
    for i in range(width - 1):
        if i:
            inner.cnot(carries[i], a[i])
            inner.cnot(carries[i], b[i])
        carries.append(inner.and_(a[i], b[i]))
        if i:
            inner.cnot(carries[i], carries[i + 1])
    if width > 1:
        inner.cnot(carries[-1], b[-1])
    inner.cnot(a[-1], b[-1])
    for i in reversed(range(width - 1)):
        if i:
            inner.cnot(carries[i], carries[i + 1])
        inner.unand(a[i], b[i], carries[i + 1])
        if i:
            inner.cnot(carries[i], a[i])
        inner.cnot(a[i], b[i])
    outer = Builder("main")
    a, b = outer.input(width), outer.input(width)
    outer.call(inner.finish(), a, b)
    registers = (
        Register(names[0], tuple(a), "input", signed, fraction_bits),
        Register(names[1], tuple(b), "update", signed, fraction_bits),
    )
    return Program(outer.finish(), registers)


def conjunction(name="and"):
    """A routine that returns the AND of its two arguments."""
    builder = Builder(name)
    return builder.finish([builder.and_(*builder.input(2, preserved=True))])


def all_ones_oracle(bits=3, stage="chain"):
    """flag ^= (every bit of fraction is 1), by one shared AND routine, nested and inverted."""
    step, chain = conjunction(), Builder(stage)
    last, *rest = chain.input(bits, preserved=True)
    for qubit in rest:
        (last,) = chain.call(step, [last, qubit])
    main = Builder("main")
    fraction, flag = main.input(bits), main.input(1)
    with main.scope() as scope:
        (marked,) = main.call(chain.finish([last]), fraction)
    main.probe("marked", [marked])
    main.cnot(marked, flag[0])
    main.undo(scope)
    registers = Register("fraction", tuple(fraction), "input"), Register("flag", (*flag,), "update")
    return Program(main.finish(), registers)


def low_bit_copy():
    """result = x mod 2 in the low bit of two; `unused` and the other bits meet no gate."""
    builder = Builder("main")
    x, unused, result = builder.input(3), builder.input(2), builder.alloc(2)
    builder.cnot(x[0], result[0])
    registers = (
        Register("x", tuple(x), "input"),
        Register("unused", tuple(unused), "input"),
        Register("result", tuple(result), "output"),
    )
    return Program(builder.finish(result), registers)


def staged(sizes):
    """A stage of n Toffolis for each `(name, n)`, then all of them inverted."""
    main = Builder("main")
    qubits = main.input(3)
    with main.scope() as scope:
        for name, toffolis in sizes:
            stage = Builder(name)
            arguments = stage.input(3)
            for _ in range(toffolis):
                stage.toffoli(*arguments)
            main.call(stage.finish(), qubits)
    main.undo(scope)
    return Program(main.finish(), (Register("x", tuple(qubits), "update"),))
