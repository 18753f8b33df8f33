"""A liability that follows a rate in a file of made-up scenarios."""

import numpy as np
import pytest
import xlsxwriter

from pensionopt.calibration import ScenarioFile, read_scenarios
from pensionopt.models import InputError, ScenarioReturns
from pensionopt.studies import run_study

RANDOM = np.random.default_rng(2)
PATHS, YEARS = 12, 3
MOVES = RANDOM.normal(0, 0.008, (PATHS, YEARS)).round(4)
RATES = 0.04 + np.pad(MOVES.cumsum(axis=1), ((0, 0), (1, 0)))
SHORT = RATES / 2 + 0.001 * np.arange(YEARS + 1)
BOND = np.expm1(RATES[:, :-1] - 6 * MOVES)
BLANK = np.full((PATHS, 1), "", dtype=object)
FLOWS = np.array([10, 10, 10, 10, 10, 10, 10, 100.0])


@pytest.fixture
def write(tmp_path):
    def write(first=1, period="Year", **columns):
        lines = [",".join(["Scenario", period, *columns])]
        for path, year in np.ndindex(next(iter(columns.values())).shape):
            cells = [path + 1, year + first, *(one[path, year] for one in columns.values())]
            lines.append(",".join(map(str, cells)))
        (tmp_path / "paths.csv").write_text("\n".join(lines), encoding="utf-8")
        return {"file": str(tmp_path / "paths.csv")}

    return write


def rates_read(keys, header="Yield", **more):
    found = read_scenarios(ScenarioFile(**keys, factors={"y": header}, **more))
    np.testing.assert_allclose(found.returns.assets["fund"], BOND, atol=1e-12)
    assert not found.warnings
    return found.returns.factors["y"]


def study(keys, series="Yield", years=2, **policy):
    market = {"curve": "flat"} | ({"series": series} if series else {})
    return {
        "plan": {
            "valuation_rate": 0.04,
            "cash_flows": list(FLOWS),
            "assets": 120,
            "market": market,
        },
        "returns": {"model": "scenarios", **keys},
        "policy": {"spread_factor": 0.3, **policy},
        "horizon": {"years": years},
        "simulation": {},
    }


def assert_as_by_hand(metrics, years, rates=RATES, gain=0, rows=slice(None)):
    fund = np.full(PATHS, 120.0)
    for year in range(years + 1):
        terms = np.arange(len(FLOWS) - year)
        liability = np.exp(-np.outer(rates[:, year] - rates[:, 0], terms)) @ (
            FLOWS[year:] / 1.04**terms
        )
        paid = 0.3 * (liability - fund) + gain * np.expm1(0.02 - SHORT[:, year])
        if year < years:
            fund = (fund + paid - FLOWS[year]) * (1 + BOND[:, year])
    right = {"liability": liability, "contribution": paid, "surplus": fund - liability}
    for name, values in right.items():
        assert metrics[f"mean_{name}"] == pytest.approx(values[rows].mean(), rel=1e-10)
        assert metrics[f"sd_{name}"] == pytest.approx(values[rows].std(ddof=1), rel=1e-10)


@pytest.mark.parametrize(
    ("series", "keys"),
    [
        ("Yield", {}),
        ("long", {"factors": {"long": "Yield"}}),
        ("Yield", {"factors": {"long": "Yield"}}),
        (None, {"short_rate_column": "Yield"}),
        ("Yield", {"short_rate_column": "Yield"}),
    ],
)
def test_each_way_to_name_the_rate(write, series, keys):
    result = run_study(study(write(Bond=BOND, Yield=100 * RATES[:, :-1]) | keys, series))
    assert_as_by_hand(result.answer.metrics, 2)
    assert not any("not used" in note for note in result.notes)


def test_a_rate_gain_reads_the_short_rate_and_the_liability_its_own(write):
    keys = write(Bond=BOND, Cash=SHORT[:, :-1], Yield=RATES[:, :-1]) | {"short_rate_column": "Cash"}
    for series, rates in (("Yield", RATES), (None, SHORT)):
        asked = study(keys | {"columns": {"b": "Bond"}}, series, rate_gain=50, reference_rate=0.02)
        assert_as_by_hand(run_study(asked).answer.metrics, 2, rates, gain=50)


@pytest.mark.parametrize("more", [{}, {"short_rate_column": "Yield"}])
def test_the_hedge_ratio_is_the_ratio_of_money_durations(write, more):
    keys = write(Bond=BOND, Yield=RATES[:, :-1]) | more
    lost = FLOWS @ (np.arange(8) / 1.04 ** np.arange(8))
    assert run_study(study(keys)).answer.metrics["hedge_ratio"] == pytest.approx(120 * 6 / lost)


def test_a_search_meets_a_limit_on_the_hedge(write):
    keys = write(Bond=BOND, Cash=np.full_like(BOND, 0.02), Yield=RATES[:, :-1])
    keys["columns"] = {"bond": "Bond", "cash": "Cash"}
    asked = study(keys, weights={"bond": {"min": 0, "max": 1}, "cash": "rest"})
    asked["optimize"] = {"minimize": "sd_surplus", "subject_to": ["hedge_ratio <= 0.5"]}
    answer = run_study(asked).answer
    lost = FLOWS @ (np.arange(8) / 1.04 ** np.arange(8))
    assert answer.to_dict()["policy"]["weights"]["bond"] == pytest.approx(lost / 1440, abs=0.005)


@pytest.mark.parametrize(
    ("first", "returns"),
    [(0, [BLANK, BOND]), (0, [np.zeros((PATHS, 1)), BOND]), (1, [BOND, BLANK])],
)
def test_a_row_with_rates_alone_is_used(write, first, returns):
    np.testing.assert_allclose(rates_read(write(first, R=np.hstack(returns), Yield=RATES)), RATES)


def test_prices_and_months(write):
    index = np.hstack([np.ones((PATHS, 1)), 1 + BOND]).cumprod(axis=1)
    np.testing.assert_allclose(rates_read(write(0, R=index, Yield=RATES), values="prices"), RATES)
    monthly = np.hstack([BLANK, (1 + BOND).repeat(12, axis=1) ** (1 / 12) - 1])
    rates = np.array([np.interp(np.arange(37) / 12, np.arange(4), path) for path in RATES])
    np.testing.assert_allclose(rates_read(write(0, "Month", R=monthly, Yield=rates)), RATES)


@pytest.mark.parametrize(("first", "count"), [(0, 4), (1, 4), (1, 3)])
def test_a_sheet_of_rates(tmp_path, first, count):
    with xlsxwriter.Workbook(tmp_path / "paths.xlsx") as book:
        for name, start, values in (("Yield", first, RATES[:, :count]), ("Bond", 1, BOND)):
            sheet = book.add_worksheet(name)
            labels = [f"Year {start + k}" for k in range(values.shape[1])]
            sheet.write_row(0, 0, ["Scenario", *labels])
            for path, row in enumerate(values, 1):
                sheet.write_row(path, 0, [path, *row])
    keys = {"file": str(tmp_path / "paths.xlsx")}
    np.testing.assert_allclose(rates_read(keys), RATES[:, :count])
    assert_as_by_hand(run_study(study(keys)).answer.metrics, 2)


def test_rates_at_the_end_of_the_year_are_asked_about(write):
    keys = write(R=BOND, Yield=RATES[:, 1:])
    with pytest.raises(InputError, match='rate_timing = "end"'):
        rates_read(keys)
    with pytest.raises(InputError, match="rate_today = "):
        rates_read(keys, rate_timing="end")
    np.testing.assert_allclose(rates_read(keys, rate_timing="end", rate_today="4%"), RATES)
    keys = write(R=BOND, Yield_end=RATES[:, 1:])
    np.testing.assert_allclose(rates_read(keys, "Yield_end", rate_today="4%"), RATES)


def test_a_row_for_today_before_opening_rates(write):
    keys = write(0, R=np.hstack([BLANK, BOND]), Yield=RATES[:, [0, 0, 1, 2]])
    with pytest.raises(InputError, match="rate_timing"):
        rates_read(keys)
    np.testing.assert_allclose(rates_read(keys, rate_timing="start"), RATES[:, :-1])


@pytest.mark.parametrize(
    ("units", "own", "scales"),
    [("fraction", "percent", (1, 100)), ("percent", "fraction", (100, 1))],
)
def test_rates_in_another_unit_than_the_returns(write, units, own, scales):
    keys = write(R=scales[0] * BOND, Yield=scales[1] * RATES[:, :-1]) | {"units": units}
    with pytest.raises(InputError, match=f'rate_units = "{own}"'):
        rates_read(keys)
    np.testing.assert_allclose(rates_read(keys, rate_units=own), RATES[:, :-1])


def test_bad_input_names_its_cause(write):
    keys = write(Bond=BOND, Yield=RATES[:, :-1])
    with pytest.raises(InputError, match=r'plan\.market\.series.*"Yield"'):
        run_study(study(keys, "Yeild"))
    with pytest.raises(InputError, match="no interest rate"):
        run_study(study(keys | {"columns": {"bond": "Bond"}}, None))
    with pytest.raises(InputError, match=r"factors\.y.*3 or 4 rates"):
        ScenarioReturns(assets={"bond": BOND}, factors={"y": RATES[:, :2]})
    assert "last-rate-held" in run_study(study(keys, years=3)).warning_codes


def test_the_last_years_move_is_used_where_the_file_gives_it(write):
    keys = write(Bond=np.hstack([BOND, BLANK]), Cash=SHORT, Yield=RATES)
    keys["short_rate_column"] = "Cash"
    result = run_study(study(keys, years=3, rate_gain=50, reference_rate=0.02))
    assert_as_by_hand(result.answer.metrics, 3, gain=50)
    assert "last-rate-held" not in result.warning_codes


def test_a_sweep_does_not_take_the_rate_for_an_asset(write):
    asked = study(write(Bond=BOND, Yield=RATES[:, :-1])) | {"sweep": {"horizon.years": [1, 2]}}
    result = run_study(asked)
    for years, row in enumerate(result.to_dict()["rows"], 1):
        assert_as_by_hand(row["metrics"], years)
    assert years == 2
    assert not any("not used" in note for note in result.notes)
