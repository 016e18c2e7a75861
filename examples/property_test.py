"""Property-test a compiled circuit against mpmath. It needs the extra `revmath[testing]`.

Usage: python examples/property_test.py, or pytest examples/property_test.py
"""

import mpmath
from hypothesis import given, settings

import revmath
from revmath import testing

CIRCUIT = revmath.compile("exp(-x^2)", inputs={"x": "s4.16"}, error=1e-5)


def gaussian(x):
    return mpmath.exp(-(x**2))


def test_it_matches_mpmath():
    """One call runs edge cases and random inputs together, which is the quick way."""
    print(testing.assert_matches(CIRCUIT, gaussian, samples=2000).text())


@settings(deadline=None)  # The first run loads the simulator.
@given(testing.values("s4.16:[0,7]"), testing.values("u0.16"))
def test_it_falls_to_the_right_of_zero(x, step):
    """Hypothesis suits a property of your own, and shrinks any input that breaks it."""
    here = revmath.run(CIRCUIT, x=x)["result"]
    further = revmath.run(CIRCUIT, x=x + step)["result"]
    assert further <= here + 2 * CIRCUIT.error_bound


if __name__ == "__main__":
    test_it_matches_mpmath()
    test_it_falls_to_the_right_of_zero()
    print("Both properties hold.")
