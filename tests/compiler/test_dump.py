from revmath.compiler.builder import Builder
from revmath.compiler.dump import dump
from revmath.compiler.ir import Program, Register


def test_every_kind_of_line():
    inner = Builder("both\nof")
    both = inner.finish([inner.and_(*inner.input(2, preserved=True))])
    main = Builder("main")
    a = main.input(4)
    with main.scope() as scope:
        found = main.call(both, [a[3], a[0]])
    main.probe("seen", a + found)
    main.toffoli(a[1], found[0], a[2])
    main.undo(scope)
    main.x(a[0])
    registers = (Register("a", tuple(a), "update", signed=True, fraction_bits=3),)
    assert dump(Program(main.finish(), registers, {"error_bound": "1/8"})).splitlines() == [
        "update 'a' s1.3 [0..3]",
        "metadata 'error_bound' \"1/8\"",
        "",
        "routine @0 'both\\nof' width 3 inputs [0 1] results [2] preserved [0 1]",
        "  and 0 1 -> 2",
        "",
        "routine @1 'main' width 5 inputs [0..3]",
        "  call @0 'both\\nof' [3 0 4]",
        "  probe 'seen' [0..4]",
        "  toffoli 1 4 -> 2",
        "  uncall @0 'both\\nof' [3 0 4]",
        "  x 0",
    ]
