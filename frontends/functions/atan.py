"""The arctangent."""

from functools import partial
from typing import Any

from flint import arb

from revmath.frontends.functions.function import Function, Method, between_ends, is_narrow
from revmath.frontends.functions.reciprocal import reciprocal
from revmath.frontends.words.graph import Node
from revmath.frontends.words.signs import Fold, Sign
from revmath.frontends.words.sums import Sum, term

_WIDEST_WITHOUT_REDUCTION = 64


def _atan(x: Any) -> Any:
    return x.atan()


def _build(method: Method, x: Node) -> Node:
    if x.range.width <= _WIDEST_WITHOUT_REDUCTION or is_narrow(x.range):
        return method.approximate("atan", _atan, x)
    # atan |x| = π/4 + atan(1 - 2r) for r = 1/(1 + |x|), which lies in (0, 1].
    folded = method.shared(Fold, x)
    inverse = reciprocal(method, Sum("sum", term(1), term(1, folded)))
    value = method.approximate("atan", lambda r: arb.pi() / 4 + (1 - 2 * r).atan(), inverse)
    return Sum("sign", term(1, Sign(folded), value))


FUNCTION = Function("atan", _atan, partial(between_ends, _atan), _build, parity=-1)
