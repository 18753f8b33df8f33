"""What every return model must do. A new model joins by an entry in EVERY_MODEL."""

import pickle

import numpy as np
import pytest
from pydantic import ValidationError

from pensionopt import models
from pensionopt.engines import exact_moments
from pensionopt.models import InputError, Plan, Range, ReturnModel, SpreadPolicy
from pensionopt.objectives import var_contribution
from pensionopt.optim import minimize
from support.cases import EVERY_MODEL, MOMENTS
from support.double_sum import double_sum, responses

PLAN = Plan(liability=100, benefits=8, valuation_rate=0.04, growth=0.01)
every_model = pytest.mark.parametrize(("returns", "weights"), EVERY_MODEL.values(), ids=EVERY_MODEL)


def test_the_contract_covers_every_public_model():
    public = (getattr(models, name) for name in models.__all__)
    kinds = {kind for kind in public if isinstance(kind, type) and issubclass(kind, ReturnModel)}
    assert kinds - {ReturnModel, models.BootstrapReturns, models.ScenarioReturns} == {
        type(returns) for returns, _ in EVERY_MODEL.values()
    }


@every_model
def test_is_a_frozen_value_that_survives_copying(returns, weights):
    assert pickle.loads(pickle.dumps(returns)) == returns
    assert type(returns)(**returns.model_dump()) == returns
    with pytest.raises(ValidationError, match="frozen"):
        returns.model = "other"
    with pytest.raises(InputError, match="unknown key"):
        returns.replace(colour="red")


@every_model
@pytest.mark.parametrize("period", [1, 2.5, 12])
def test_moments_equal_the_double_sum(returns, weights, period):
    outcome = exact_moments(PLAN, returns, spread_period=period, weights=weights)
    expected = double_sum(PLAN, responses(returns, weights), period, terms=900)
    assert {name: outcome[name] for name in MOMENTS} == pytest.approx(expected, rel=1e-9)


@every_model
def test_a_batch_equals_its_policies_one_by_one(returns, weights):
    periods = np.array([[1, 4], [9.5, 500]])
    batch = exact_moments(PLAN, returns, spread_period=periods, weights=weights)
    for index in np.ndindex(2, 2):
        one = exact_moments(PLAN, returns, spread_period=periods[index], weights=weights)
        assert batch.at(*index).floats() == pytest.approx(one.floats(), rel=1e-11)


@every_model
def test_moments_become_infinite_exactly_at_the_limits(returns, weights):
    plan = PLAN.replace(valuation_rate=0.02)
    limits = exact_moments(plan, returns, spread_period=1, weights=weights)
    assert limits.max_spread_period < limits.max_spread_period_mean < np.inf
    for limit, name in (("max_spread_period", "var_fund"), ("max_spread_period_mean", "mean_fund")):
        periods = limits[limit] * np.array([1 - 1e-6, 1 - 1e-7, 1 + 1e-9])
        far, near, past = exact_moments(plan, returns, spread_period=periods, weights=weights)[name]
        assert near / far == pytest.approx(10, rel=1e-3)
        assert past == np.inf


@every_model
def test_amounts_scale_with_the_unit_of_money(returns, weights):
    dollars = PLAN.replace(liability=100e6, benefits=8e6)
    small, large = (
        exact_moments(p, returns, spread_period=7, weights=weights) for p in (PLAN, dollars)
    )
    assert large.mean_contribution == pytest.approx(1e6 * small.mean_contribution, rel=1e-12)
    assert large.var_fund == pytest.approx(1e12 * small.var_fund, rel=1e-12)


@every_model
def test_the_solver_is_as_good_as_a_dense_grid(returns, weights):
    policy = SpreadPolicy(spread_period=Range(1, 40), weights=weights)
    best = minimize(var_contribution, PLAN, returns, policy).objective.value
    grid = exact_moments(PLAN, returns, policy, spread_period=np.linspace(1, 40, 2000))
    assert 1 - 1e-5 < best / grid.var_contribution.min() <= 1 + 1e-12
