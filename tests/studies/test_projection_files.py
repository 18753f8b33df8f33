"""Tables of the plan's figures and of scenarios. All are made up."""

import pytest

from pensionopt.models import InputError
from pensionopt.reports import as_text, write_report
from pensionopt.studies import run_study

BY_YEAR = (
    "Cash flows\n\nYear;AL;Normal "
    "cost;Benefits;Payroll\n2032;110,5;4;-6,5;27\n2030;100;3;-5,5;25\n2031;105;3,5;-6;26\n"
)
SCENARIOS = "scenario,year,Equity\n" + "".join(
    f"{s},{y},{r}\n" for s, y, r in [("b", 2, -5.5), ("a", 1, 10), ("b", 1, 20), ("a", 2, 2.5)]
)


def study(tmp_path, content, **tables):
    (tmp_path / "table.csv").write_text(content, encoding="utf-8")
    plan = {"liability": 100, "benefits": 7, "valuation_rate": 0.05}
    given = {
        "plan": plan,
        "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
        "policy": {"spread_period": 1},
        "horizon": {"years": 2},
    }
    return run_study(given | tables)


def by_year(tmp_path, content):
    table = {"file": str(tmp_path / "table.csv"), "columns": {"liability": "AL"}}
    return study(tmp_path, content, plan={"valuation_rate": 0.05, "by_year": table})


def scenarios(tmp_path, content):
    returns = {
        "model": "scenarios",
        "file": str(tmp_path / "table.csv"),
        "columns": {"equity": "Equity"},
    }
    return study(tmp_path, content, returns=returns, simulation={})


def test_figures_by_year_are_sorted_and_recorded(tmp_path):
    result = by_year(tmp_path, BY_YEAR)
    assert result.study["plan"]["by_year"]["benefits"] == [5.5, 6, 6.5]
    assert result.answer.metrics["mean_fund"] == pytest.approx((105 + 3.5 - 6) * 1.05)
    assert "2030 as today" in " ".join(result.notes)
    assert run_study(result.study).answer.metrics == result.answer.metrics


def test_scenarios_in_any_order_and_in_percent(tmp_path):
    result = scenarios(tmp_path, SCENARIOS)
    assert result.answer.metrics["mean_fund"] == pytest.approx(100 / 1.05 * (1.025 + 0.945) / 2)
    assert "2 scenarios of 2 years, in percent" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (by_year, BY_YEAR.replace("2031", "2029"), "2030 is followed by 2032"),
        (by_year, BY_YEAR.replace("3,5", ""), "row 6 .* has no"),
        (scenarios, SCENARIOS.replace("b,1", "b,2"), 'year 2 of scenario "b" twice'),
        (scenarios, SCENARIOS.replace("b,1,20\n", ""), 'year 1 of scenario "b" not at all'),
        (scenarios, "scenario,year,Equity\na,1,1.05\na,2,0.9\nb,1,1.1\nb,2,1.02\n", "units"),
    ],
)
def test_a_table_with_a_fault_is_refused(tmp_path, read, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_bootstrap_of_a_history_is_recorded_without_its_file(tmp_path):
    history = {"file": str(tmp_path / "table.csv"), "columns": {"fund": "Fund"}}
    returns = {"model": "bootstrap", "history": history, "block_years": 2}
    result = study(
        tmp_path,
        "Year,Fund\n2001,10%\n2002,-5%\n2003,7%\n2004,8%\n",
        returns=returns,
        simulation={"seed": 5},
    )
    assert (result.seed, run_study(result.study).answer.metrics) == (5, result.answer.metrics)


def test_sweeps_and_sensitivity_at_a_horizon_and_by_simulation():
    rows = run_study(
        "projection",
        {"autocovariance": None, "sweep": {"horizon.years": [5, 20], "policy.rate_gain": [0, 240]}},
    ).answer.rows
    assert rows[3]["metrics"] == pytest.approx(run_study("projection").answer.metrics, rel=1e-11)
    changes = {
        "sensitivity.inputs": ["returns.log_sd"],
        "horizon.years": 20,
        "simulation.paths": 20_000,
    }
    simulated, exact = (
        run_study("thesis-simulation-check", changes | more).sensitivity.effects[0]
        for more in ({}, {"simulation": None})
    )
    assert simulated.elasticity == pytest.approx(exact.elasticity, rel=0.02)


def test_the_thesis_check_agrees_with_the_exact_figures():
    simulated, exact = (
        run_study("thesis-simulation-check", more).answer for more in ({}, {"simulation": None})
    )
    for name in ("mean_fund", "var_fund"):
        assert (
            abs(simulated.metrics[name] - exact.metrics[name]) < 3 * simulated.standard_errors[name]
        )


@pytest.mark.parametrize("name", ["thesis-simulation-check", "recovery-plan"])
def test_the_report_has_fan_charts_and_says_that_it_simulates(tmp_path, name):
    written = {
        path.name for path in write_report(run_study(name, {"simulation.paths": 400}), tmp_path)
    }
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    paid = "schedule.png" if name == "recovery-plan" else "contribution-fan.png"
    assert {"fund-fan.png", paid, "years.csv"} <= written
    assert ("random paths" in page, "with no simulation" in page) == (True, False)


@pytest.mark.parametrize(
    ("header", "form"), [("FY", "{}"), ("Plan year", "FY{}"), ("At", "{}-06-30"), ("Year", "{}/99")]
)
def test_a_column_of_years_is_found_under_any_name(tmp_path, header, form):
    content = BY_YEAR.replace("Year", header)
    for year in (2030, 2031, 2032):
        content = content.replace(str(year), form.format(year))
    assert by_year(tmp_path, content).study["plan"]["by_year"]["benefits"] == [5.5, 6, 6.5]


def test_years_in_fives_are_refused_and_unused_columns_are_named(tmp_path):
    with pytest.raises(InputError, match="2031 is followed by 2035"):
        by_year(tmp_path, BY_YEAR.replace("Year", "Plan year").replace("2032", "2035"))
    notes = by_year(tmp_path, BY_YEAR.replace("Payroll", "Covered pay")).notes
    assert any(note.endswith('not used: ["Covered pay"].') for note in notes)


def test_a_row_for_today_is_not_a_year_of_returns(tmp_path):
    with_today = scenarios(tmp_path, SCENARIOS + "a,0,0\nb,0,0\n")
    assert with_today.answer.metrics == scenarios(tmp_path, SCENARIOS).answer.metrics


def test_a_search_over_methods_and_a_sweep_of_recoveries_are_reported(tmp_path):
    search = {
        "policy": {"spread_period": 10, "method": {"choices": ["spread", "closed"]}},
        "optimize": {"minimize": "sd_contribution"},
        "simulation": {"paths": 200},
    }
    assert "amortize any unfunded" in as_text(study(tmp_path, "", **search))
    swept = {"policy": {}, "recover": {"years": 2}, "sweep": {"recover.limit": [0, 20]}}
    written = write_report(study(tmp_path, "", **swept), tmp_path / "out")
    assert "sweep-1.png" in {path.name for path in written}


@pytest.mark.parametrize(
    ("policy", "is_warned"),
    [
        ({"spread_period": 15}, False),
        ({"spread_period": 2}, True),
        ({"spread_period": 15, "method": "closed"}, False),
    ],
)
def test_a_lag_that_causes_swings_is_named(tmp_path, policy, is_warned):
    found = study(tmp_path, "", policy=policy | {"lag": 2}, simulation={"paths": 100})
    assert any("the lag" in text for text in found.warnings) == is_warned


def test_a_recovery_that_lets_the_fund_run_out_says_so(tmp_path):
    late = {"policy": {}, "recover": {"years": 20, "limit": 95}, "horizon": {"years": 20}}
    found = study(tmp_path, "", **late, returns={"model": "iid", "mean": 0.03, "sd": 0.1})
    assert "as if the fund could borrow" in found.warnings[0]


def test_a_bootstrap_has_a_report(tmp_path):
    returns = {"model": "bootstrap", "assets": {"fund": [0.1, -0.05, 0.2, 0.03]}, "block_years": 2}
    write_report(study(tmp_path, "", returns=returns, simulation={"paths": 100}), tmp_path / "out")
    assert "Yearly returns given" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
