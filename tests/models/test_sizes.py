"""A period that would size an array is refused before any work is done."""

import pytest

from pensionopt.models import Choice, InputError, Range, SpreadPolicy


@pytest.mark.parametrize("method", ["losses", Choice(["spread", "losses"])])
@pytest.mark.parametrize("period", [10_001, 1e9, Range(1, 1e9), Range(min=1e9), Choice([5, 1e9])])
def test_an_endless_period_of_layers_is_refused(method, period):
    with pytest.raises(InputError, match="10,000"):
        SpreadPolicy(method=method, spread_period=period)


@pytest.mark.parametrize(
    ("method", "period"),
    [("losses", 10_000), ("losses", Range()), ("spread", 1e9), ("closed", 1e9)],
)
def test_a_period_that_costs_little_is_allowed(method, period):
    assert SpreadPolicy(method=method, spread_period=period).spread_period == period
