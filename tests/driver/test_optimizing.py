"""`optimize` on compiled circuits. The passes' own tests use examples and random circuits."""

from functools import cache

import pytest

import revmath
from revmath.compiler.passes.pipeline import DEFAULT_PASSES, PASS_NAMES


@cache
def oracle(method, objective):
    bits = 9 if method == "table" else 4  # Fewer than 9 would be tabulated whole.
    return revmath.oracle(
        "sin", bits=bits, exponent=3, precision=bits + 3, method=method, optimize=objective
    )


def assert_verifies(circuit):
    verification = revmath.verify(circuit, exhaustive=True)
    assert verification.passed, verification.text()
    assert verification.hard > 0


@pytest.mark.parametrize("passes", [*PASS_NAMES, None])
@pytest.mark.parametrize(
    ("method", "objective"),
    [("table", "qubits"), ("table", "depth"), ("binary-splitting", "balanced")],
)
def test_an_oracle_still_marks_every_input_rightly(method, objective, passes):
    assert_verifies(revmath.optimize(oracle(method, objective), passes=passes).circuit)


@pytest.mark.parametrize("accumulate", [None, "s9.10"])
def test_an_expression_keeps_its_bound_through_every_pass(accumulate):
    inputs = {"x": "s3.4", "y": "u1.3"}
    circuit = revmath.compile("sin(x)*y + x/3", inputs=inputs, error="2^-8", accumulate=accumulate)
    after = revmath.optimize(circuit, passes=PASS_NAMES).circuit
    assert (after.registers, after.error_bound) == (circuit.registers, circuit.error_bound)
    assert revmath.verify(after, samples=500).passed


@pytest.mark.parametrize("width", [64, 65, 500])
def test_wide_operands(width):
    circuit = revmath.compile("3*x - y", inputs={"x": f"s{width}.0", "y": f"u{width}.0"})
    after = revmath.optimize(circuit, passes=PASS_NAMES).circuit
    x, y = -(2 ** (width - 1)), 2**width - 1
    assert revmath.run(after, x=x, y=y)["result"] == 3 * x - y


@pytest.mark.parametrize("method", ["table", "binary-splitting"])
def test_an_impossible_limit_names_the_least_that_works(method):
    circuit = oracle(method, "toffolis")
    with pytest.raises(revmath.RevmathError, match="the least that works is") as refusal:
        revmath.optimize(circuit, passes="pebble", max_qubits=10)
    least = int(str(refusal.value).split()[-1])
    narrow = revmath.optimize(circuit, passes="pebble", max_qubits=least).circuit
    assert revmath.cost(narrow).qubits <= least < revmath.cost(circuit).qubits
    assert_verifies(narrow)
    with pytest.raises(revmath.RevmathError, match=f"the least that works is {least}"):
        revmath.optimize(circuit, passes="pebble", max_qubits=least - 1)


def test_the_default_passes_find_the_ands_that_openqasm_lost(tmp_path):
    circuit = oracle("table", "toffolis")
    revmath.export(circuit, tmp_path / "flat.qasm")
    flat = revmath.load(tmp_path / "flat.qasm")
    assert revmath.cost(flat).toffolis == revmath.cost(circuit).toffolis_unitary
    assert revmath.cost(revmath.optimize(flat).circuit).toffolis <= revmath.cost(circuit).toffolis


def test_the_report_agrees_with_cost():
    circuit = oracle("binary-splitting", "balanced")
    result = revmath.optimize(circuit)
    steps = result.to_json()["passes"]
    assert tuple(step["name"] for step in steps) == DEFAULT_PASSES
    assert steps[0]["before"].items() <= revmath.cost(circuit).to_json().items()
    assert steps[-1]["after"].items() <= revmath.cost(result.circuit).to_json().items()
    saved = steps[0]["before"]["toffolis"] - steps[-1]["after"]["toffolis"]
    assert result.text().splitlines()[-1].split()[:2] == ["change", f"-{saved:,}"]


@pytest.mark.parametrize(
    ("passes", "message"),
    [
        ([], "no pass is named"),
        (3, "a list of names"),
        ({"cancel"}, "a list"),
        ([3], "unknown pass"),
    ],
)
def test_bad_passes_are_refused(passes, message):
    with pytest.raises(revmath.RevmathError, match=message):
        revmath.optimize(oracle("table", "qubits"), passes=passes)
