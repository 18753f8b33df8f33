import json
import re

import numpy as np
import pytest

from pensionopt.calibration import HistoryFile, fit_fund
from pensionopt.reports import write_report
from pensionopt.studies import run_study
from support.bundled import bundled
from support.command import pensionopt
from support.shared import ROOT, shared_file

WAITING = "annuity-worth-waiting"
PAGE = (ROOT / "docs/guides/annuities.md").read_text(encoding="utf-8")


def test_the_printed_answer_says_what_to_do():
    assert (
        "Wait; buy if the fund rises above 126 at 60, 136 at 65" in pensionopt("run", WAITING).words
    )
    assert (
        "Buy now: the fund of 100 is already above 34.9."
        in pensionopt("run", "annuity-scenario-1").words
    )
    assert "buy if the fund falls below" in pensionopt("run", "annuity-scenario-2").words


@pytest.mark.parametrize(
    ("setting", "phrase"),
    [
        ("annuitize.age=85", "annuitize.age = 85: it is past the last age"),
        ("fund.up_decay=0.9", "fund.up_decay = 0.9"),
        ("fund.down_decay=-9", "fund.down_decay = -9"),
        ("mortality={first_age=60, q=[0.01, 0.02]}", "ends too soon"),
        ("fund.model=brownian", "fund.jump_rate"),
        ("annuitize.moneys_worth={start=1, slop=0}", 'Did you mean "slope"'),
        ("annuitize.moneys_worth={start=1, slope=-0.1}", "at the last age"),
        ("annuitize.discount_rate=4", '"4%"'),
        ("horizon.years=5", "an annuity study would ignore this"),
    ],
)
def test_bad_input_is_named(setting, phrase):
    finished = pensionopt("run", WAITING, "--set", setting)
    assert (finished.status, phrase in finished.err) == (2, True), finished.err


def test_a_table_that_stops_at_80_cannot_price_an_annuity():
    finished = pensionopt(
        "run", "annuity-iran", "--set", "annuitize.moneys_worth={insurer_rate=0.03}"
    )
    assert (finished.status, "ends too soon to price" in finished.err) == (2, True)


def test_life_tables_from_files_serve_the_member_and_the_insurer():
    own = {"file": str(shared_file("ssa_PerLifeTables_M_Hist_TR2020.csv")), "where": {"Year": 2017}}
    priced = {"file": str(shared_file("soa_t3400_PubG2010_male_retiree.xml"))}
    worth = {"insurer_rate": 0.03, "loading": "5%", "insurer_mortality": priced}
    changes = {
        "annuitize.age": 65,
        "annuitize.discount_rate": np.log(1.03),
        "mortality": own,
        "annuitize.moneys_worth": worth | {"insurer_rate": np.log(1.03)},
    }
    result = run_study(WAITING, changes)
    assert result.answer.years[0].moneys_worth == pytest.approx(
        0.95 * (13.740507 - 0.5) / (14.935182 - 0.5), abs=1e-3
    )
    assert run_study(result.study).answer.metrics == pytest.approx(
        result.answer.metrics, nan_ok=True
    )


def test_sensitivity_and_the_report(tmp_path):
    result = run_study(
        WAITING, {"annuitize.age": 74, "sensitivity.inputs": ["annuitize.wealth", "annuitize.fee"]}
    )
    # The value is homogeneous in the wealth and the fee.
    assert sum(effect.elasticity for effect in result.sensitivity.effects) == pytest.approx(
        1, abs=1e-3
    )
    assert {"boundary.png", "probabilities.png", "tornado.png", "years.csv"} <= {
        p.name for p in write_report(result, tmp_path)
    }
    assert json.loads((tmp_path / "result.json").read_text())["years"][0]["age"] == 74


def test_a_sweep_has_its_figures(tmp_path):
    result = run_study(WAITING, {"annuitize.age": 74, "sweep": {"annuitize.fee": [1, 5, 9]}})
    assert result.answer.to_frame().boundary_today.is_monotonic_increasing
    assert "sweep-boundary-today.png" in {path.name for path in write_report(result, tmp_path)}


@pytest.mark.parametrize("name", re.findall(r"^\| `(annuity-[\w-]+)`", PAGE, re.MULTILINE))
def test_the_manual_has_our_figures(name):
    *_, ages, boundaries, _ = re.search(rf"^\| `{name}`.*", PAGE, re.MULTILINE)[0].split("|")
    frame = bundled(name).answer.to_frame()
    assert frame.mean_purchase_age.tolist() == pytest.approx(
        [float(age) for age in ages.split(",")], abs=0.006
    )
    expected = [np.nan if text.strip() == "none" else float(text) for text in boundaries.split(",")]
    assert frame.boundary_today.tolist() == pytest.approx(expected, abs=0.06, nan_ok=True)


def test_the_fit_recovers_known_jumps(tmp_path):
    rng, days = np.random.default_rng(0), 20_000
    truth = {
        "drift": 0.1,
        "volatility": 0.12,
        "jump_rate": 30,
        "up_probability": 0.35,
        "up_decay": 50,
        "down_decay": 40,
    }
    ups, downs = (
        rng.gamma(rng.poisson(30 * share / 365.25, days), 1 / decay)
        for share, decay in ((0.35, 50), (0.65, 40))
    )
    logs = np.cumsum(0.1 / 365.25 + 0.12 / 365.25**0.5 * rng.standard_normal(days) + ups - downs)
    rows = (
        f"{day},{price:.9g}"
        for day, price in zip(
            np.datetime64("1960-01-01") + np.arange(days), 1e8 * np.exp(logs), strict=True
        )
    )
    (tmp_path / "made-up.csv").write_text("Date,Price\n" + "\n".join(rows))
    fit = fit_fund(
        HistoryFile(file="made-up.csv", columns={"fund": "Price"}, values="prices"), "kou", tmp_path
    )
    for name, value in truth.items():
        assert abs(getattr(fit.fund, name) - value) < 3 * fit.standard_errors[name] < 0.8 * value


def test_the_fit_to_the_published_period():
    arguments = [
        "fit",
        shared_file("yahoo_GSPC_daily_1927_2019.csv"),
        "--column",
        "Adj Close",
        "--from",
        "2003-06",
        "--to",
        "2013-06",
    ]
    record = pensionopt(*arguments, "--model", "kou", "--json").json
    sample, fund = record["sample"]["Adj Close"], record["fund"]
    assert (sample["prices"], sample["first_date"], sample["last_date"]) == (
        2538,
        "2003-06-02",
        "2013-06-28",
    )
    assert (sample["mean_per_period"], sample["sd_per_period"]) == pytest.approx(
        (0.000200031, 0.012904359), abs=1e-9
    )
    for name, shown in re.findall(r"^\| `(\w+)` \| [\d.]+ \| ([\d.]+) ", PAGE, re.MULTILINE):
        assert fund[name] == pytest.approx(float(shown), rel=5e-3)
    assert record["log_likelihoods"] == pytest.approx({"brownian": 7437.1, "kou": 7900.7}, abs=0.1)
    assert "volatility = 0.2047" in pensionopt(*arguments, "--model", "brownian").out
