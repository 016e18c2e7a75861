"""The natural logarithm."""

from revmath.frontends.functions.binades import Unmarked
from revmath.frontends.functions.logarithm import Logarithm

_ONE = Unmarked((0, 0), (0, 0))

FUNCTION = Logarithm("log", lambda x: x.log(), lambda _: [_ONE]).function(lean=-1)
