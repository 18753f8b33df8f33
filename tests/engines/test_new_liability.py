"""A kind of liability that the product does not know, defined here and nowhere else."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from pensionopt import objectives as o
from pensionopt.engines.liabilities import Owed, Varies, liabilities_of
from pensionopt.models import (
    Horizon,
    IidReturns,
    InputError,
    Plan,
    Range,
    Simulation,
    SpreadPolicy,
    StressPath,
)
from pensionopt.optim import evaluate, minimize, stress
from pensionopt.reports import plot_fan
from support.cases import PAPER_RETURNS
from support.liability_contract import Contract


class Hiring:
    """Each year's surprise in the size of the plan."""

    name = "hiring"

    def start(self, case, stream):
        return lambda drawn: np.exp(case.plan.hiring_risk * stream.normals(1)[0])

    def along(self, path, years):
        return np.ones(years + 1)


class Sized:
    """Everything grows with hiring, and a year's contribution holiday buys a bonus."""

    varies, nonlinear_key = Varies.BY_POLICY, "plan.hiring_risk"
    moves, factors = ("liability", "normal_cost", "benefits", "pay"), (Hiring(),)

    def __init__(self, plan, policy):
        self.bonus, self.base = plan.bonus, liabilities_of.dispatch(Plan)(plan, policy)

    def check(self, case, years):
        self.base.check(case, years)

    def start(self, setup, block):
        return self.base.start(setup, block), np.ones(len(block.ran_out))

    def value(self, year, state, market):
        base, size = self.base.value(year, state[0], market), state[1]
        return Owed(size * base.liability, size * base.normal_cost, size * base.benefits, size)

    def advance(self, year, state, market, decision):
        state[1][:] *= market.factors["hiring"] * (1 + self.bonus * (decision.contribution <= 0))


class SizedPlan(Plan):
    hiring_risk: float = 0.05
    bonus: float = 0.0


liabilities_of.register(SizedPlan, Sized)

FIGURES = {"liability": 100, "benefits": 7, "payroll": 20, "valuation_rate": 0.05}
RETURNS, POLICY = IidReturns(mean=0.05, sd=0.1), SpreadPolicy(spread_period=8, floor=0)
RUN = {"horizon": Horizon(years=9), "simulation": Simulation(paths=20_000, seed=3)}


class TestOnAFixedLiability(Contract):
    plan, returns = SizedPlan(**FIGURES, bonus=0.02, expenses=0.01), RETURNS


class TestAtMarketRates(Contract):
    plan = SizedPlan(**FIGURES, bonus=0.02, market={"curve": "flat"}, duration=12)
    returns = PAPER_RETURNS


def test_metrics_and_fans_are_those_of_a_lognormal_size():
    asked = [o.sd_liability, o.mean_contribution_rate, o.payroll]
    result = evaluate(SizedPlan(**FIGURES), RETURNS, POLICY, metrics=asked, **RUN)
    spread, last = 0.05 * 3, result.years[-1]
    mean = 100 * np.exp(spread**2 / 2)
    assert result.metrics["mean_liability"] == pytest.approx(mean, rel=0.004)
    assert result.metrics["payroll"] == last["payroll"] == pytest.approx(mean / 5, rel=0.004)
    deviation = mean * np.sqrt(np.expm1(spread**2))
    assert result.metrics["sd_liability"] == pytest.approx(deviation, rel=0.02)
    assert last["quantile_liability(0.95)"] == pytest.approx(100 * np.exp(1.645 * spread), rel=0.01)
    drawn = plot_fan(result, Figure().subplots(), "contribution").lines[0].get_ydata()
    assert drawn[-1] == last["quantile_contribution_rate(0.5)"]


def test_a_new_factor_leaves_a_seeds_returns_as_they_were():
    still = evaluate(SizedPlan(**FIGURES, hiring_risk=0), RETURNS, POLICY, **RUN)
    plain = evaluate(Plan(**FIGURES), RETURNS, POLICY, **RUN)
    for name in ("var_fund", "var_contribution"):
        assert still.metrics[name] == plain.metrics[name]
    for own, known in zip(still.years, plain.years, strict=True):
        assert {name: own[name] for name in known} == pytest.approx(known, rel=1e-12, abs=1e-12)


def test_a_stress_path_shows_what_the_policy_does_to_it():
    boom = {"boom": StressPath(returns=["60%"])}
    years = stress(boom, SizedPlan(**FIGURES, bonus=0.1), POLICY, horizon=Horizon(years=3))
    years = years.paths["boom"]
    assert [year["liability"] for year in years] == pytest.approx([100, 100, 110, 121])
    assert years[2]["payroll"] == pytest.approx(22)


def test_it_can_be_searched_and_the_exact_engine_refuses_it_by_name():
    plan, free = SizedPlan(**FIGURES), SpreadPolicy(spread_period=Range(2, 30))
    run = RUN | {"simulation": Simulation(paths=2000, trials=20)}
    best = minimize(o.var_contribution, plan, RETURNS, free, subject_to=[o.sd_surplus <= 25], **run)
    assert best.metrics["sd_surplus"] == pytest.approx(25, rel=0.06)
    with pytest.raises(InputError) as refusal:
        evaluate(plan, RETURNS, SpreadPolicy(spread_period=8))
    assert refusal.value.key == "plan.hiring_risk"
