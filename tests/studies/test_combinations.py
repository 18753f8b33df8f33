"""Features that are each right alone, put together. All figures are made up."""

from pathlib import Path

import pytest

from pensionopt.models import Horizon, InputError, Range, SpreadPolicy, model_plan
from pensionopt.objectives import custom, var_contribution
from pensionopt.optim import evaluate, minimize
from pensionopt.reports import as_text, write_report
from pensionopt.studies import run_study
from support.cases import IID, UNIT_PLAN
from support.long_work import BEST_PERIOD, PLAN, with_files
from support.processes import saved

RISKY = {"plan": PLAN, "returns": {"model": "iid", "mean": 0.06, "sd": 0.2}}


def test_a_searched_rate_at_a_horizon_needs_the_assets_of_a_valued_plan():
    plan, policy = model_plan(Range(0.01, 0.06)), SpreadPolicy(spread_period=10)
    with pytest.raises(InputError, match=r"plan\.assets"):
        minimize(var_contribution, plan, IID, policy, horizon=Horizon(years=3))


def test_an_unstable_current_policy_is_never_called_optimal():
    question = {
        "policy": {"spread_period": {"min": 1, "max": 10}},
        "optimize": {"minimize": "mean_contribution"},
        "current": {"spread_period": 28},
    }
    words = " ".join(as_text(run_study(RISKY | question)).split())
    assert ("It is unstable" in words, "With the proposed policy" in words) == (True, True)


def test_a_simulated_long_run_meets_no_limit_on_an_infinite_variance():
    question = {"simulation": {"paths": 200}, "optimize": {"subject_to": "var_fund <= 1e12"}}
    result = run_study(RISKY | question | {"policy": {"spread_period": 40}})
    assert (result.status, result.warning_codes[:2]) == (
        "infeasible",
        ("constraint-missed", "unstable"),
    )


def test_no_name_replaces_another():
    with pytest.raises(InputError, match="has this name"):
        run_study(BEST_PERIOD | {"constants": {"liability": 1}, "metrics": "sd_fund + liability"})
    unnamed = [custom(lambda o: o.sd_fund), custom(lambda o: o.mean_fund)]
    for metrics in (unnamed, [custom(lambda o: 2 * o.sd_fund, "sd_fund")]):
        with pytest.raises(InputError, match="have this name"):
            evaluate(UNIT_PLAN, IID, SpreadPolicy(spread_period=5), metrics=metrics)


def test_a_simulated_equality_may_be_on_a_path_metric():
    question = {"minimize": "sd_contribution", "subject_to": "quantile_fund(0.05) == 650"}
    how = {"horizon": {"years": 10}, "simulation": {"paths": 400, "trials": 20}}
    best = run_study(BEST_PERIOD | how | {"optimize": question}).answer
    error = best.standard_errors["quantile_fund(0.05)"]
    assert best.status == "optimal"
    assert abs(best.metrics["quantile_fund(0.05)"] - 650) <= 2 * error < 60

    def on_many_paths(period):
        fixed = {"policy": {"spread_period": period}, "metrics": "quantile_fund(0.05)"}
        study = BEST_PERIOD | how | fixed | {"simulation": {"paths": 100_000}}
        return run_study(study, {"optimize": None}).answer.metrics

    # The limit holds the period back: the longest is steadier, and far from meeting it.
    found, longest = on_many_paths(best.policy.spread_period), on_many_paths(40)
    assert abs(found["quantile_fund(0.05)"] - 650) < 4 * error
    assert longest["quantile_fund(0.05)"] < found["quantile_fund(0.05)"] - 2 * error
    assert longest["sd_contribution"] < found["sd_contribution"]


def test_a_sweep_claims_no_warnings_that_its_rows_lack():
    study = RISKY | {"policy": {}, "sensitivity": {}, "sweep": {"policy.spread_period": [3, 5]}}
    # The sensitivity moves the discount rate in every row.
    assert run_study(study).warning_codes == ("liability-held",)


def test_a_value_that_cannot_be_searched_can_still_be_swept():
    changes = {"policy.rate_gain": None, "sweep": {"policy.reference_rate": [0.02, 0.03]}}
    assert run_study("fixed-policy", changes).answer.counts == {"evaluated": 2}


def test_a_sweep_of_files_runs_again_from_its_result(tmp_path):
    study = with_files(tmp_path)["sweep"] | {"sweep": {"returns.history.file": ["returns.csv"]}}
    first = run_study(saved(tmp_path / "study.json", study))
    write_report(first, tmp_path / "out")
    again = run_study(tmp_path / "out" / "result.json")
    assert again.answer.rows[0]["metrics"] == first.answer.rows[0]["metrics"]


def life_tables(folder):
    for name, q in (("light.csv", 0.04), ("heavy.csv", 0.08)):
        rows = [f"{age},{min(q * 1.1 ** (age - 65), 1):.5f}" for age in range(25, 101)]
        (folder / name).write_text("\n".join(["age,q", *rows]))
    return with_files(folder)["sensitivity"] | {"mortality": {"file": "light.csv"}}


def test_a_scenario_may_read_another_life_table(tmp_path):
    scenarios = {"light": {}, "heavy": {"mortality.file": "heavy.csv"}}
    path = saved(tmp_path / "study.json", life_tables(tmp_path) | {"scenarios": scenarios})
    result = run_study(path, {"sensitivity": None})
    light, heavy = (one.plan.liability for one in result.answer.scenarios.values())
    assert heavy < 0.8 * light
    assert run_study(result.study).answer.to_dict() == result.answer.to_dict()


def test_a_life_tables_stated_missing_value_is_not_a_rate(tmp_path):
    path = saved(tmp_path / "study.json", life_tables(tmp_path))
    (tmp_path / "light.csv").write_text(
        (tmp_path / "light.csv").read_text().replace(",0.04000", ",0")
    )
    with pytest.raises(InputError, match="65"):
        run_study(path, {"mortality.missing": [0]})


def test_a_report_that_another_program_holds_is_refused_whole(tmp_path, monkeypatch):
    write_report(run_study("spread-period"), tmp_path)
    before, real = (tmp_path / "result.json").read_bytes(), Path.open

    def held(path, mode="r", **options):
        if path.name == "report.xlsx" and "+" in mode:
            raise PermissionError(13, "Permission denied")
        return real(path, mode, **options)

    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(InputError, match="close its files"):
        write_report(run_study("fixed-policy"), tmp_path)
    assert (tmp_path / "result.json").read_bytes() == before


SCENARIOS = {
    "scenarios": {"base": {}, "lean": {"returns.mean": 0.04}, "wild": {"returns.sd": 0.21}}
}


@pytest.mark.parametrize(("cap", "status"), [(2, "optimal"), (0.01, "infeasible")])
def test_of_scenarios_that_cost_the_same_the_worst_misses_the_limit_most(cap, status):
    study = RISKY | SCENARIOS | {"plan": PLAN | {"payroll": 250}, "simulation": {"paths": 300}}
    fresh = run_study(study | {"recover": {"years": 3, "limit": 100, "cap": cap}}).answer.fresh
    assert len({one.objective.value for one in fresh.scenarios.values()}) == 1
    assert (fresh.status, fresh.worst_scenario) == (status, "lean")


def words_of(study):
    return " ".join(as_text(run_study(study)).split())


def test_a_comparison_on_a_frontier_names_the_scenario_of_each_figure():
    question = {
        "policy": {"spread_period": {"min": 1, "max": 10}},
        "frontier": {"minimize": ["-mean_fund", "sd_fund"], "points": 3},
        "current": {"spread_period": 12},
    }
    note = "Today's policy: figures are from the scenario wild, but -mean_fund from lean. Proposed "
    assert note in words_of(RISKY | SCENARIOS | question)


def test_a_sweep_says_that_its_rows_are_worst_cases_and_what_a_scenario_overrides():
    study = RISKY | SCENARIOS | {"policy": {"spread_period": 5}}
    study |= {"optimize": {"minimize": "var_contribution"}}
    words = words_of(study | {"sweep": {"policy.spread_period": [5, 10]}})
    assert "in which the standard deviation of contributions is worst" in words
    assert "status worst_scenario" in words
    assert "5 evaluated wild" in words
    assert "do not apply" not in words
    words = words_of(study | {"sweep": {"returns.mean": [0.05, 0.06]}})
    assert "The scenario lean sets returns.mean itself" in words
    assert words.count("do not apply") == 1


def test_the_kind_of_payment_is_told_beside_the_method():
    policy = {"method": "closed", "spread_period": 8, "floor": 0, "amortization": "level-dollar"}
    how = {"plan": PLAN | {"payroll": 250}, "horizon": {"years": 3}, "simulation": {"paths": 200}}
    words = words_of(RISKY | how | {"policy": policy})
    assert "from now; make level-dollar payments; take no refunds" in words
