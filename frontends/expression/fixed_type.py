"""Fixed-point types, `uI.F` and `sI.F`, with their domains."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction

from revmath.compiler.errors import RevmathError
from revmath.frontends.literals import (
    brief_text,
    exact_decimal,
    parse_number,
    plain_minus,
    quoted,
)

MAX_WIDTH = 1024

_TYPE = re.compile(r"([usUS])(-?[0-9]{1,30})\.(-?[0-9]{1,30})")
_DOMAIN = re.compile(r"([\[(])([^,]*),([^,]*)([\])])")


@dataclass(frozen=True)
class FixedType:
    """Unsigned or two's complement multiples of `step`; the sign is one of the integer bits.

    The domain runs from `low` to `high` steps, both included.
    """

    signed: bool
    integer_bits: int
    fraction_bits: int
    low: int
    high: int

    @staticmethod
    def whole(signed: bool, integer_bits: int, fraction_bits: int) -> "FixedType":
        """The type whose domain is all that its bits can hold."""
        count = 1 << (integer_bits + fraction_bits)
        low = -count // 2 if signed else 0
        return FixedType(signed, integer_bits, fraction_bits, low, low + count - 1)

    @property
    def width(self) -> int:
        return self.integer_bits + self.fraction_bits

    @property
    def step(self) -> Fraction:
        return Fraction(2) ** -self.fraction_bits

    @property
    def has_domain(self) -> bool:
        return self != FixedType.whole(self.signed, self.integer_bits, self.fraction_bits)

    def encode(self, steps: int) -> int:
        """The bits of a register that holds this many steps."""
        return steps % (1 << self.width)

    def decode(self, bits: int) -> Fraction:
        """The value of a register that holds these bits."""
        negative = self.signed and bits >> (self.width - 1)
        return (bits - (1 << self.width) if negative else bits) * self.step

    def domain_text(self) -> str:
        """The domain as an interval, each end open or closed as is shorter: `[-8,8)`."""
        first, before, last, after = (
            exact_decimal(steps * self.step)
            for steps in (self.low, self.low - 1, self.high, self.high + 1)
        )
        left = min(f"[{first}", f"({before}", key=len)
        right = min(f"{last}]", f"{after})", key=len)
        return f"{left},{right}"

    def __str__(self) -> str:
        name = f"{'s' if self.signed else 'u'}{self.integer_bits}.{self.fraction_bits}"
        return f"{name}:{self.domain_text()}" if self.has_domain else name


def parse_type(text: str) -> FixedType:
    """`uI.F` or `sI.F`, optionally with a domain whose ends are open or closed: `s7.32:[-8,8)`."""
    if not isinstance(text, str):
        raise RevmathError(f"a type is text such as 's4.28', not a {type(text).__name__}")
    name, colon, domain = plain_minus(text).partition(":")
    try:
        whole = _whole_type(name.strip())
        return _restricted(whole, domain.strip()) if colon else whole
    except RevmathError as error:
        raise RevmathError(f"bad type {quoted(text)}: {error}") from None


def _whole_type(name: str) -> FixedType:
    match = _TYPE.fullmatch(name)
    if match is None:
        raise RevmathError(
            "write uI.F or sI.F for I integer and F fraction bits, as in u8.0 or s4.28:[-1,1]"
        )
    signed, integer_bits, fraction_bits = match[1] in "sS", int(match[2]), int(match[3])
    if "-" in name:
        raise RevmathError("a number of bits cannot be negative")
    if integer_bits + fraction_bits == 0:
        raise RevmathError("it has no bits")
    if signed and integer_bits == 0:
        raise RevmathError("the sign is one of the integer bits, so there must be at least one")
    if integer_bits + fraction_bits > MAX_WIDTH:
        raise RevmathError(f"it is wider than the limit of {MAX_WIDTH:,} bits")
    return FixedType.whole(signed, integer_bits, fraction_bits)


def _restricted(whole: FixedType, domain: str) -> FixedType:
    match = _DOMAIN.fullmatch(domain)
    if match is None:
        raise RevmathError("write the domain as an interval, such as [-8,8) or (0,1]")
    start, end = parse_number(match[2]) / whole.step, parse_number(match[3]) / whole.step
    low = math.ceil(start) if match[1] == "[" else math.floor(start) + 1
    high = math.floor(end) if match[4] == "]" else math.ceil(end) - 1
    if low > high:
        raise RevmathError(f"the domain holds no multiple of the step, {brief_text(whole.step)}")
    if low < whole.low or high > whole.high:
        raise RevmathError(f"the domain reaches outside {whole}, which holds {whole.domain_text()}")
    return FixedType(whole.signed, whole.integer_bits, whole.fraction_bits, low, high)
