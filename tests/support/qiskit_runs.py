"""Run a circuit that Qiskit has loaded, gate by gate."""


def run_in_qiskit(circuit, values):
    """The final value of each register of a Qiskit circuit, given how the first ones start."""
    bits = dict.fromkeys(circuit.qubits, 0)
    for register, value in zip(circuit.qregs, values, strict=False):
        bits.update({qubit: value >> place & 1 for place, qubit in enumerate(register)})

    def apply(definition, qubits):
        outer = dict(zip(definition.qubits, qubits, strict=True))
        for instruction in definition.data:
            operands = [outer[qubit] for qubit in instruction.qubits]
            if instruction.name in ("x", "cx", "ccx"):
                bits[operands[-1]] ^= all(bits[control] for control in operands[:-1])
            else:
                apply(instruction.operation.definition, operands)

    apply(circuit, circuit.qubits)
    return [sum(bits[q] << place for place, q in enumerate(r)) for r in circuit.qregs]
