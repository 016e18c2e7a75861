"""Run exported circuits in Cirq's own simulators."""

import cirq


def register_qubits(register):
    return [cirq.NamedQubit(f"{register.name}[{i}]") for i in range(len(register.qubits))]


def run_classically(circuit, program, values):
    """The final value of each register, once every other qubit is seen to be 0."""
    groups = {register.name: register_qubits(register) for register in program.registers}
    named = [qubit for qubits in groups.values() for qubit in qubits]
    work = sorted(circuit.all_qubits() - set(named))
    ones = [
        qubit
        for name, value in values.items()
        for i, qubit in enumerate(groups[name])
        if value >> i & 1
    ]
    whole = cirq.Circuit.from_moments(
        cirq.X.on_each(ones), *circuit, cirq.measure(named + work, key="all")
    )
    measured = cirq.ClassicalStateSimulator().run(whole).measurements["all"][0].tolist()
    bits = dict(zip(named + work, measured, strict=True))
    assert not any(bits[qubit] for qubit in work)
    return {
        name: sum(bits[qubit] << i for i, qubit in enumerate(qubits))
        for name, qubits in groups.items()
    }
