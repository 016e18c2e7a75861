"""Faults that users report in arithmetic toolkits, tried through `run` and through every backend.

Each backend is run by its own library, on bits that this file lays out, against Python's fractions.
"""

import itertools
import re
from fractions import Fraction

import cirq
import mpmath
import pytest
import qiskit.qasm2
import qiskit.qasm3

import revmath
from revmath.compiler.gates import Gate
from revmath.compiler.ir import flat_gates
from support.cirq_runs import run_classically
from support.qiskit_runs import run_in_qiskit

pytestmark = pytest.mark.filterwarnings("error::revmath.RoundingWarning")

SMALL_TYPES = ["u1.0", "s1.0", "u0.2", "s2.1"]
# The expression, its inputs with a value for each, and the exact result.
CASES = [
    ("x + y", {"x": ("u2.1", "2.5"), "y": ("u1.3", "0.375")}, "2.875"),
    ("x - y", {"x": ("u3.0", 7), "y": ("s3.1", -4)}, 11),
    ("x - y", {"x": ("u3.0", 0), "y": ("s3.1", "3.5")}, "-3.5"),
    ("x + 2^-9", {"x": ("u2.1", "1.5")}, "1.501953125"),
    ("x * 0.046875", {"x": ("s2.1", "-1.5")}, "-0.0703125"),
    ("x", {"x": ("s4.4", -8)}, -8),
    ("abs(x)", {"x": ("s4.4", -8)}, 8),
    ("-x", {"x": ("s4.4", -8)}, 8),
    ("x^2", {"x": ("s4.4", -8)}, 64),
    ("x*x", {"x": ("s4.4", -8)}, 64),
    ("x*0", {"x": ("s2.1", "-1.5")}, 0),
    ("x - x", {"x": ("s2.1", "-1.5")}, 0),
    ("x^0", {"x": ("s2.1", 0)}, 1),
    ("x*y + x*z", {"x": ("s2.1", -2), "y": ("u2.0", 3), "z": ("s1.2", "-0.25")}, "-5.5"),
    ("3/4 - 2^3", {}, "-7.25"),
    ("y + 1", {"x": ("u3.0", 5), "y": ("u2.0", 3)}, 4),
    ("x*y", {"x": ("u1.0", 1), "y": ("s1.0", -1)}, -1),
    ("x + y", {"x": ("u0.1", "0.5"), "y": ("u1.0", 1)}, "1.5"),
    ("x - y", {"x": ("u8.0:[200,203]", 203), "y": ("u8.0:[200,201]", 200)}, 3),
    ("x", {"x": ("u5.0", 1)}, 1),  # Reversed bits would give 16.
    ("x + y", {"x": ("u64.0", 2**64 - 1), "y": ("u64.0", 2**63 + 2)}, 2**64 + 2**63 + 1),
    ("x - y", {"x": ("s65.0", -(2**64)), "y": ("s64.0", 2**63 - 3)}, 3 - 2**64 - 2**63),
    ("x", {"x": ("s250.250", Fraction(-(3**314), 2**250))}, Fraction(-(3**314), 2**250)),
]


def layout(register):
    sign, fraction_bits = re.match(r"([us])-?\d+\.(-?\d+)", register.type).groups()
    return sign == "s", Fraction(2) ** -int(fraction_bits)


def to_bits(register, value):
    return int(Fraction(value) / layout(register)[1]) % 2**register.width


def from_bits(register, bits):
    signed, step = layout(register)
    return (bits - 2**register.width * (signed and bits >= 2 ** (register.width - 1))) * step


def in_qiskit(loaded, circuit, bits):
    values = run_in_qiskit(loaded, [bits.get(name, 0) for name in circuit.registers])
    assert not any(values[len(circuit.registers) :])
    return dict(zip(circuit.registers, values, strict=False))


def via_qasm2(circuit, bits, path):
    revmath.export(circuit, path, to="qasm2")
    return in_qiskit(qiskit.qasm2.load(path), circuit, bits)


def via_qasm3(circuit, bits, path):
    revmath.export(circuit, path, to="qasm3")
    return in_qiskit(qiskit.qasm3.load(path), circuit, bits)


def via_cirq_json(circuit, bits, path):
    revmath.export(circuit, path, to="cirq-json")
    return run_classically(cirq.read_json(path), circuit.program, bits)


def via_flat_cirq(circuit, bits, path):
    return run_classically(circuit.to_cirq(flatten=True), circuit.program, bits)


def via_qualtran(circuit, bits, path):
    registers = circuit.registers
    steps = {k: int(from_bits(registers[k], v) / layout(registers[k])[1]) for k, v in bits.items()}
    values = zip(registers.items(), circuit.to_bloq().call_classically(**steps), strict=True)
    return {name: int(value) % 2**register.width for (name, register), value in values}


BACKENDS = [via_qasm2, via_qasm3, via_cirq_json, via_flat_cirq, via_qualtran]


def result_everywhere(circuit, values, path, backends=BACKENDS):
    """The result of `run`, once each backend is seen to give it and to keep the inputs."""
    circuit.save(path)
    result, registers = revmath.run(revmath.load(path), **values)["result"], circuit.registers
    bits = {name: to_bits(registers[name], value) for name, value in values.items()}
    for backend in backends:
        final = backend(circuit, bits, path)
        assert from_bits(registers["result"], final.pop("result")) == result, backend.__name__
        assert final == {k: v for k, v in bits.items() if k != "result"}, backend.__name__
    return result


def compiled(expression, inputs, **options):
    types = {name: type_ for name, (type_, _) in inputs.items()}
    return revmath.compile(expression, inputs=types, **options)


def case_name(value):
    return " ".join(t for t, _ in value.values()) if isinstance(value, dict) else str(value)[:12]


@pytest.mark.parametrize(("expression", "inputs", "expected"), CASES, ids=case_name)
def test_exact_results(expression, inputs, expected, tmp_path):
    values = {name: value for name, (_, value) in inputs.items()}
    result = result_everywhere(compiled(expression, inputs), values, tmp_path / "file")
    assert result == Fraction(expected)


def test_a_500_bit_sum(tmp_path):
    circuit = revmath.compile("x + y", inputs={"x": "u500.0", "y": "s1.0"})
    # Qiskit takes a minute to parse this in OpenQASM 3. test_qasm_export.py has a plainer adder.
    backends = [backend for backend in BACKENDS if backend is not via_qasm3]
    values = {"x": 3**315, "y": -1}
    assert result_everywhere(circuit, values, tmp_path / "file", backends) == 3**315 - 1


@pytest.mark.parametrize("objective", ["balanced", "toffolis", "depth", "qubits"])
def test_no_work_qubit_is_allocated_and_never_used(objective):
    circuits = [compiled(text, inputs, optimize=objective) for text, inputs, _ in CASES]
    circuits.append(revmath.compile("sin(x)", inputs={"x": "s3.8"}, error=1e-3, optimize=objective))
    circuits.append(revmath.oracle("sin", bits=7, exponent=3, precision=14, optimize=objective))
    for circuit in circuits:
        unused = set(circuit.program.work_qubits().tolist())
        for gates in flat_gates(circuit.program.main.operations()):
            unused -= set(gates[gates[:, 0] < Gate.ALLOC, 1:].ravel().tolist())
        assert not unused, circuit


@pytest.mark.parametrize("bits", [64, 65, 500])
def test_wide_table_entries(bits, tmp_path):
    circuit = revmath.compile("exp(x)", inputs={"x": "s1.1"}, error=f"2^-{bits}", method="table")
    result = result_everywhere(circuit, {"x": "-0.5"}, tmp_path / "file")
    with mpmath.workprec(bits + 64):
        error = mpmath.mpf(result.numerator) / result.denominator - mpmath.exp(-0.5)
        assert abs(error) <= mpmath.ldexp(1, -bits)


@pytest.mark.parametrize("bits", [64, 65, 500])
def test_wide_products(bits):
    circuit = revmath.compile("x*y", inputs={"x": f"s{bits}.0", "y": f"u{bits}.0"})
    for x, y in [(-(2 ** (bits - 1)), 2**bits - 1), (3 ** (bits // 2), 5 ** (bits // 3))]:
        assert revmath.run(circuit, x=x, y=y) == {"result": x * y}


def test_an_accumulator_narrower_than_its_operands_wraps(tmp_path):
    circuit = revmath.compile("x*y", inputs={"x": "u5.0", "y": "s5.0"}, accumulate="u3.0")
    values = {"x": 29, "y": -13, "result": 6}
    assert result_everywhere(circuit, values, tmp_path / "file") == (6 - 29 * 13) % 8


@pytest.mark.parametrize("x_type", SMALL_TYPES)
@pytest.mark.parametrize("y_type", SMALL_TYPES)
def test_mixed_formats_on_every_input(x_type, y_type):
    circuit = revmath.compile("x*y - abs(x) + y", inputs={"x": x_type, "y": y_type})
    registers = [circuit.registers[name] for name in "xy"]
    for x, y in itertools.product(
        *([from_bits(r, n) for n in range(2**r.width)] for r in registers)
    ):
        assert revmath.run(circuit, x=x, y=y) == {"result": x * y - abs(x) + y}
