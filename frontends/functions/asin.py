"""The arcsine."""

from fractions import Fraction
from typing import Any

from flint import arb

from revmath.frontends.functions.function import Function, Method, OutsideDomain, between_ends
from revmath.frontends.functions.sqrt import square_root
from revmath.frontends.words.graph import Node
from revmath.frontends.words.interval import Interval
from revmath.frontends.words.signs import Fold, Sign
from revmath.frontends.words.sums import Sum, term

_LARGEST_WITHOUT_REDUCTION = Fraction(7, 8)
_HALF = Fraction(1, 2)


def _asin(x: Any) -> Any:
    return x.asin()


def _image(domain: Interval) -> Interval:
    if domain.magnitude > 1:
        raise OutsideDomain("asin of a number outside [-1, 1]")
    return between_ends(_asin, domain)


def _build(method: Method, x: Node) -> Node:
    if x.range.magnitude <= _LARGEST_WITHOUT_REDUCTION:
        return method.approximate("asin", _asin, x)
    # asin x = π/2 - 2·asin √((1 - x)/2), which moves the singularity at 1 into the square root.
    folded = method.shared(Fold, x)
    root = square_root(method, Sum("distance to 1", term(_HALF), term(-_HALF, folded)))
    value = method.approximate("asin", lambda r: arb.pi() / 2 - r.asin() * 2, root)
    return Sum("sign", term(1, Sign(folded), value))


FUNCTION = Function("asin", _asin, _image, _build, parity=-1)
