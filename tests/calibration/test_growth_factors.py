"""Histories of one plus the return, and periods that only a header gives. All are made up."""

import numpy as np
import pytest

from pensionopt.calibration import HistoryFile, fit_fund, read_history
from pensionopt.models import InputError
from pensionopt.models.values import codes_of

FACTORS = np.random.default_rng(2).normal(1.004, 0.02, 120).round(4)
LOGS = np.log(FACTORS).reshape(10, 12).sum(axis=1)


@pytest.fixture
def source(tmp_path):
    def source(figures, header="Bond", **keys):
        rows = [f"{2000 + k // 12}-{k % 12 + 1:02},{value}\n" for k, value in enumerate(figures)]
        (tmp_path / "h.csv").write_text(f"Month,{header}\n" + "".join(rows), encoding="utf-8")
        return HistoryFile(file=tmp_path / "h.csv", columns={"bond": header}, **keys)

    return source


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"units": "percent"},
        {"units": "fraction"},
        {"values": "prices"},
        {"values": "log-returns"},
    ],
)
def test_every_other_reading_is_refused_with_the_right_one_first(source, keys):
    with pytest.raises(InputError) as refusal:
        read_history(source(FACTORS, **keys))
    assert refusal.value.remedy.startswith('Set values = "growth-factors"')


def test_they_are_read_as_fractions_or_in_percent(source):
    for values, units in ((FACTORS, None), (100 * FACTORS, "percent")):
        history = read_history(source(values, values="growth-factors", units=units))
        assert (history.log_returns[:, 0], history.warnings) == (pytest.approx(LOGS), ())
    with pytest.raises(InputError, match="Remove this key"):
        read_history(source(FACTORS, values="growth-factors", units="percent"))


@pytest.mark.parametrize("values", [FACTORS - 1, 100 * FACTORS.cumprod(), FACTORS.cumprod()])
def test_returns_and_prices_are_not_taken_for_them(source, values):
    with pytest.raises(InputError, match="as growth factors"):
        read_history(source(values, values="growth-factors"))


def test_returns_near_one_percent_can_be_confirmed_and_an_index_near_one_is_read(source):
    history = read_history(source(FACTORS, values="returns", units="percent"))
    assert codes_of(history.warnings) == ["suspect-values"]
    history = read_history(source(FACTORS.cumprod() * 0.9, values="prices"))
    assert (history.log_returns[:, 0], history.warnings) == (pytest.approx(LOGS[1:]), ())


def test_a_fund_is_fitted_to_them_as_to_their_index(source):
    of_factors = fit_fund(source(FACTORS, values="growth-factors"), "brownian")
    of_prices = fit_fund(source(100 * FACTORS.cumprod(), values="prices"), "brownian")
    assert of_factors.log_likelihoods == pytest.approx(of_prices.log_likelihoods)


@pytest.mark.parametrize(("title", "header"), [("", "Monthly return"), ("Monthly data\n\n", "R")])
def test_undated_rows_have_the_period_that_is_written_over_them(tmp_path, title, header):
    text = f"{title}{header}\n" + "".join(f"{factor - 1:.2%}\n" for factor in FACTORS)
    (tmp_path / "h.csv").write_text(text, encoding="utf-8")
    history = read_history(HistoryFile(file=tmp_path / "h.csv", columns={"bond": header}))
    assert history.log_returns[:, 0] == pytest.approx(LOGS)


def test_monthly_rows_of_a_yearly_rate_are_warned_of(source):
    history = read_history(source(100 * FACTORS - 100, "Return (% p.a.)"))
    assert codes_of(history.warnings) == ["unclear-period"]
