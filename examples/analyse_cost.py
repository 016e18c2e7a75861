"""Compare what one expression costs under each objective, and see where its Toffolis go.

Usage: python examples/analyse_cost.py [PICTURE]
"""

import sys

import revmath

picture = sys.argv[1] if len(sys.argv) > 1 else "cost.png"

x = revmath.symbol("x", "s3.13")
y = revmath.symbol("y", "u0.12")
circuits = {
    objective: revmath.compile(revmath.sin(x) * y + x / 3, error="2^-12", optimize=objective)
    for objective in ("balanced", "toffolis", "depth", "qubits")
}

print(f"{'objective':<10}{'toffolis':>10}{'depth':>10}{'qubits':>10}")
for objective, circuit in circuits.items():
    cost = revmath.cost(circuit)
    print(f"{objective:<10}{cost.toffolis:>10,}{cost.toffoli_depth:>10,}{cost.qubits:>10,}")

print()
print(revmath.cost(circuits["balanced"]).text(breakdown=True))

revmath.plot_cost(circuits["balanced"], picture)
print(f"\nThe plot is in {picture}.")
