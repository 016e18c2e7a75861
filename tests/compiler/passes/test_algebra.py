import random

import pytest

from revmath.compiler.passes.algebra import ONE, ZERO, Algebra

UNKNOWNS = 6
ALL = (1 << (1 << UNKNOWNS)) - 1


def _truth_table(unknown):
    return sum(1 << row for row in range(1 << UNKNOWNS) if row >> unknown & 1)


def _random_gates(rng, width, count):
    return [rng.sample(range(width), rng.choice([1, 2, 2, 2, 3])) for _ in range(count)]


def _apply(algebra, values, gate):
    target, *controls = gate
    factors = [values[control] for control in controls] + [ONE, ONE]
    values[target] = algebra.flipped(values[target], algebra.product(*factors[:2]))


@pytest.mark.parametrize("seed", range(20))
def test_equal_values_have_equal_truth_tables(seed):
    rng, algebra = random.Random(seed), Algebra()
    values = [algebra.unknown() for _ in range(UNKNOWNS)] + [ZERO] * 3
    tables = [_truth_table(unknown) for unknown in range(UNKNOWNS)] + [0] * 3
    meaning = {ZERO: 0, ONE: ALL}
    gates = _random_gates(rng, len(values), 12)
    for gate in rng.choices(gates, k=400):
        _apply(algebra, values, gate)
        first, second, *_ = [tables[control] for control in gate[1:]] + [ALL, ALL]
        tables[gate[0]] ^= first & second
        assert meaning.setdefault(values[gate[0]], tables[gate[0]]) == tables[gate[0]]


@pytest.mark.parametrize("seed", range(20))
def test_gates_run_backwards_give_the_same_values_back(seed):
    rng, algebra = random.Random(seed), Algebra()
    start = [algebra.unknown() for _ in range(20)] + [ZERO] * 5
    values, gates = list(start), _random_gates(rng, len(start), 1000)
    for gate in gates + gates[::-1]:
        _apply(algebra, values, gate)
    assert values == start
