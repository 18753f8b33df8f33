"""What must hold in every study, and the made-up cases in which it once did not."""

import numpy as np
import pytest

from pensionopt.models import (
    CashFlowPlan,
    Horizon,
    Rule,
    Simulation,
    SpreadPolicy,
    VarReturns,
)
from pensionopt.objectives import hedge_ratio
from pensionopt.optim import evaluate, hedge
from pensionopt.studies import run_study
from support.random_studies import random_study


def run(study, **changes):
    pairs = [(key.replace("__", "."), value) for key, value in changes.items()]
    return run_study(study, pairs, workers=1).to_dict()


def baseline(study, **changes):
    rows = run(study, stress={"baseline": {}}, **changes)["stress"]["baseline"]["years"]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


@pytest.mark.parametrize("seed", range(40))
def test_a_baseline_has_no_gain_or_loss(seed):
    study = random_study(seed)
    funded = baseline(study)
    assert funded["funded_ratio"] == pytest.approx(1, abs=1e-11)
    assert funded["amortization"] == pytest.approx(0, abs=1e-8)

    short = baseline(study, plan__assets=0.8 * funded["liability"][0])
    assert short["actuarial_assets"] == pytest.approx(short["assets"], abs=1e-8)
    period, unfunded = study["policy"]["spread_period"], short["unfunded_liability"]
    if study["policy"]["method"] != "spread":
        assert unfunded[period - 1] > 1
        assert unfunded[period:] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_existing_bases_explain_the_deficit_in_every_year(seed):
    study = random_study(seed)
    owed = baseline(study)["liability"][0]
    bases = [{"balance": 90, "years": 6}, {"balance": 30, "years": 3, "payment": 12}]
    unfunded = baseline(study, plan__assets=owed - 120, plan__bases=bases)["unfunded_liability"]
    assert unfunded[5] > 1
    assert unfunded[6:] == pytest.approx(0, abs=1e-8)


def test_the_baseline_of_a_curve_earns_its_forward_rates():
    plan = {"cash_flows": [0, 0, 100], "spot_rates": [0.01, 0.03]}
    study = {"plan": plan, "policy": {"spread_period": 5}, "horizon": {"years": 2}}
    assert baseline(study)["assets"] == pytest.approx([100 / 1.03**2, 101 / 1.03**2, 100])


@pytest.mark.parametrize("seed", range(12))
def test_chances_are_ordered(seed):
    study = random_study(seed)
    study["plan"].pop("market", None)
    owed = baseline(study)["liability"][0]
    names = ["prob_depleted", *(f"prob_funded_below({level})" for level in (0, 0.2, 0.4, 0.6))]
    found = run(
        study,
        plan__assets=0.65 * owed,
        policy__cap=0.12,
        returns={"model": "iid", "mean": 0.05, "sd": 0.16},
        simulation={"paths": 300, "seed": seed},
        metrics=names,
    )
    chances = [found["metrics"][name] for name in names]
    by_year = [year["prob_funded_below(0.4)"] for year in found["years"]]
    assert chances == sorted(chances)
    assert by_year == sorted(by_year)
    assert by_year[-1] == chances[3] > 0


MELTING = {
    "plan": {
        "liability": 1000,
        "assets": 760,
        "normal_cost": 16.3,
        "benefits": 51.6,
        "benefit_growth": "6%",
        "payroll": 122,
        "discount_rate": "7.25%",
        "growth": "3%",
        "timing": "middle",
    },
    "policy": {"method": "losses", "amortization_period": 30, "smoothing_years": 5, "lag": 2},
    "horizon": {"years": 30},
}


def test_a_depleted_path_has_been_below_every_funded_ratio():
    found = run(
        MELTING,
        returns={"model": "iid", "mean": "7.5%", "sd": "12%"},
        simulation={"paths": 500},
        metrics=["prob_depleted", "prob_funded_below(0.4)"],
    )
    assert found["metrics"]["prob_funded_below(0.4)"] >= found["metrics"]["prob_depleted"] > 0.6
    assert "liability-drifts" in found["warning_codes"]


@pytest.mark.parametrize(("growth", "drifts"), [("6%", True), ("3.5%", False), ("-3%", True)])
def test_a_liability_that_parts_from_payroll_is_warned_of(growth, drifts):
    found = run(MELTING, plan__benefit_growth=growth, stress={"baseline": {}})
    assert ("liability-drifts" in found["warning_codes"]) == drifts


@pytest.mark.parametrize("timing", ["start", "middle"])
def test_a_fund_that_is_wiped_out_is_depleted(timing):
    history = {"equity": [-0.5, 0.3, 0.2, 0.25, 0.1, 0.15], "cash": [0.02] * 6}
    study = {
        "plan": {"liability": 1000, "benefits": 60, "discount_rate": "5%", "timing": timing},
        "returns": {"model": "bootstrap", "block_years": 1, "assets": history},
        "policy": {"amortization_period": 1, "weights": {"equity": 2.5, "cash": -1.5}},
        "horizon": {"years": 1},
        "simulation": {"paths": 4000},
        "metrics": ["prob_depleted"],
    }
    found = run(study)
    assert found["metrics"]["prob_depleted"] == pytest.approx(1 / 6, abs=0.018)
    assert "loss-written-off" in found["warning_codes"]
    unlevered = run(study, policy__weights={"equity": 1, "cash": 0})
    assert "loss-written-off" not in unlevered["warning_codes"]


@pytest.mark.parametrize("engine", [{}, {"simulation": {"paths": 2}}])
def test_a_present_value_discounts_half_a_year_at_its_own_rate(engine):
    names = ["pv_contributions(0)", "pv_contributions(0.03)", "pv_contributions", "pv_cost(0)"]
    plan = {"liability": 1000, "benefits": 90, "discount_rate": "8%", "payroll": 500}
    study = {
        "plan": plan | {"timing": "middle"},
        "returns": {"model": "iid", "mean": "8%", "sd": 0},
        "policy": {"method": "fixed", "contribution_rate": "20%"},
        "horizon": {"years": 1},
        "metrics": names,
    }
    found = run(study | engine)["metrics"]
    surplus = 80 + 10 * 1.08**0.5
    expected = [100, 100 / 1.03**0.5, 100 / 1.08**0.5, 100 - surplus]
    assert [found[name] for name in names] == pytest.approx(expected)


class Holds(Rule):
    share: float

    def apply(self, year, state, decision):
        decision.weights = {"ldi": self.share, "cash": 1 - self.share}


@pytest.mark.parametrize("share", [0, 0.7, 1.5])
def test_the_hedge_ratio_is_that_of_the_mix_which_a_rule_holds(share):
    plan = CashFlowPlan(
        cash_flows=[20] * 60, valuation_rate=0.05, market={"curve": "flat", "series": "y"}
    )
    returns = VarReturns(
        factors={"y": {"mean": 0.045, "shock": 0.007, "lags": {"y": 0.98}}},
        correlations=[["ldi", "y", -0.999]],
        assets={"ldi": {"mean": 0.045, "shock": 0.21}, "cash": {"mean": 0.04, "shock": 0.001}},
    )
    setting = {"horizon": Horizon(years=3), "simulation": Simulation(paths=50)}
    plain = SpreadPolicy(spread_period=5, weights={"ldi": share, "cash": 1 - share})
    ruled = plain.replace(weights={"ldi": 0.5, "cash": 0.5}, rules=[Holds(share=share)])
    expected = evaluate(plan, returns, plain, horizon=setting["horizon"]).metrics["hedge_ratio"]

    found = evaluate(plan, returns, ruled, metrics=[hedge_ratio], **setting)
    assert found.metrics["hedge_ratio"] == pytest.approx(expected, abs=1e-12)
    assert ("collateral" in found.warning_codes) == (share > 1)
    assert hedge(plan, returns, ruled, **setting).hedge_ratio == pytest.approx(expected, abs=1e-12)
