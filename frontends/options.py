"""The choices that shape a circuit without changing what it computes."""

from collections.abc import Collection
from dataclasses import dataclass

from revmath.compiler.errors import RevmathError

METHODS = ("auto", "binary-splitting", "table")
MULTIPLIERS = ("auto", "schoolbook", "karatsuba", "add-subtract")
OBJECTIVES = ("balanced", "toffolis", "depth", "qubits")


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise RevmathError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")


def require_integer(what: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int):
        raise RevmathError(f"{what} must be an integer, not {value!r}")


@dataclass(frozen=True)
class CompileOptions:
    method: str = "auto"
    multiplier: str = "auto"
    optimize: str = "balanced"
    max_qubits: int | None = None

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("multiplier", self.multiplier, MULTIPLIERS)
        require_choice("objective", self.optimize, OBJECTIVES)
        if self.max_qubits is not None:
            require_integer("the qubit limit", self.max_qubits)
            if self.max_qubits < 1:
                raise RevmathError(f"the qubit limit must be positive, not {self.max_qubits}")
