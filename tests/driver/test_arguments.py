import pytest

from revmath import RevmathError
from revmath.arguments import problem_from


def binades(exponent):
    problem = problem_from("SIN", format="binary16", bits=None, exponent=exponent, rounding="all")
    return problem.low, problem.high


@pytest.mark.parametrize("exponent", ["-3..5", " −3 .. +5", (-3, 5), [-3, 5], range(-3, 6)])
def test_a_range_of_binades(exponent):
    assert binades(exponent) == (-3, 5)


@pytest.mark.parametrize("exponent", [-3, "-3", "-3..-3", range(-3, -2)])
def test_one_binade(exponent):
    assert binades(exponent) == (-3, -3)


@pytest.mark.parametrize(
    ("exponent", "cause"),
    [
        ("1.5", "write an integer"),
        ("0..", "write an integer"),
        ("0...5", "write an integer"),
        ("9" * 5000, "write an integer"),
        ("5..3", "is empty"),
        (range(0), "is empty"),
        (range(0, 9, 2), "step 1"),
        ((1, 2, 3), r"\(low, high\)"),
        (1.0, "must be an integer"),
        (16, "outside the binary16 format"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_bad_exponents(exponent, cause):
    with pytest.raises(RevmathError, match=cause):
        binades(exponent)
