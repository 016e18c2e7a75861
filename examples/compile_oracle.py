"""Compile a hard-to-round oracle for binary32 sine to a file, then load, run and verify it.

Usage: python examples/compile_oracle.py [FILE]
"""

import sys

import revmath

path = sys.argv[1] if len(sys.argv) > 1 else "sin32.rvc"

# It flags each x in [1/2, 1) whose sine's significand lies within 2^-44 of a rounding midpoint.
revmath.oracle("sin", format="binary32", exponent=-1, precision=44).save(path)

# The file holds what the circuit computes, so nothing else is needed from here on.
oracle = revmath.load(path)
print(f"{path}: {oracle}")

# The first is the hardest input of the binade, and the second is its neighbour.
for x in ("0x1.2cd50ap-1", "0x1.2cd50cp-1"):
    print(f"x = {x}: flag = {revmath.run(oracle, x=x)['flag']}")

verification = revmath.verify(oracle, samples=2000)
print(verification.text())
sys.exit(0 if verification.passed else 1)
