"""`pensionopt fit`, on published files and on small ones with known answers."""

import shlex
import tomllib

import numpy as np
import pytest

from pensionopt.studies.file._tables import RETURN_MODELS
from support.command import pensionopt, run_json
from support.shared import shared_file

DAMODARAN = "damodaran_histretSP.xls --sheet 'Returns by year' --column"
FRENCH = "french_F-F_Research_Data_Factors.CSV --column"
SHILLER = "shiller_sp500_monthly.csv --values prices --column"
YAHOO = "yahoo_GSPC_daily_1927_2019.csv --values prices --column"
CALPERS = "ppd_extract_12plans_2001_2020.csv --where 'PlanName=California PERF' --column"
BETA = "BBSIS.D.I.ZST.B0.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A"


def fit(path, flags):
    return pensionopt("fit", path, *shlex.split(flags))


def published(command):
    name, _, flags = command.partition(" ")
    done = fit(shared_file(name), f"{flags} --model iid --json")
    assert done.status == 0, done.err
    (sample,) = done.json["sample"].values()
    return sample, done.json["warnings"]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (f"{DAMODARAN} 'S&P 500 (includes dividends)'", (97, 1928, 2024, 0.094773, 0.18959)),
        (f"{DAMODARAN} '3-month T.Bill'", (97, 1928, 2024, 0.032594, 0.028607)),
        (f"{DAMODARAN} 'US T. Bond (10-year)'", (97, 1928, 2024, 0.044031, 0.07452)),
        (f"{DAMODARAN} 'Inflation Rate'", (97, 1928, 2024, 0.029922, 0.037915)),
        (f"{SHILLER} SP500", (1866, 1872, 2025, 0.047249, 0.178211)),
        (f"{SHILLER} 'Consumer Price Index'", (1833, 1872, 2022, 0.020897, 0.055322)),
        (
            f"{SHILLER} SP500 --dividends Dividend --missing 0",
            (1830, 1872, 2022, 0.087039, 0.175814),
        ),
        (f"{FRENCH} RF", (95, 1927, 2021, 0.032067, 0.029602)),
        (f"{FRENCH} Mkt-RF --excess-over RF", (95, 1927, 2021, 0.09751, 0.193447)),
        (f"{FRENCH} Mkt-RF --excess-over RF --block 1", (1146, 1927, 2021, 0.097505, 0.193439)),
        (f"{YAHOO} 'Adj Close'", (23092, 1928, 2018, 0.054456, 0.193133)),
        (f"{CALPERS} InvestmentReturn_1yr", (20, 2001, 2020, 0.053604, 0.111105)),
    ],
)
def test_published_returns_and_prices(command, expected):
    sample, warnings = published(command)
    found = [sample[key] for key in ("usable_rows", "first", "last", "mean_log", "sd_log")]
    assert found == pytest.approx(expected, abs=1e-6)
    assert sample["years"] == expected[2] - expected[1] + 1
    assert any("--missing 0" in warning for warning in warnings) == ("Consumer" in command)


@pytest.mark.parametrize(
    ("command", "rows", "levels"),
    [
        (
            "fred_DGS10_daily.csv --column DGS10",
            [14573, 651, "1962-01-02", "2020-05-08"],
            [6.086771, 2.915965, 0.54, 15.84],
        ),
        (
            f"bundesbank_de_svensson_beta0_daily.csv --column {BETA}",
            [7064, 3108, "1997-08-07", "2025-06-06"],
            [2.892944, 2.458462, 0.0001, 9.1231],
        ),
    ],
)
def test_published_yields(command, rows, levels):
    sample, _ = published(f"{command} --values yields")
    assert [sample[k] for k in ("usable_rows", "missing_rows", "first_date", "last_date")] == rows
    found = [100 * sample[f"{key}_level"] for key in ("mean", "sd", "min", "max")]
    assert found == pytest.approx(levels, abs=1e-6)


@pytest.fixture
def market(tmp_path):
    """A file of 40 years, and its returns: two risky assets, cash and inflation."""
    returns = np.random.default_rng(2).normal(0.04, [0.15, 0.07, 0.02, 0.03], (40, 4))
    figures = np.c_[returns, 100 * np.cumprod(1 + returns[:, 3]), np.log1p(returns[:, 0])]
    rows = [",".join(map(str, [1980 + k, *row])) for k, row in enumerate(figures.tolist())]
    path = tmp_path / "market.csv"
    path.write_text("\n".join(['Year,S,"B, 2015=100",C,I,CPI,ln S', *rows]), encoding="utf-8")
    return path, returns


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("S --inflation I", lambda r: np.log((1 + r[:, 0]) / (1 + r[:, 3]))),
        ("S --price-index CPI", lambda r: np.log((1 + r[1:, 0]) / (1 + r[1:, 3]))),
        (
            "S --price-index CPI --first-year 1990",
            lambda r: np.log((1 + r[10:, 0]) / (1 + r[10:, 3])),
        ),
        ("CPI --values prices --inflation C", lambda r: np.log((1 + r[1:, 3]) / (1 + r[1:, 2]))),
        ("e=S --column C --excess-over e=C", lambda r: np.log1p(r[:, 0] + r[:, 2])),
        ("'ln S' --values log-returns", lambda r: np.log1p(r[:, 0])),
        ("'B, 2015=100'", lambda r: np.log1p(r[:, 1])),
        ("'b=B, 2015=100' S", lambda r: np.log1p(r[:, 1])),
    ],
)
def test_adjusted_returns(market, flags, expected):
    done = fit(market[0], f"--model assets --json --units fraction --column {flags}")
    sample, logs = next(iter(done.json["sample"].values())), expected(market[1])
    found = sample["years"], sample["mean_log"], sample["sd_log"]
    assert found == pytest.approx((len(logs), logs.mean(), logs.std(ddof=1)))


@pytest.mark.parametrize(
    "flags",
    [
        "arma --column S --order 1,1",
        "var --column 'a\"\n[x]\x1b.=S' --column c=C --short-rate c",
        "three-asset --column cash=C equity=S bond=#3 --mixing log-linear",
    ],
)
def test_the_text_is_the_table_to_paste(market, flags):
    text, record = (fit(market[0], f"--model {flags} {more}") for more in ("", "--json"))
    (table,) = tomllib.loads(text.out).values()
    pasted, exact = (RETURN_MODELS[t["model"]](**t) for t in (table, record.json["returns"]))
    assert pasted.asset_names == exact.asset_names
    np.testing.assert_allclose(pasted._state_space().means, exact._state_space().means, atol=1e-6)
    assert text.out.count("  # ± ") == len(record.json["standard_errors"])
    assert "\x1b" not in text.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("S --units percent", "Set --units fraction"),
        ("S --order 1,1", "--order 1,1: --model iid would ignore this"),
        ("S --dividends C", "set --values prices"),
        ("S --excess-over S", "is this column too"),
        ("S --inflation I --price-index CPI", "--inflation I: --price-index is given too"),
        ("S --first-year 1900", "--first-year 1900:"),
        ("S --where Year", "COLUMN=VALUE"),
        ("x=Nothing", "--column x=Nothing:"),
        ("x=S --column x=C", "given twice"),
    ],
)
def test_errors_name_the_flag(market, flags, message):
    done = fit(market[0], f"--model iid --column {flags}")
    assert (done.status, done.out) == (2, "")
    assert message in " ".join(done.err.split())


def test_a_study_takes_the_order_beside_its_history(market):
    path = market[0]
    study = {
        "plan": {"liability": 100, "benefits": 8, "valuation_rate": 0.03},
        "returns": {"model": "arma", "history": {"file": path.name, "columns": {"x": "S"}}},
        "policy": {"spread_period": 5},
    }
    study["returns"]["order"] = [1, 0]
    fitted = run_json(path.parent, study).json["metrics"]
    for setting in ("returns.model=iid", "returns.order=[1]"):
        assert "returns.order = " in run_json(path.parent, study, "--set", setting).err
    study["returns"] = fit(path, "--model arma --column S --order 1,0 --json").json["returns"]
    assert run_json(path.parent, study).json["metrics"] == fitted


def test_a_quarter_earns_a_quarter_of_the_yearly_dividend(tmp_path):
    rows = [f"{year}Q{quarter},100,4" for year in range(2000, 2005) for quarter in (1, 2, 3, 4)]
    path = tmp_path / "index.csv"
    path.write_text("\n".join(["Date,P,D", *rows]), encoding="utf-8")
    done = fit(path, "--model iid --column P --values prices --dividends D --json")
    assert done.json["returns"]["mean"] == pytest.approx(1.01**4 - 1)


def test_warnings_keep_their_codes_when_they_are_reworded_for_flags(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("Year,P\n2000,100\n2001,112\n2002,103\n2003,125\n2004,0\n", encoding="utf-8")
    record = fit(path, "--model iid --column P --values prices --json").json
    assert record["warning_codes"] == ["zero-prices", "short-history"]
    zeros, short = record["warnings"]
    assert "--missing 0" in zeros
    assert "only 3 years" in short


def test_a_fit_of_a_fund_has_warning_codes(tmp_path):
    days = np.datetime64("2020-01-01") + np.arange(400).astype("timedelta64[D]")
    moves = np.random.default_rng(2).normal(0, 0.003, 400)
    moves[[100, 200]] = 0.014, -0.014  # Two jumps: too few to be sure of.
    prices = 100 * np.exp(moves.cumsum())
    path = tmp_path / "prices.csv"
    rows = [f"{day},{price:.4f}" for day, price in zip(days, prices, strict=True)]
    path.write_text("\n".join(["Date,P", *rows]), encoding="utf-8")
    assert fit(path, "--model brownian --column P --json").json["warning_codes"] == []
    assert fit(path, "--model kou --column P --json").json["warning_codes"] == ["no-clear-jumps"]
