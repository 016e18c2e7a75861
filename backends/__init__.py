"""Consumers of the IR: the simulator, Cirq, Qualtran and OpenQASM."""
