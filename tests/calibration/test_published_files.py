"""Third-party files, read as they are published."""

import numpy as np
import pytest

from pensionopt.calibration import HistoryFile, read_history
from pensionopt.calibration.history._series import read_series
from pensionopt.models import InputError
from support.shared import shared_file
from support.tables import read_table

DAMODARAN = "damodaran_histretSP.xls", {"sheet": "Returns by year"}
FRENCH = "french_F-F_Research_Data_Factors.CSV", {"units": "percent"}
SHILLER = "shiller_sp500_monthly.csv", {"values": "prices"}
YAHOO = "yahoo_GSPC_daily_1927_2019.csv", {"values": "prices"}
CALPERS = "ppd_extract_12plans_2001_2020.csv", {"where": {"PlanName": "California PERF"}}


def source(published, header, **more):
    name, options = published
    return HistoryFile(file=shared_file(name), columns={"x": header}, **options, **more)


@pytest.mark.parametrize(
    ("published", "header", "more", "expected"),
    [
        (DAMODARAN, "S&P 500 (includes dividends)", {}, (1928, 2024, 0.094773, 0.189590)),
        (DAMODARAN, "3-month T.Bill", {}, (1928, 2024, 0.032594, 0.028607)),
        (DAMODARAN, "US T. Bond (10-year)", {}, (1928, 2024, 0.044031, 0.074520)),
        (DAMODARAN, "Inflation Rate", {}, (1928, 2024, 0.029922, 0.037915)),
        (FRENCH, "RF", {}, (1927, 2021, 0.032067, 0.029602)),
        (SHILLER, "SP500", {}, (1872, 2025, 0.047249, 0.178211)),
        (SHILLER, "Consumer Price Index", {"missing": [0]}, (1872, 2022, 0.020897, 0.055322)),
        (YAHOO, "Adj Close", {}, (1928, 2018, 0.054456, 0.193133)),
        (CALPERS, "InvestmentReturn_1yr", {}, (2001, 2020, 0.053604, 0.111105)),
    ],
)
def test_yearly_log_returns(published, header, more, expected):
    history = read_history(source(published, header, **more))
    logs = history.log_returns[:, 0]
    found = history.first, history.last, logs.mean(), logs.std(ddof=1)
    assert found == pytest.approx(expected, abs=1e-6)
    assert not history.warnings


def test_a_monthly_block_compounds_to_the_yearly_one():
    monthly, yearly = (read_history(source(FRENCH, "RF", block=n)).log_returns for n in (1, 2))
    np.testing.assert_allclose(monthly, yearly, atol=4e-4)


@pytest.mark.parametrize(
    ("name", "header", "count", "mean"),
    [
        ("fred_DGS10_daily.csv", "DGS10", 14573, 6.086771),
        (
            "bundesbank_de_svensson_beta0_daily.csv",
            "BBSIS.D.I.ZST.B0.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A",
            7064,
            2.892944,
        ),
    ],
)
def test_daily_yields(name, header, count, mean):
    (series,) = read_series(source((name, {"values": "yields"}), header)).series
    assert (series.frequency, len(series.values)) == ("daily", count)
    assert 100 * series.values.mean() == pytest.approx(mean, abs=1e-6)


def test_zeros_for_missing_are_noticed():
    with pytest.raises(InputError, match=r"1835.*missing = \[0\]"):
        read_history(source((SHILLER[0], {"values": "yields"}), "Long Interest Rate"))


def test_a_life_table_in_a_panel():
    path = shared_file("ssa_PerLifeTables_M_Hist_TR2020.csv")
    table = read_table(path, columns=["x", "q(x)"], where={"Year": 2017})
    assert table.numbers("x").tolist() == list(range(120))
    assert table.numbers("q(x)")[65] == 0.016013
