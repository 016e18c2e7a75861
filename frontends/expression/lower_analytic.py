"""A subexpression in one variable, seen as a single function that one table can approximate."""

import operator
from collections.abc import Callable
from typing import Any

from flint import arb, arb_series

from revmath.frontends.expression.ranges import Ranges
from revmath.frontends.expression.tree import Expr
from revmath.frontends.functions.registry import FUNCTIONS
from revmath.frontends.words.analytic import Analytic
from revmath.frontends.words.balls import ball

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
}


def analytic(expression: Expr, ranges: Ranges) -> Analytic:
    parts = expression.nodes()

    def evaluate(variable: Any) -> Any:
        values: dict[Expr, Any] = {}
        for part in parts:
            if not ranges.variables[part]:
                values[part] = ball(ranges[part])
            elif part.op == "symbol":
                values[part] = variable
            else:
                values[part] = _apply(part, [values[arg] for arg in part.args])
        return values[expression]

    by_series = Analytic.of(evaluate).taylor
    # A plain value exists even where no derivative does, as for sqrt and abs at 0.
    return Analytic(lambda point, n: [evaluate(point)] if n == 1 else by_series(point, n))


def _apply(part: Expr, args: list[Any]) -> Any:
    if part.op != "pow":
        return (_OPERATORS.get(part.op) or FUNCTIONS[part.op].formula)(*args)
    # By products: Arb's own power goes through a logarithm, which fails on a ball around 0.
    (base,) = args
    power = arb_series([1], prec=base.prec) if isinstance(base, arb_series) else arb(1)
    for digit in f"{abs(part.value):b}":
        power = power * power * base if digit == "1" else power * power
    return 1 / power if part.value < 0 else power


def parity(expression: Expr, ranges: Ranges) -> int:
    """1 if the form shows the function to be even, -1 if odd, else 0."""
    signs: dict[Expr, int] = {}
    for part in expression.nodes():
        args = [signs[arg] for arg in part.args]
        if not ranges.variables[part]:
            signs[part] = 1
        elif part.op == "symbol":
            signs[part] = -1
        elif part.op in ("+", "-", "neg"):
            signs[part] = args[0] if args[0] == args[-1] else 0
        elif part.op in ("*", "/"):
            signs[part] = args[0] * args[1]
        elif part.op == "pow":
            signs[part] = args[0] ** abs(part.value)
        else:
            signs[part] = FUNCTIONS[part.op].parity if args[0] == -1 else args[0]
    return signs[expression]
