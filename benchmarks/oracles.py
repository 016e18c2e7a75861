"""What whole oracles cost: by objective, method, range of binades and function."""

from functools import cache

from counted import CHECKED, COLUMNS, costs
from markup import paragraphs, table, verdict

import revmath
from revmath.frontends.options import MULTIPLIERS, OBJECTIVES

PRECISION = 106
# The most that each objective may cost.
TABLE_TARGETS = {
    "balanced": {"toffolis": 75_000, "qubits": 1_300},
    "toffolis": {"toffolis": 35_000, "toffolis_unitary": 70_000},
    "depth": {"toffoli_depth": 380, "qubits": 100_000},
    "qubits": {"toffolis": 500_000, "qubits": 800},
}
SPLITTING_TARGETS = {
    ("schoolbook", "balanced"): {"toffolis_unitary": 8_600_000},
    ("karatsuba", "balanced"): {"toffolis_unitary": 4_700_000},
    ("karatsuba", "depth"): {"toffoli_depth": 55_408},
}
RANGES = ("1023", "0", "-30", "1016..1023", "0..1023", "-30..1023", "-1022..1023")
OTHER_FUNCTIONS = (("tan", "1023"), ("exp", "5"), ("exp2", "5"), ("log", "0"), ("log2", "0"))


@cache
def oracle_costs(
    function: str, exponent: str, optimize: str, method: str = "auto", multiplier: str = "auto"
) -> dict[str, int]:
    options = {"optimize": optimize, "method": method, "multiplier": multiplier}
    return costs(revmath.oracle(function, exponent=exponent, precision=PRECISION, **options))


def judged(counts: dict[str, int], target: dict[str, int]) -> list[object]:
    wanted = ", ".join(f"{key} ≤ {most:,}" for key, most in target.items())
    met = all(counts[key] <= most for key, most in target.items())
    return [*counts.values(), wanted, verdict(met) if target else ""]


def objectives() -> str:
    rows = [
        [function, objective, *judged(oracle_costs(function, "1023", objective), target)]
        for objective, target in TABLE_TARGETS.items()
        for function in ("sin", "cos")
    ]
    return table(("function", "`--optimize`", *COLUMNS, "target", ""), "<<>>>><<", rows)


def binary_splitting() -> str:
    requests = [(multiplier, "balanced") for multiplier in MULTIPLIERS]
    requests += [("karatsuba", "depth"), *(("auto", objective) for objective in OBJECTIVES[1:])]
    rows = []
    for multiplier, objective in requests:
        counts = oracle_costs("sin", "1023", objective, "binary-splitting", multiplier)
        target = SPLITTING_TARGETS.get((multiplier, objective), {})
        rows.append([multiplier, objective, *judged(counts, target)])
    return table(("`--multiplier`", "`--optimize`", *COLUMNS, "target", ""), "<<>>>><<", rows)


def ranges() -> str:
    one = oracle_costs("sin", RANGES[0], "balanced")["toffolis"]
    rows = []
    for exponent in RANGES:
        counts = oracle_costs("sin", exponent, "balanced")
        low, _, high = exponent.partition("..")
        binades = int(high or low) - int(low) + 1
        rows.append([exponent, binades, *counts.values(), f"{counts['toffolis'] / one:.2f}"])
    header = ("`--exponent`", "binades", *COLUMNS, f"toffolis against e = {RANGES[0]}")
    return table(header, "<>>>>>>", rows)


def other_functions() -> str:
    rows = [
        [function, exponent, *oracle_costs(function, exponent, "balanced").values()]
        for function, exponent in OTHER_FUNCTIONS
    ]
    return table(("function", "`--exponent`", *COLUMNS), "<>>>>>", rows)


def section() -> str:
    return paragraphs(
        "## Oracle costs",
        f"Whole binary64 oracles (compute, test, uncompute) at p = {PRECISION}, for rounding to "
        f"nearest. Each is counted from its gates, and {CHECKED}. [Costs](costs.md) defines the "
        "columns, and [the paper's estimates](paper.md) have their own page.",
        "### By objective",
        "The default method, e = 1023.",
        objectives(),
        "### Binary splitting",
        "The paper's method, for sin, e = 1023. The targets are twice the paper's estimates for "
        "the forward evaluation, which count multiplications alone.",
        binary_splitting(),
        "### One binade and many",
        "sin, with the default options.",
        ranges(),
        "### Other functions",
        "With the default options.",
        other_functions(),
    )


if __name__ == "__main__":
    print(section())
