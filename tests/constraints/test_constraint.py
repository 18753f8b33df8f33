import math

import pytest

from pensionopt.engines import Outcome
from pensionopt.objectives import mean_contribution, var_fund


def at(value, liability=1.0):
    return Outcome({"var_fund": value, "mean_contribution": value, "liability": liability})


@pytest.mark.parametrize(
    ("constraint", "passing", "failing", "margin"),
    [
        (var_fund <= 8, 5, 9, -1),
        (var_fund >= 8, 9, 5, -3),
        (var_fund == 8, 8, 6, -2),
        (2 * var_fund <= 8, 4, 5, -2),
    ],
)
def test_a_passing_and_a_failing_point(constraint, passing, failing, margin):
    assert constraint.is_met(at(passing))
    assert not constraint.is_met(at(failing))
    assert constraint.margin(at(failing)) == margin


@pytest.mark.parametrize("unit", [1e-12, 1, 1e18])
def test_rounding_is_forgiven_in_any_unit_and_nothing_more(unit):
    constraint = var_fund <= unit
    assert constraint.is_met(at(unit * (1 + 1e-12)))
    assert constraint.binds(at(unit * (1 - 1e-12)))
    assert not constraint.is_met(at(unit * (1 + 1e-7)))
    assert not constraint.binds(at(unit * 0.999))


def test_a_limit_of_zero_is_judged_against_the_liability():
    assert (mean_contribution >= 0).is_met(at(-1e-6, liability=1e9))
    assert not (mean_contribution >= 0).is_met(at(-1e-6, liability=1))


def test_an_infinite_or_undefined_value_meets_no_upper_limit():
    assert not (var_fund <= 1e99).is_met(at(math.inf))
    assert not (var_fund - mean_contribution <= 0).is_met(at(math.inf))
