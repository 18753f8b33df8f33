"""Staff lists and histories here are made up, but for the files that are named as shared."""

import numpy as np
import pytest

from pensionopt.calibration import MemberFile, MemberGrids, read_members
from pensionopt.models import InputError
from pensionopt.studies import run_study
from support.command import pensionopt
from support.shared import shared_file

STAFF = (
    "Staff at 1 "
    'January\n\nName,AGE,Service,Pay,Pension\nA,40,10,"50,000.00",\nB,30.5,2,"32,000.00",\nC,70,,,"9,000.00"\n'
)
HEADCOUNT = "Age;0-4;5-9;Total\n25-29;3;;3\n30-34;2;4;6\nTotal;5;4;9\n"
SALARY = "Age;0-4;5-9\n25-29;100;\n30-34;110;150\n"


def listed(tmp_path, content):
    (tmp_path / "staff.csv").write_text(content, encoding="utf-8")
    return read_members(MemberFile(file="staff.csv", columns={"salary": "Pay"}), tmp_path)


def gridded(tmp_path, salary, **keys):
    for name, content in (("n.csv", HEADCOUNT), ("s.csv", salary)):
        (tmp_path / name).write_text(content, encoding="utf-8")
    return read_members(
        MemberGrids(headcount={"file": "n.csv"}, salary={"file": "s.csv"}, **keys), tmp_path
    )


def test_a_list_with_pensioners(tmp_path):
    read = listed(tmp_path, STAFF)
    assert (
        read.members.salaries[40, 30],
        read.members.salaries[31, 29],
        read.members.pensions[70],
    ) == (50_000, 16_000, 9000)
    assert "2 members at work, with salaries of 82,000; and 1 pensioners" in read.notes[-1]


def test_grids_with_bands_and_totals(tmp_path):
    salaries = gridded(tmp_path, SALARY, spread_bands=False).members.salaries
    assert (salaries[27, 25], salaries[32, 30], salaries[32, 25], salaries.sum()) == (
        300,
        220,
        600,
        1120,
    )


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (listed, STAFF.replace("40,10", "40,"), "row 4 .* no service"),
        (listed, STAFF.replace("40,10", "40,120"), "row 4 .* 120 years of service"),
        (listed, STAFF.replace('"9,000.00"', ""), "row 6 .* neither"),
        (listed, STAFF.replace("Pension", "Spouse pension"), "columns.pension"),
        (gridded, SALARY.replace("150", ""), "age 30-34 with service of 5-9"),
        (gridded, SALARY.replace("5-9", "long"), "not an age or a length of service"),
    ],
)
def test_a_fault_is_named(tmp_path, read, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_the_florida_grids_with_a_real_life_table():
    counts, salaries = (shared_file(f"frs_regular_{name}.csv") for name in ("headcount", "salary"))
    changes = {
        "plan.members": {"headcount": str(counts), "salary": str(salaries)},
        "plan.scheme": {
            "accrual": "1.6%",
            "retirement_age": 65,
            "salary_growth": "4%",
            "deaths_in_service": False,
        },
        "plan.assets": None,
        "mortality": {"file": str(shared_file("soa_t3400_PubG2010_male_retiree.xml"))},
    }
    result = run_study("staff-list", changes)
    first, second = (
        np.nan_to_num(np.genfromtxt(path, delimiter=",", skip_header=1))
        for path in (counts, salaries)
    )
    payroll = (first * second)[first[:, 0] < 65, 1:].sum()
    assert result.to_dict()["valuation"]["entry-age-normal"]["payroll"] == pytest.approx(payroll)
    assert run_study(result.study).answer.metrics == result.answer.metrics


def test_the_preset_is_the_model_plan_and_a_sweep_revalues_it():
    changes = {
        "plan": {"preset": "huang-cairns", "valuation_rate": 0.02},
        "sweep": {"plan.valuation_rate": [0.02, 0.06]},
    }
    rows = run_study("fixed-policy", changes).answer.rows
    assert [
        round(row["plan"][name], 2) for row in rows for name in ("liability", "normal_cost")
    ] == [644.87, 27.36, 440.85, 15.05]
    assert rows[0]["metrics"] == pytest.approx(run_study("fixed-policy").answer.metrics)


def test_a_changing_membership_needs_a_horizon():
    finished = pensionopt("run", "staff-list", "--set", "horizon=")
    assert (finished.status, "stationary" in finished.err) == (2, True)


def test_a_longer_history_gives_a_narrower_range_around_the_true_optimum(tmp_path):
    def interval(years):
        returns = np.random.default_rng(0).normal(size=years)
        returns = 0.05 + 0.15 * (returns - returns.mean()) / returns.std(ddof=1)
        (tmp_path / "r.csv").write_text(
            "Year,R\n" + "".join(f"{1500 + k},{100 * r:.4f}%\n" for k, r in enumerate(returns))
        )
        history = {
            "model": "iid",
            "history": {"file": str(tmp_path / "r.csv"), "columns": {"fund": "R"}},
        }
        result = run_study(
            "spread-period", {"returns": history, "uncertainty": {"samples": 40, "seed": 3}}
        )
        assert run_study(result.study).to_dict()["uncertainty"] == result.to_dict()["uncertainty"]
        return result.uncertainty.intervals.values()

    (short, short_risk), (long, long_risk) = interval(50), interval(500)
    true = run_study("spread-period", {"returns.sd": 0.15}).answer.policy.spread_period
    assert short.low < long.low < true < long.high
    assert short_risk.low < long_risk.low < long_risk.high < short_risk.high
    assert long.estimate == pytest.approx(true, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        ("age,service,Pay,status\n30,5,400,Active\n50,20,600,Terminated\n", '"Terminated" were'),
        ("id,age,service,Pay\n1,30,5,400\n1,30,5,400\n2,50,20,600\n", 'repeats ["1"]'),
        (
            "age,service,Pay,Pension\n30,5,400,\n50,20,600,\nn/a,10,,500\n",
            "row 4",
        ),
    ],
)
def test_doubtful_rows_of_a_list_are_warned_of(tmp_path, content, phrase):
    assert phrase in " ".join(listed(tmp_path, content).warnings)


def test_a_column_that_may_be_a_count_is_asked_about(tmp_path):
    with pytest.raises(InputError, match=r'columns\.count = "Number"'):
        listed(tmp_path, "age,service,Pay,Number\n30,5,400,100\n50,20,600,200\n")
    numbered = listed(tmp_path, "No.,age,service,Pay\n1,30,5,400\n2,50,20,600\n")
    assert (numbered.members.counts.sum(), numbered.warnings) == (2, ())


def test_a_grid_of_total_salaries_is_warned_of(tmp_path):
    assert not gridded(tmp_path, SALARY).warnings
    assert (
        "as totals would"
        in gridded(tmp_path, "Age;0-4;5-9\n25-29;300;\n30-34;220;480\n").warnings[0]
    )
