"""A scheme's rates from files, and a plan's tiers. The files are made up."""

import pytest

from support.command import run_json

STAFF = {"age": [30, 50], "service": [2, 20], "salary": [40, 60]}
TYPED = {"0": 0.2, "1": 0.1, "2": 0.1, "3": 0.1, "4": 0.1, "5": 0.04}


def run(folder, text="", settings=(), plan=None, **scheme):
    (folder / "rates.csv").write_text(text, encoding="utf-8")
    scheme |= {"accrual": "2%", "retirement_age": 65, "salary_growth": "3%"}
    study = {
        "plan": {"valuation_rate": "5%", "members": STAFF, "scheme": scheme, **(plan or {})},
        "mortality": {"makeham": {"a": 0.0005, "b": 0.00003, "c": 1.1}},
        "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
        "horizon": {"years": 3},
        "policy": {"spread_period": 10},
    }
    changes = [part for setting in settings for part in ("--set", setting)]
    return run_json(folder, study, *changes)


@pytest.mark.parametrize(
    ("text", "asked", "setting"),
    [
        ("Service,Rate\n0,0.2\n1-4,0.1\n5+,0.04\n", None, None),
        (
            "Exits\n\nYears of service;Rate (%)\nUnder 1;20,0\n1 to 4;10\n5 & up;4\n",
            None,
            None,
        ),
        ("yos,Exits per 1000\n0,200\n1-4,100\n5,40\n", None, None),
        ("Service,Rate\n0,20%\n1-4,10%\n5,4%\n", None, None),
        ("Service,Rate\n0,20\n1-4,10\n5,4\n", 'units = "percent"', "units=percent"),
        ("Service,Rate %\n0,0.2\n1-4,0.1\n5,0.04\n", '"fractions"', "units=fractions"),
        ("Service,Men,Women\n0,.3,.2\n1-4,.2,.1\n5,.1,.04\n", '"Women"', "columns.rate=Women"),
        ("Set,Service,q\nA,0,.2\nA,1-4,.1\nA,5,.04\nB,0,.5\n", "where.Set", "where.Set=A"),
    ],
)
def test_a_file_of_rates_gives_what_typing_them_does(tmp_path, text, asked, setting):
    typed = run(tmp_path, withdrawal_by_service=TYPED).json["plan"]
    source = {"withdrawal_by_service": {"file": "rates.csv"}}
    answer = run(tmp_path, text, **source)
    if asked:
        assert (answer.status, asked in " ".join(answer.err.split())) == (2, True)
        answer = run(tmp_path, text, [f"plan.scheme.withdrawal_by_service.{setting}"], **source)
    assert answer.json["plan"] == pytest.approx(typed, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Rate\n55,0.1\n60,\n65,1\n", 'row 3 of rates.csv has no "Rate"'),
        ("Age,Rate\n55,0.1\nlater,1\n", 'gives the age as "later"'),
        ("Age,Monthly rate\n55,0.01\n", "not of yearly rates"),
    ],
)
def test_a_faulty_file_of_rates_is_refused(tmp_path, text, message):
    answer = run(tmp_path, text, retirement_rates={"file": "rates.csv"})
    assert (answer.status, message in " ".join(answer.err.split())) == (2, True)


def test_a_tier_gives_only_what_differs_and_its_members_stay_out_of_the_result(tmp_path):
    tiers = {"tiers": [{"members": "rates.csv", "scheme": {"accrual": "1%"}}]}
    both = run(tmp_path, "Age,Service,Salary\n30,2,40\n50,20,60\n", plan=tiers).json
    assert both["plan"]["liability"] == pytest.approx(1.5 * run(tmp_path).json["plan"]["liability"])
    assert both["study"]["plan"]["tiers"][0]["members"] == {"file": str(tmp_path / "rates.csv")}


def test_a_valuation_date_is_recorded_and_sets_the_year(tmp_path):
    staff = "Date of birth,Date of hire,Salary\n1985-03-14,2012-09-01,48000\n"
    settings = ["plan.members=rates.csv", "plan.valuation_date=2024-12-31"]
    result = run(tmp_path, staff, settings).json
    assert result["study"]["plan"]["valuation_date"] == "2024-12-31"
    assert result["plan"]["year"] == 2024
    assert run_json(tmp_path, result["study"]).json["plan"] == result["plan"]


def test_fringe_benefits_beside_salaries_are_warned_of_and_not_valued(tmp_path):
    staff = "Age,Service,Salary,Benefits\n30,2,40,4\n50,20,60,6\n"
    result = run(tmp_path, staff, ["plan.members=rates.csv"]).json
    assert result["plan"] == run(tmp_path).json["plan"]
    assert '"Benefits"' in " ".join(result["warnings"])
