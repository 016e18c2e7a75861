"""A Gaussian, compiled from its expression, beside published circuits for the same task."""

import time

from counted import CHECKED, costs
from markup import paragraphs, table, verdict

import revmath
from revmath.frontends.options import OBJECTIVES

EXPRESSION, INPUT, ERROR, TOTAL = "exp(-x^2)", "s7.32:[-8,8)", "1e-7", "s7.32"
MOST_VOLUME, MOST_SECONDS = 500_000, 10
# Toffolis and qubits, from Gu, Kemeny, Yelin and Lukin (2026).
PUBLISHED = {
    "published: their rebuild of Häner, Roetteler and Svore": (23_784, 362),
    "published: their circuit tuned by 100 or more CPU-hours of search": (1_583, 139),
}


def section() -> str:
    rows, measured = [], {}
    for objective in OBJECTIVES:
        start = time.perf_counter()
        circuit = revmath.compile(
            EXPRESSION, inputs={"x": INPUT}, error=ERROR, accumulate=TOTAL, optimize=objective
        )
        seconds = time.perf_counter() - start
        counts = costs(circuit)
        toffolis, qubits = counts["toffolis"], counts["qubits"]
        measured[objective] = toffolis * qubits, seconds
        name = f"revmath, `--optimize {objective}`"
        rows.append([name, toffolis, qubits, toffolis * qubits, f"{seconds:.1f}"])
    rows += [[name, t, q, t * q, ""] for name, (t, q) in PUBLISHED.items()]
    volume, seconds = measured[OBJECTIVES[0]]
    targets = [
        ["toffolis × qubits", MOST_VOLUME, volume, verdict(volume <= MOST_VOLUME)],
        ["seconds to compile", MOST_SECONDS, f"{seconds:.1f}", verdict(seconds <= MOST_SECONDS)],
    ]
    return paragraphs(
        "## Expressions",
        f'```\nrevmath compile "{EXPRESSION}" --input "x={INPUT}" --error {ERROR} '
        f"--accumulate {TOTAL} -o gaussian.rvc\n```",
        f"Each of our circuits {CHECKED}. The published figures are those of Gu, Kemeny, Yelin "
        "and Lukin (2026) for the same task: they are quoted, not measured here.",
        table(("circuit", "toffolis", "qubits", "product", "seconds to compile"), "<>>>>", rows),
        table(("target, with the default options", "at most", "measured", ""), "<>><", targets),
    )


if __name__ == "__main__":
    print(section())
