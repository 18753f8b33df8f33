"""A report draws risk as a share of payroll or of the liability, and labels its amounts."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from pensionopt import reports
from pensionopt.models import InputError
from pensionopt.reports.plots import constraint_words
from pensionopt.reports.views._view import figures_of
from pensionopt.studies import run_study

PLAN = {"liability": 200, "normal_cost": 8, "valuation_rate": 0.05, "growth": 0.02}
PAID = PLAN | {"payroll": 50}
STUDY = {
    "plan": PLAN,
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
    "policy": {"spread_period": 10},
}
FRONTIER = {
    "policy": {"spread_period": {"min": 1, "max": 30}},
    "frontier": {"minimize": ["var_fund", "var_contribution"], "points": 3},
}


def report(**tables):
    result = run_study(STUDY | tables)
    return result, {one.name: one.figure.axes[0] for one in figures_of(result)}


def drawn(ax, gid):
    return next(artist for artist in ax.get_children() if artist.get_gid() == gid)


@pytest.mark.parametrize(
    ("plan", "base", "words"), [(PLAN, 200, "the liability"), (PAID, 50, "payroll")]
)
def test_a_frontier_of_variances_is_drawn_in_shares(plan, base, words):
    result, axes = report(plan=plan, **FRONTIER)
    metrics = [row.metrics for row in result.answer.rows]
    expected = [[one["sd_fund"] / 200, one["sd_contribution"] / base] for one in metrics]
    assert drawn(axes["frontier"], "frontier").get_xydata() == pytest.approx(np.array(expected))
    assert axes["frontier"].get_ylabel().endswith(f"(% of {words})")


def test_the_papers_variances_are_kept_on_request_and_by_the_public_default():
    result, axes = report(risk_axes="variance", **FRONTIER)
    released = reports.plot_frontier(result.answer, Figure().subplots())
    variances = [row.metrics["var_fund"] for row in result.answer.rows]
    for ax in (axes["frontier"], released):
        assert drawn(ax, "frontier").get_xdata().tolist() == variances
    assert axes["frontier"].get_xlabel() == "Variance of the fund"
    assert released.get_xlabel() == "Variance of the fund (plan's money squared)"
    with pytest.raises(InputError, match="variance"):
        reports.Scale("sd")


@pytest.mark.parametrize("horizon", [{}, {"horizon": {"years": 20}}])
def test_each_cell_of_a_sweep_is_a_share_of_its_own_payroll_at_the_time(horizon):
    plan = PAID | {"benefits": 12, "benefit_growth": 0.01} if horizon else PAID
    sweep = {"plan.growth": [0.01, 0.03]}
    _, axes = report(plan=plan, sweep=sweep, **horizon)
    alone = [
        run_study(
            STUDY | horizon | {"plan": plan | {"growth": g}, "metrics": ["sd_contribution_rate"]}
        )
        for g in sweep["plan.growth"]
    ]
    rates = [one.answer.metrics["sd_contribution_rate"] for one in alone]
    assert drawn(axes["sweep-var-contribution"], "sweep").get_ydata() == pytest.approx(rates)


def test_the_curve_and_the_tornado_are_in_shares():
    result, axes = report(plan=PAID, sensitivity={"of": "var_contribution"})
    share = result.answer.metrics["sd_contribution"] / 50
    assert drawn(axes["spread-curve"], "policy").get_ydata() == pytest.approx([share])
    bar = axes["tornado"].patches[0]
    assert bar.get_x() == pytest.approx(share)
    low = result.sensitivity.effects[0].at_low
    assert bar.get_x() + bar.get_width() == pytest.approx(low**0.5 / 50)


def test_money_is_literal_and_years_are_the_calendars():
    plan = PLAN | {"year": 2030}
    _, axes = report(plan=plan, money=r"US$ \frac $m", horizon={"years": 5})
    ax = axes["contribution-fan"]
    ax.figure.savefig(io.BytesIO())
    assert ax.get_ylabel() == r"Contribution (US\$ \frac \$m)"
    assert ax.get_xlim() == (2030, 2035)


def test_a_chosen_mix_is_drawn_beside_todays():
    assets = {"equity": {"mean": 0.07, "sd": 0.15}, "bond": {"mean": 0.04, "sd": 0.05}}
    result, axes = report(
        returns={"model": "assets", "assets": assets},
        policy={"spread_period": 8, "weights": {"equity": {"min": 0, "max": 1}, "bond": "rest"}},
        optimize={"minimize": "var_contribution"},
        current={"weights": {"equity": 0.7, "bond": 0.3}},
    )
    equity = result.answer.policy_values["weights.equity"]
    widths = [bar.get_width() for bar in axes["mix"].patches]
    assert widths == pytest.approx([0.7, 0.3, equity, 1 - equity])
    keys = [text.get_text() for text in axes["mix"].get_legend().get_texts()]
    assert keys == ["Today's policy", "The proposed policy"]


def test_a_constraint_is_put_in_words():
    text = constraint_words("weights.equity + weights.property <= 0.6")
    assert all(part in text for part in ("equity", "property", "at most 60%"))
    assert "weights." not in text
