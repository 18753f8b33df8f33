"""A yield fitted beside returns. The data are made up, but for the two published files."""

import tomllib

import numpy as np
import pytest

from pensionopt.calibration import HistoryFile, fit_returns, read_history
from pensionopt.models import InputError
from pensionopt.models.values import codes_of
from pensionopt.studies import run_study
from support.command import pensionopt
from support.shared import shared_file

RANDOM = np.random.default_rng(5)
YEARS = np.arange(1961, 2021)
YIELDS = np.full(61, 0.05)  # At the end of 1960, and of each year.
for _year in range(60):
    YIELDS[_year + 1] = 0.05 + 0.8 * (YIELDS[_year] - 0.05) + RANDOM.normal(0, 0.008)
BOND = YIELDS[:-1] - 9 * np.diff(YIELDS) + RANDOM.normal(0, 0.005, 60)
EQUITY = RANDOM.normal(0.07, 0.15, 60)
NAMES = {"columns": {"equity": "Stocks", "bond": "Bonds"}, "factors": {"yield": "#4"}}


@pytest.fixture
def write(tmp_path):
    def write(yields=YIELDS[1:], header="Yield", rows=None):
        rows = rows or zip(YEARS, np.expm1(EQUITY), np.expm1(BOND), yields, strict=True)
        lines = [f"Date,Stocks,Bonds,{header}", *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "history.csv").write_text("\n".join(lines), encoding="utf-8")
        return {"file": str(tmp_path / "history.csv"), **NAMES}

    return write


def read(keys, **more):
    return read_history(HistoryFile(**keys, **more))


def study(returns, **horizon):
    market = {"curve": "flat", "series": "yield"}
    return {
        "plan": {"valuation_rate": "4%", "cash_flows": [0] * 9 + [100], "market": market},
        "returns": returns,
        "policy": {"spread_period": 5, "weights": {"bond": 1}},
        "horizon": {"years": 1, **horizon},
    }


def test_the_fit_is_that_of_statsmodels(write):
    from statsmodels.tsa.api import VAR

    fit = fit_returns(read(write(100 * YIELDS[1:])), "var")
    right = VAR(np.column_stack([EQUITY, BOND, YIELDS[1:]])).fit(1)
    slopes, shocks = fit.returns._equations()
    np.testing.assert_allclose(slopes, right.coefs[0], atol=1e-10)
    np.testing.assert_allclose(shocks @ shocks.T, right.sigma_u, atol=1e-12)
    assert fit.returns.factors["yield"].mean == pytest.approx(YIELDS[1:].mean())
    assert fit.standard_errors["factors.yield.lags.yield"] == pytest.approx(right.stderr[3, 2])
    assert f"{YIELDS[-1]:.2%}" in fit.notes[0]
    assert not fit.warnings


@pytest.mark.parametrize("timing", ["start", "end"])
def test_months_give_the_yield_at_the_end_of_each_year(write, timing):
    rows = []
    for k, year in enumerate(YEARS):
        path = np.linspace(YIELDS[k], YIELDS[k + 1], 13)[timing == "end" :]
        returns = np.expm1([EQUITY[k] / 12, BOND[k] / 12])
        rows += [(f"{year}-{month + 1:02}", *returns, path[month]) for month in range(12)]
    history = read(write(rows=rows), rate_timing=timing, first_year=1970, last_year=2010)
    np.testing.assert_allclose(history.factors["yield"], YIELDS[10:51])
    np.testing.assert_allclose(history.log_returns[:, 1], BOND[9:50])


def test_daily_yields_from_another_file(write, tmp_path):
    days = np.arange("1990-01-01", "2000-06-01", dtype="datetime64[D]")
    levels = YIELDS[days.astype("datetime64[Y]").astype(int) + 10]
    is_last = (days + 1).astype("datetime64[Y]") > days
    lines = map("{},{}".format, days, 100 * levels + np.where(is_last, 0, 0.3))
    (tmp_path / "daily.csv").write_text("\n".join(["Date,Long", *lines]), encoding="utf-8")
    keys = write() | {"factors": {"yield": "Long"}, "units": "fraction"}
    history = read(keys, factors_from={"file": tmp_path / "daily.csv"})
    np.testing.assert_allclose(history.factors["yield"], YIELDS[30:40])
    np.testing.assert_allclose(history.log_returns[:, 1], BOND[29:39])


def test_opening_yields_are_noticed_and_the_remedy_aligns_them(write):
    (warning,) = read(write(YIELDS[:-1])).warnings
    assert warning.code == "yield-timing"
    assert 'rate_timing = "start"' in warning
    stated = read(write(YIELDS[:-1]), rate_timing="start")
    for history in (stated, read(write(YIELDS[:-1], "Yield at start of year"))):
        np.testing.assert_allclose(history.factors["yield"], YIELDS[1:-1])
        assert (history.last, history.warnings) == (2019, ())
    assert codes_of(read(write(), rate_timing="start").warnings) == ["yield-timing"]


def test_percent_taken_for_fractions_is_named(write):
    keys = write(100 * YIELDS[1:]) | {"units": "fraction"}
    with pytest.raises(InputError, match=r'percent were taken for fractions.*rate_units = "perc'):
        read(keys)
    np.testing.assert_allclose(read(keys, rate_units="percent").factors["yield"], YIELDS[1:])


def test_a_trending_yield_is_fitted_with_a_stated_persistence(write):
    from statsmodels.api import OLS, add_constant

    yields = YIELDS[1:] / 10 + 0.01 * 1.04 ** np.arange(60)
    history = read(write(yields))
    with pytest.raises(InputError, match=r"persistence = 0\.95"):
        fit_returns(history, "var")
    model = fit_returns(history, "var", persistence=0.95).returns
    assert model.factors["yield"].lags == {"yield": 0.95}
    # The likelihood factors into the yield's surprise, and the returns given that.
    given = np.column_stack([EQUITY[:-1], BOND[:-1], yields[:-1], yields[1:] - 0.95 * yields[:-1]])
    right = OLS(BOND[1:], add_constant(given)).fit().params[1:4]
    np.testing.assert_allclose(list(model.assets["bond"].lags.values()), right, atol=1e-9)


def test_a_study_follows_the_yield_from_today(write):
    returns = {"model": "var", "history": write(), "persistence": 0.8}
    result = run_study(study(returns, short_rate="2%"))
    metrics, fitted = result.answer.metrics, result.fit.returns.factors["yield"]
    move = 0.2 * (fitted.mean - 0.02)
    right = 100 / 1.04**8 * np.exp(-8 * move + (8 * fitted.shock) ** 2 / 2)
    assert metrics["mean_liability"] == pytest.approx(right)
    assert metrics["hedge_ratio"] == pytest.approx(1, abs=0.03)  # Both durations are 9.


def test_the_command_prints_the_table_that_a_study_fits(write):
    keys = write()
    flags = ["--model=var", "--column", "equity=Stocks", "bond=Bonds", "--factor", "yield=Yield"]
    pasted = tomllib.loads(pensionopt("fit", keys["file"], *flags).out)["returns"]
    tables = pasted, {"model": "var", "history": keys}
    one, other = (run_study(study(table)).answer.metrics["sd_surplus"] for table in tables)
    assert one == pytest.approx(other, rel=1e-4)


def test_what_would_ignore_or_scramble_a_factor_is_refused(write):
    with pytest.raises(InputError, match=r'history\.factors.*model = "var"'):
        run_study(study({"model": "assets", "history": write()}))
    with pytest.raises(InputError, match=r"uncertainty.*different decades"):
        run_study(study({"model": "var", "history": write()}) | {"uncertainty": {}})
    with pytest.raises(InputError, match=r"factors\.yield.*constant"):
        fit_returns(read(write([0.04] * 60)), "var")


def test_published_yields():
    shiller = HistoryFile(
        file=shared_file("shiller_sp500_monthly.csv"),
        columns={"equity": "SP500"},
        values="prices",
        factors={"yield": "Long Interest Rate"},
        first_year=1980,
        last_year=1981,
    )
    assert read_history(shiller).factors["yield"] == pytest.approx([0.1284, 0.1372])
    damodaran = HistoryFile(
        file=shared_file("damodaran_histretSP.xls"),
        sheet="Returns by year",
        columns={"bond": "US T. Bond (10-year)"},
        factors_from={"sheet": "T. Bond yield & return"},
        factors={"yield": "T.Bond rate"},
    )
    ((*_, correlation),) = fit_returns(read_history(damodaran), "var").table["correlations"]
    assert correlation < -0.95
