"""Each question follows a liability that moves, or refuses by name. Figures are made up."""

import numpy as np
import pytest

from pensionopt.models import (
    CashFlowPlan,
    Horizon,
    IidReturns,
    Inflation,
    InputError,
    Plan,
    Rule,
    Simulation,
    SpreadPolicy,
)
from pensionopt.objectives import mean_member_rate, mean_purchasing_power
from pensionopt.optim import evaluate
from pensionopt.studies import open_result, run_study
from support.command import run_json

PLAN = {"liability": 1000, "assets": 800, "benefits": 55, "payroll": 125, "member_rate": 0.06}
PLAN |= {"valuation_rate": 0.07, "growth": 0.03, "inflation": 0.025, "cola": 0.02}
PLAN["retiree_share"] = 0.55
SHARING = {"share": 0.5, "above": 0.22, "min": 0.04, "max": 0.1}
STUDY = {
    "plan": PLAN,
    "policy": {"spread_period": 15, "cola": {"cap": 0.03}, "cost_sharing": SHARING},
    "returns": {"model": "iid", "mean": 0.075, "sd": 0.11},
    "inflation": {"shock": 0.015, "persistence": 0.6},
    "liability_change": {"sd": 0.02},
    "horizon": {"years": 8},
    "simulation": {"paths": 300},
    "metrics": ["mean_employer_rate", "mean_purchasing_power"],
}
FIXED = {name: STUDY[name] for name in ("plan", "returns", "horizon")}
FIXED["policy"] = {"spread_period": 15}


def answer(study=STUDY, changes=(), **tables):
    return run_study(study | tables, changes).to_dict()


def span(low, high):
    return {"min": low, "max": high}


def test_the_highest_fixed_increase_spends_the_whole_budget():
    budget = answer(changes={"policy.cola": 0.02})["metrics"]["mean_employer_rate"]
    goal = {"maximize": "mean_purchasing_power", "subject_to": [f"mean_employer_rate <= {budget}"]}
    found = answer(changes={"policy.cola": span(0, 0.04)}, optimize=goal)
    assert found["metrics"]["mean_employer_rate"] <= budget
    assert found["policy"]["cola"] == pytest.approx(0.02, abs=0.006)


def test_pairs_that_can_cross_are_searched_in_order():
    cola = {"floor": span(0.02, 0.04), "cap": span(0, 0.021)}
    cola["funded_ratio"] = [span(0.79, 1.2), span(0.4, 0.8)]
    sharing = SHARING | {"min": span(0.07, 0.12), "max": span(0, 0.071)}
    policy = {"spread_period": 15, "cola": cola, "cost_sharing": sharing}
    found = answer(policy=policy, optimize={"maximize": "mean_purchasing_power + mean_member_rate"})
    assert found["policy"]["cola"]["cap"] == pytest.approx(0.021, abs=2e-4)
    assert found["policy"]["cola"]["floor"] == pytest.approx(0.021, abs=2e-4)
    assert found["policy"]["cost_sharing"]["min"] == pytest.approx(0.071, abs=2e-4)


def test_each_row_of_a_sweep_is_that_study_alone():
    axes = {"policy.cola.cap": [0.01, 0.04], "inflation.shock": [0, 0.02]}
    rows = iter(answer(sweep=axes)["rows"])
    for cap in axes["policy.cola.cap"]:
        for shock in axes["inflation.shock"]:
            alone = answer(changes={"policy.cola.cap": cap, "inflation.shock": shock})
            assert next(rows)["metrics"] == pytest.approx(alone["metrics"])


@pytest.mark.parametrize("key", ["policy.cola", "liability_change.sd", "inflation.shock"])
def test_an_exact_sweep_refuses_what_moves_the_liability(key):
    with pytest.raises(InputError) as raised:
        answer(FIXED, sweep={key: [0.01, 0.02], "policy.spread_period": [5, 10]})
    assert key.startswith(raised.value.key)


def test_ranges_of_cost_sharing_need_no_quotes():
    ends = {"min": span(0, 0.05), "max": span(0.07, 0.12)}
    quoted = {f"policy.cost_sharing.{name}": one for name, one in ends.items()}
    one, other = (
        answer(sensitivity={"of": "mean_employer_rate", "ranges": ranges, "samples": 8})
        for ranges in (quoted, {"policy": {"cost_sharing": ends}})
    )
    assert one["sensitivity"] == other["sensitivity"]


def test_scenarios_are_compared_in_the_same_money():
    scenarios = {"plain": {}, "revised": {"liability_change": {"sd": 1e-9}}}
    study = FIXED | {"simulation": {"paths": 100}, "scenarios": scenarios}
    with pytest.raises(InputError) as raised:
        answer(study)
    assert raised.value.key == "scenarios.plain"
    plain, revised = answer(study, liability_change={"sd": 0})["scenarios"].values()
    assert plain["metrics"]["mean_fund"] == pytest.approx(revised["metrics"]["mean_fund"])


def test_inherited_cost_sharing_is_warned_of_though_the_total_is_the_same():
    policy = {"spread_period": 15, "cost_sharing": SHARING}
    found = answer(
        FIXED | {"simulation": {"paths": 100}},
        policy=policy,
        stress={"a": {}},
        current={"spread_period": 20},
    )
    assert "inherited" in found["warning_codes"]


def test_the_standards_take_off_what_members_really_pay():
    found = answer(stress={"a": {}})
    members, standards = found["stress"]["a"]["years"][0]["member_rate"], found["standards"]
    assert members > 0.07
    total, employer = standards["tread_water_rate"], standards["employer_tread_water_rate"]
    assert total - employer == pytest.approx(members)


def test_a_recovery_plan_meets_its_limit_on_fresh_paths():
    found = answer(policy={}, recover={"years": 8, "level": 0.9}, simulation={"paths": 3000})
    name = "cvar_deficit(0.9)"
    assert found["metrics"]["sd_liability"] > 50
    assert abs(found["metrics"][name]) < 4 * found["standard_errors"][name]


def test_a_stored_result_opens_whole(tmp_path):
    finished, path = run_json(tmp_path, STUDY), tmp_path / "result.json"
    path.write_text(finished.out, encoding="utf-8")
    restored = open_result(path).to_dict()
    for part in ("policy", "metrics", "years", "risk_sources"):
        assert restored[part] == finished.json[part]


class CappedIncrease(Rule):
    def apply(self, year, state, decision):
        decision.increase = np.clip(state.inflation, 0, 0.03)


class HalfTheExcess(Rule):
    def apply(self, year, state, decision):
        excess = decision.contribution / state.payroll - 0.22
        decision.member_rate = np.clip(0.06 + 0.5 * excess, 0.04, 0.1)


RETURNS, RISK = IidReturns(mean=0.075, sd=0.11), Inflation(shock=0.02)
HOW = {"horizon": Horizon(years=8), "simulation": Simulation(paths=200)}


def test_a_user_s_rules_can_be_our_own():
    plan = Plan(**PLAN, inflation_risk=RISK)
    how = HOW | {"metrics": [mean_member_rate, mean_purchasing_power]}
    own = SpreadPolicy(spread_period=15, rules=[CappedIncrease(), HalfTheExcess()], share_paid=0.8)
    ours = SpreadPolicy(**STUDY["policy"], share_paid=0.8)
    one, other = (evaluate(plan, RETURNS, policy, **how) for policy in (own, ours))
    assert one.metrics == pytest.approx(other.metrics)


@pytest.mark.parametrize("risk", [None, RISK])
def test_a_user_s_increase_is_refused_for_tranches(risk):
    tranches = {"all": {"cash_flows": [10] * 20, "cola": {"cap": 0.05}}}
    plan = CashFlowPlan(tranches=tranches, valuation_rate=0.04, inflation=0.03, inflation_risk=risk)
    with pytest.raises(InputError, match="tranche"):
        evaluate(plan, RETURNS, SpreadPolicy(spread_period=5, rules=[CappedIncrease()]), **HOW)


SEARCHED_RATE = {
    "plan.valuation_rate": span(0.05, 0.075),
    "plan.stated_at": {"rate": 0.07, "duration": 12},
    "optimize.minimize": "sd_employer_rate",
}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"plan.retiree_share": 0.03}, "plan.retiree_share"),
        ({"plan.retiree_share": 0.03} | SEARCHED_RATE, "plan.retiree_share"),
        ({"plan.retiree_share": 1, "plan.benefits": 20}, "plan.retiree_share"),
        ({"plan.retiree_share": None}, "plan.retiree_share"),
        ({"plan.cola": None}, "plan.cola"),
        ({"plan.inflation": None}, "plan.inflation"),
        ({"inflation.correlations": {"equity": -0.2}}, "inflation.correlations.equity"),
        ({"simulation": None, "metrics": None}, "inflation"),
        ({"horizon": None, "metrics": None}, "inflation"),
    ],
)
def test_a_fault_is_named(changes, key):
    with pytest.raises(InputError) as raised:
        answer(changes=changes)
    assert raised.value.key == key


@pytest.mark.parametrize(
    ("key", "number"),
    [("plan.retiree_share", 55), ("liability_change.trend_sd", 0.4), ("policy.cola.share", 80)],
)
def test_a_forgotten_percent_sign_is_offered(key, number):
    with pytest.raises(InputError, match=f'"{number}%"'):
        answer(changes={key: number})
    assert answer(changes={key: f"{number}%"})["status"] == "evaluated"


@pytest.mark.parametrize(("granted", "is_warned"), [(0.025, False), (0.026, True), (0.014, True)])
def test_an_increase_far_from_the_assumed_one_is_warned_of(granted, is_warned):
    assert (
        "cola-differs" in answer(changes={"policy.cola": granted})["warning_codes"]
    ) == is_warned


def test_maturing_benefits_end_the_drift():
    changes = {"plan.normal_cost": 22, "plan.benefits": 45, "horizon.years": 40}
    assert "liability-drifts" in answer(FIXED, changes)["warning_codes"]
    changes["plan.benefit_growth"] = "maturing"
    assert "liability-drifts" not in answer(FIXED, changes)["warning_codes"]


def test_no_pension_is_cut_once_the_last_has_been_paid():
    plan = {"cash_flows": [10] * 5, "assets": 500, "valuation_rate": 0.04}
    plan |= {"inflation": 0.02, "cola": 0.02}
    policy = {"spread_period": 30, "cola": {"cut": {"below": 1.05, "share": 0.5}}}
    found = answer(plan=plan, policy=policy, metrics=["prob_benefit_cut"])
    assert found["metrics"]["prob_benefit_cut"] == 0
