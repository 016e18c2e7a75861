"""Choose a sweep's oracle from a small sample. A poor choice costs time, never the answer."""

import time
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from revmath.backends.simulator import Simulator
from revmath.compiler.ir import Program
from revmath.frontends.options import CompileOptions
from revmath.frontends.oracle.circuit import build_oracle
from revmath.frontends.oracle.spec import MAX_PRECISION, OracleSpec, Problem
from revmath.search.hardness import hardness
from revmath.search.sharp_oracle import build_sharp_oracle
from revmath.search.sweep_state import Case, hardest_of

# More marked inputs than this are worth a dearer oracle, to spare mpmath.
_CROWD = 1 << 14
# Fewer sampled inputs than this may be luck.
_LEAST_EVIDENCE = 4
_SAMPLES = 128
# The first pass expects 2^(1 + this) bad cases, twice that for the rounding "all".
_CASE_BITS = 4


@dataclass(frozen=True)
class Sample:
    """The hardness of some inputs. The lowest binade has its own: a tiny x is not like the rest."""

    problem: Problem
    ends: list[Case]
    lowest: list[Case]
    others: list[Case]
    seconds_an_input: Fraction

    @staticmethod
    def of(problem: Problem) -> "Sample":
        random, binade, count = Random(0), 1 << problem.format.bits, problem.input_count

        def confirmed(indices: list[int]) -> list[Case]:
            return [(index, hardness(problem, *problem.input_at(index))) for index in indices]

        def drawn(start: int, stop: int) -> list[Case]:
            return confirmed(
                [random.randrange(start, stop) for _ in range(_SAMPLES * (start < stop))]
            )

        ends = confirmed([0, binade - 1, count - binade, count - 1])
        started = time.process_time()
        lowest, others = drawn(0, binade), drawn(binade, count)
        seconds = Fraction(time.process_time() - started) / len(lowest + others)
        return Sample(problem, ends, lowest, others, seconds)

    @property
    def hardest(self) -> Case | None:
        return hardest_of(self.ends + self.lowest + self.others)

    def count_above(self, precision: int) -> int:
        """About how many inputs are harder than `precision`; 0 if too few to show in the sample."""
        return self._scaled({index for index, h in self.lowest + self.others if h > precision})

    def first_precision(self) -> int:
        """A precision that leaves few cases, and nearly always some."""
        problem = self.problem
        # If the bits of f(x) look random, each further bit of hardness halves the cases.
        usual = problem.format.bits + max(1, problem.input_count.bit_length() - 1 - _CASE_BITS)
        if self.hardest is None or self.count_above(usual) <= _CROWD:
            return usual
        return min(self.hardest[1], MAX_PRECISION)

    def oracle(self, precision: int) -> Program:
        """The oracle at `precision`; a sharper one if that marks a crowd of borderline inputs."""
        problem, options = self.problem, CompileOptions()
        spec = OracleSpec(problem, precision)
        plain = build_oracle(spec, options)
        guard_bits = min(problem.format.bits + 2, MAX_PRECISION - precision)
        borderline = [index for index, h in self.lowest + self.others if h == precision]
        # Where the bits look random, the bad inputs are a crowd too, and must be confirmed anyway.
        crowd = max(_CROWD, 4 * self.count_above(precision))
        if guard_bits < 2 or self._scaled(set(borderline)) <= crowd:
            return plain
        flags = Simulator(plain).run(register_values(problem, borderline)).registers["flag"]
        marked = {index for index, flag in zip(borderline, flags, strict=True) if flag}
        return (
            plain
            if self._scaled(marked) <= crowd
            else build_sharp_oracle(spec, guard_bits, options)
        )

    def _scaled(self, indices: set[int]) -> int:
        """The number of inputs that these sampled ones stand for."""
        binade, total = 1 << self.problem.format.bits, 0
        for cases, size in (
            (self.lowest, binade),
            (self.others, self.problem.input_count - binade),
        ):
            hits = sum(index in indices for index, _ in cases)
            total += hits * size // _SAMPLES if hits >= _LEAST_EVIDENCE else 0
        return total


def register_values(problem: Problem, indices: list[int]) -> dict[str, list[int]]:
    """What an oracle's input registers hold for these indices, the lowest register first."""
    bits = problem.format.bits
    values = {"fraction": [index & (1 << bits) - 1 for index in indices]}
    if problem.exponent_bits:
        values["exponent"] = [index >> bits for index in indices]
    return values
