"""The arctangent."""

from functools import partial
from typing import Any

from revmath.frontends.functions.function import Function, Method, between_ends, is_narrow
from revmath.frontends.functions.reciprocal import reciprocal
from revmath.frontends.functions.sqrt import square_root
from revmath.frontends.words.facts import Within
from revmath.frontends.words.graph import Node
from revmath.frontends.words.interval import Interval
from revmath.frontends.words.sums import Sum, term

_WIDEST_WITHOUT_REDUCTION = 64


def _atan(x: Any) -> Any:
    return x.atan()


def _build(method: Method, x: Node) -> Node:
    if x.range.width <= _WIDEST_WITHOUT_REDUCTION or is_narrow(x.range):
        return method.approximate("atan", _atan, x)
    # atan x = 2·atan(x/(1 + √(1 + x²)))
    secant = square_root(method, Sum("square", term(1), term(1, x, x)))
    inverse = reciprocal(method, Sum("sum", term(1), term(1, secant)))
    half_angle = Within(Sum("product", term(1, x, inverse)), Interval.of(-1, 1))
    return method.approximate("atan", lambda t: t.atan() * 2, half_angle)


FUNCTION = Function("atan", _atan, partial(between_ends, _atan), _build, parity=-1)
