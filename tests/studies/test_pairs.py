"""Tables of a study in pairs: each is refused for a reason, or is right. Figures are made up."""

import itertools

import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.models import IidReturns, InputError, Plan
from pensionopt.reports import as_json, as_text
from pensionopt.studies import open_result, run_study
from support.long_work import history
from support.processes import saved
from support.shared import ROOT

PLAN = {"liability": 1000, "benefits": 70, "payroll": 300, "valuation_rate": 0.05}
FIXED = {
    "plan": PLAN,
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.12},
    "policy": {"spread_period": 8},
}
OPEN = FIXED | {"policy": {"spread_period": {"min": 1, "max": 25}}}
# Which is the worse depends on the period, so the worst case has a corner.
WORLDS = {"rich": {"returns.mean": 0.065, "returns.sd": 0.09}, "wild": {"returns.mean": 0.03}}
SIMULATED = {"horizon": {"years": 10}, "simulation": {"paths": 2000}}
TABLES = {
    "optimize": {"minimize": "var_contribution", "subject_to": "sd_fund <= 400"},
    "frontier": {"minimize": ["var_fund", "var_contribution"], "points": 3},
    "recover": {"years": 4, "limit": 300},
    "horizon": {"years": 4},
    "simulation": {"paths": 60},
    "scenarios": {"given": {}, "lean": {"plan.benefits": 80}},
    "current": {"spread_period": 20},
    "region": {"over": ["spread_period", "valuation_rate"], "count": 3},
    "autocovariance": {"lags": 2},
    "sensitivity": {"inputs": ["returns.sd"]},
    "uncertainty": {"samples": 10},
}
REFUSED = {
    frozenset(pair)
    for pair in [
        *itertools.combinations(["optimize", "frontier", "recover"], 2),
        ("frontier", "sensitivity"),
        ("frontier", "autocovariance"),
        ("recover", "current"),
        ("recover", "region"),
    ]
}


def study_with(names, folder):
    study = FIXED | {"returns": history(folder)} | {name: TABLES[name] for name in names}
    if not study.keys() & {"frontier", "recover"}:
        study["optimize"] = TABLES["optimize"]
    study["policy"] = {"spread_period": {"min": 3, "max": 6, "integer": True}}
    if "simulation" in names and "recover" not in names:
        study |= {"simulation": {"paths": 60, "trials": 6}, "horizon": TABLES["horizon"]}
    if "recover" in names:
        study |= {"policy": {}, "simulation": TABLES["simulation"]}
    if "region" in names and "recover" not in names:
        study["plan"] = PLAN | {"valuation_rate": {"min": 0.049, "max": 0.051}}
        if "current" in names:
            study["current"] = TABLES["current"] | {"valuation_rate": 0.05}
    return saved(folder / "study.json", study)


@pytest.mark.parametrize("pair", list(itertools.combinations(TABLES, 2)), ids="+".join)
def test_a_pair_is_answered_and_shown_again_or_is_refused_in_the_manual(pair, tmp_path):
    path = study_with(pair, tmp_path)
    if frozenset(pair) in REFUSED:
        with pytest.raises(InputError, match=r"cannot be combined with .*, since "):
            run_study(path)
        lines = (ROOT / "docs/reference/study-file.md").read_text(encoding="utf-8").splitlines()
        assert any(all(f"`[{name}]`" in line for name in pair) for line in lines if "|" in line)
        return
    result = run_study(path)
    record = result.to_dict()
    assert result.status == "optimal"
    row = record["rows"][0] if "frontier" in pair else record
    shown = {"autocovariance": "autocovariances", "horizon": "status", "recover": "contributions"}
    for name in set(pair) - {"optimize", "frontier"}:
        assert shown.get(name, name) in record | row
    is_projected = bool(result.study.keys() & {"horizon", "recover"})
    assert ("years" in record) == (is_projected and "frontier" not in pair)
    assert "other" not in result.warning_codes
    (tmp_path / "returns.csv").unlink()
    (tmp_path / "result.json").write_text(as_json(result), encoding="utf-8")
    assert as_text(open_result(tmp_path / "result.json")) == as_text(result)


def worst_on_a_grid(periods):
    worlds = [IidReturns(mean=0.065, sd=0.09), IidReturns(mean=0.03, sd=0.12)]
    found = [exact_moments(Plan(**PLAN), world, spread_period=periods) for world in worlds]
    return (
        np.max([one[name] for one in found], axis=0) for name in ("var_fund", "var_contribution")
    )


def test_a_frontier_of_worst_cases_is_that_of_a_dense_grid():
    asked = {"frontier": TABLES["frontier"] | {"points": 8}, "current": {"spread_period": 24}}
    curve = run_study(OPEN | asked | {"scenarios": WORLDS}).answer
    funds, contributions = worst_on_a_grid(np.linspace(1, 25, 200_001))
    assert curve.rows[0].metrics["var_fund"] <= funds.min() * (1 + 1e-9)
    assert {row.worst_scenario for row in curve.rows} == set(WORLDS)
    for row in [*curve.rows[1:], curve.current.better]:
        own = tuple(worst_on_a_grid(row.policy.spread_period))
        assert (row.metrics["var_fund"], row.metrics["var_contribution"]) == pytest.approx(own)
        assert row.metrics["sd_fund"] ** 2 == pytest.approx(own[0])
        assert own[1] <= contributions[funds <= own[0] * (1 + 1e-9)].min() * (1 + 1e-8)
    assert curve.rows[-1].metrics["var_contribution"] == pytest.approx(
        contributions.min(), rel=1e-5
    )
    assert curve.current.changes["var_fund"].current == pytest.approx(next(worst_on_a_grid(24)))


def test_a_simulated_worst_case_is_the_worst_of_the_scenarios_run_alone():
    policy = {"spread_period": {"choices": [2, 5, 12, 25]}, "floor": 0}
    asked = {"minimize": "sd_contribution", "subject_to": "prob_funded_below(0.6) <= 0.12"}
    study = FIXED | SIMULATED | {"policy": policy, "optimize": asked}
    best = run_study(study | {"scenarios": WORLDS}).answer
    alone = {
        period: [
            run_study(study, world | {"policy.spread_period.choices": [period]}).answer
            for world in WORLDS.values()
        ]
        for period in policy["spread_period"]["choices"]
    }
    costs = {
        period: max(one.objective.value for one in results)
        for period, results in alone.items()
        if all(one.status == "optimal" for one in results)
    }
    assert 1 < len(costs) < 4
    period = min(costs, key=costs.get)
    assert (best.worst.policy.spread_period, best.worst.objective.value) == (period, costs[period])
    assert [one.years for one in best.scenarios.values()] == [one.years for one in alone[period]]


def test_sensitivity_follows_the_worst_case():
    study = OPEN | {"scenarios": WORLDS, "optimize": {"minimize": "var_contribution"}}
    (effect,) = run_study(study | {"sensitivity": {"inputs": "returns.sd"}}).sensitivity.effects
    moved = run_study(study, {"returns.sd": effect.high}).answer.worst
    assert effect.at_high == pytest.approx(moved.objective.value)


def test_a_simulated_region_and_autocovariances_are_near_the_exact_ones():
    study = OPEN | {
        "plan": PLAN | {"valuation_rate": {"min": 0.03, "max": 0.07}},
        "horizon": {"years": 6},
        "optimize": {"minimize": "var_contribution", "subject_to": "sd_fund <= 230"},
        "region": {"over": ["spread_period", "valuation_rate"], "count": 5},
    }
    simulation = {"simulation": {"paths": 20_000, "trials": 8}}
    exact, drawn = (run_study(one).region for one in (study, study | simulation))
    assert 0 < exact.feasible.mean() < 1
    assert drawn.excesses["sd_fund <= 230"] == pytest.approx(
        exact.excesses["sd_fund <= 230"], abs=8
    )
    lags = FIXED | {"horizon": {"years": 6}, "autocovariance": {"lags": 6}}
    simulated = run_study(lags | {"simulation": {"paths": 200_000}})
    assert simulated.autocovariances[0]["fund"] == pytest.approx(
        simulated.answer.metrics["var_fund"]
    )
    for found, expected in zip(
        simulated.autocovariances, run_study(lags).autocovariances, strict=True
    ):
        assert found == pytest.approx(expected, rel=0.03, abs=1e-6)


def test_one_recovery_schedule_meets_the_limit_in_every_scenario():
    study = FIXED | {"policy": {}, "recover": {"years": 5}, "simulation": {"paths": 500}}
    lean = {"returns.mean": 0.02, "plan.growth": 0.02}
    alone = run_study(study, lean).answer
    both = run_study(study | {"scenarios": {"given": {}, "lean": lean}}).answer
    assert both.searched_cvar == pytest.approx(0, abs=1e-6)
    assert [check.binding for check in both.fresh.constraints] == [False, True]
    # Its figures are in the money of the scenario in which it costs most.
    own = both.fresh.scenarios["lean"]
    assert own.metrics == pytest.approx(alone.fresh.metrics, rel=1e-6)
    assert both.contributions == pytest.approx(
        [y["mean_contribution"] for y in both.fresh.years[:5]]
    )


def test_a_frontier_has_an_interval_around_each_policy(tmp_path):
    tables = {name: TABLES[name] for name in ("frontier", "uncertainty")}
    result = run_study(
        saved(tmp_path / "study.json", OPEN | tables | {"returns": history(tmp_path)})
    )
    for number, row in enumerate(result.answer.rows, 1):
        interval = result.uncertainty.intervals[f"policy {number}: var_fund"]
        assert interval.low < interval.estimate == row.metrics["var_fund"] < interval.high
