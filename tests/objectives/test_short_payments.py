"""Holidays, negative amortization, the yearly swing and the compound return, on made-up plans."""

import math

import numpy as np
import pytest

from pensionopt.models import (
    AssetReturns,
    Horizon,
    IidReturns,
    Plan,
    Range,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
)
from pensionopt.objectives import (
    compound_return,
    holiday_years,
    negative_amortization_years,
    sd_employer_rate_change,
    weight,
)
from pensionopt.optim import evaluate, minimize
from support import ledger

YEARS = Horizon(years=20)
PLAN = Plan(
    liability=1000,
    assets=850,
    payroll=200,
    benefits=60,
    growth=0.03,
    valuation_rate=0.07,
    member_rate=0.05,
    expenses=0.004,
)
ASSETS = AssetReturns(
    assets={"equity": {"mean": 0.09, "sd": 0.18}, "bond": {"mean": 0.04, "sd": 0.05}}
)


@pytest.mark.parametrize("timing", ["start", "middle"])
@pytest.mark.parametrize(
    "keys",
    [
        {"spread_period": 30},
        {"spread_period": 25, "method": "losses", "smoothing_years": 5, "lag": 1},
        {"spread_period": 8, "cap": 0.2, "smoothing_years": 3, "amortization": "level-dollar"},
    ],
)
def test_the_metrics_agree_with_a_ledger_of_each_path(keys, timing):
    plan, policy = PLAN.replace(timing=timing), SpreadPolicy(**keys)
    earned = np.random.default_rng(3).normal(0.08, 0.13, (40, 20))
    holidays, short, changes = [], [], []
    for path in earned:
        rows = ledger.keep(plan, policy, path.tolist())
        paid = np.array([r["contribution"] - r["normal_cost"] - r["expenses"] for r in rows[:-1]])
        unfunded = np.array([row["unfunded_liability"] for row in rows[:-1]])
        interest = unfunded * 0.07 / 1.07 ** (0.5 if timing == "middle" else 1)
        holidays.append(np.sum(paid < -1e-7))
        short.append(np.sum((unfunded > 0) & (paid < interest - 1e-7)))
        changes += np.diff([row["employer_rate"] for row in rows]).tolist()
    metrics = [holiday_years, negative_amortization_years, sd_employer_rate_change, compound_return]
    returns = ScenarioReturns(assets={"fund": earned})
    result = evaluate(
        plan, returns, policy, metrics=metrics, horizon=YEARS, simulation=Simulation()
    )
    expected = [
        np.mean(holidays),
        np.mean(short),
        np.std(changes),
        np.expm1(np.log1p(earned).mean()),
    ]
    assert min(expected) > 0
    assert [result.metrics[one.name] for one in metrics] == pytest.approx(expected, rel=1e-9)
    assert ("holidays" in result.warning_codes) == (np.mean(holidays) > 2)


@pytest.mark.parametrize(("assets", "holidays"), [(1000, 0), (1300, 20)])
def test_holidays_are_warned_of_though_not_asked_for(assets, holidays):
    case = PLAN.replace(assets=assets), IidReturns(mean=0.07, sd=0), SpreadPolicy(spread_period=30)
    how = {"horizon": YEARS, "simulation": Simulation(paths=100)}
    assert ("holidays" in evaluate(*case, **how).warning_codes) == bool(holidays)
    assert evaluate(*case, metrics=[holiday_years], **how).metrics["holiday_years"] == holidays


@pytest.mark.parametrize("simulation", [None, Simulation(paths=200)])
@pytest.mark.parametrize(("mean", "is_below"), [(0.07, True), (0.0745, False)])
def test_the_compound_return_and_its_warning(simulation, mean, is_below):
    case = PLAN, IidReturns(mean=mean, sd=0.12), SpreadPolicy(spread_period=15)
    how = {"horizon": YEARS, "simulation": simulation}
    expected = (1 + mean) / math.sqrt(1 + (0.12 / (1 + mean)) ** 2) - 1
    found = evaluate(*case, metrics=[compound_return], **how).metrics["compound_return"]
    assert found == pytest.approx(expected, rel=1e-12)
    assert ("return-below-discount" in evaluate(*case, **how).warning_codes) == is_below
    assert "return-below-discount" not in evaluate(*case).warning_codes


def test_a_search_can_limit_the_compound_return():
    policy = SpreadPolicy(spread_period=15, weights={"equity": Range(0, 1), "bond": "rest"})
    limit = [compound_return >= 0.06]
    best = minimize(weight("equity"), PLAN, ASSETS, policy, subject_to=limit, horizon=YEARS)
    assert best.metrics["compound_return"] == pytest.approx(0.06, abs=1e-6)
    assert 0.3 < best.policy_values["weights.equity"] < 0.6
