"""Texas TRS at 31 August 2024, valued from its published grids with no calibration."""

import csv

import pytest

from support.command import run_json
from support.shared import ROOT, shared_file

# Gabriel, Roeder, Smith & Company's valuation, in $ billion and as a share of pay.
PUBLISHED = {"active": 128.360, "retired": 133.928, "normal_cost": 0.121}
SHORT_SERVICE = ["1", "2", "3", "4", "5-9", "10-14"]
LONG_SERVICE = ["15-19", "20-24", "25-29", "30-34", "35-39"]
OLDER, NEWER = {"points": 80}, {"points": 80, "age": 62}


def texas(name, **keys):
    return {"file": str(shared_file(f"plans/texas-trs-2024/{name}.csv")), **keys}


def grids_without(columns):
    return {
        "headcount": texas("active_counts", ignore=columns),
        "salary": texas("active_pay", ignore=columns),
    }


def later_withdrawal(full_pension_age):
    """The plan gives these by the years until a full pension, and pensionopt takes them by age."""
    with shared_file("plans/texas-trs-2024/termination_rates.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["lookup_type"] == "years_from_nr"]
    return {full_pension_age - int(row["lookup_value"]): float(row["term_rate"]) for row in rows}


def study(older_rule, newer_rule):
    scheme = {
        "accrual": "2.3%",
        "final_average_years": 5,
        "payments_per_year": 12,
        "retirement_age": 65,
        "unreduced": newer_rule,
        "vesting_years": 5,
        "refund": {"rate": "8.25%", "interest": "2%"},
        "salary_growth_by_service": texas("salary_scale"),
        "withdrawal_by_service": texas(
            "termination_rates", where={"lookup_type": "yos"}, columns={"service": "lookup_value"}
        ),
        "withdrawal": later_withdrawal(62),
        "retirement_rates": texas("retirement_rates", where={"retire_type": "normal"}),
        "early_retirement_rates": texas("retirement_rates", where={"retire_type": "early"}),
        "early_retirement_factors": texas("early_retirement_factors"),
    }
    newer = grids_without(LONG_SERVICE) | {"pensioners": texas("annuitants")}
    older = {"members": grids_without(SHORT_SERVICE), "scheme": {"unreduced": older_rule}}
    return {
        "plan": {
            "year": 2024,
            "valuation_rate": "7%",
            "growth": "2.9%",
            "female_share": "75%",
            "members": newer,
            "tiers": [older],
            "scheme": scheme,
        },
        "mortality": texas(
            "mortality_estimated", improvement=texas("mortality_improvement", base_year=2010)
        ),
        "returns": {"model": "iid", "mean": "7%", "sd": "12%"},
        "horizon": {"years": 30},
        "policy": {"spread_period": 20},
    }


@pytest.mark.parametrize("rules", [(OLDER, NEWER), (OLDER, OLDER), (NEWER, NEWER)])
def test_the_manual_gives_what_comes_out(tmp_path, rules):
    valued = run_json(tmp_path, study(*rules)).json["valuation"]["entry-age-normal"]
    assert valued["payroll"] == pytest.approx(57_484_854_916)
    found = {status: valued[f"liability_{status}"] / 1e9 for status in ("active", "retired")}
    found["normal_cost"] = valued["normal_cost"] / valued["payroll"]
    cells = []
    for name, value in found.items():
        shown = f"{value:.2%}" if name == "normal_cost" else f"{value:.1f}"
        cells.append(f"{shown} ({value / PUBLISHED[name] - 1:+.1%})")
    assert " | ".join(cells) in (ROOT / "docs/methods/published-plans.md").read_text(
        encoding="utf-8"
    )
