import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.models import InputError, Range, SpreadPolicy
from pensionopt.objectives import (
    custom,
    mean_contribution,
    spread_period,
    var_contribution,
    var_fund,
)
from pensionopt.optim import (
    InfeasibleError,
    evaluate,
    feasible_region,
    frontier,
    minimize,
    rate_gain_band,
)
from support.cases import IID, PAPER_PLAN, PAPER_RETURNS, THREE_WEIGHTS, UNIT_PLAN

RISKS = (var_fund, var_contribution)
BEST_PERIOD = -np.log(1 - (0.05 / 1.05) / (1 - 1 / (1.05**2 + 0.04))) / np.log(1.05)
TWO_VALUES = SpreadPolicy(spread_period=Range(1, 20), rate_gain=Range(), weights=THREE_WEIGHTS)


def over_periods(objectives=RISKS, periods=Range(1, 60), **options):  # noqa: B008
    return frontier(objectives, UNIT_PLAN, IID, SpreadPolicy(spread_period=periods), **options)


def costs(found):
    return np.array([[row.metrics[name] for name in found.objectives] for row in found.rows])


def steps(found):
    return np.linalg.norm(np.diff(costs(found) / np.ptp(costs(found), axis=0), axis=0), axis=1)


def of_period(function):
    return custom(lambda outcome: function(outcome.spread_period), "shape", vectorized=True)


def test_the_efficient_periods_of_dufresne():
    found = over_periods(points=30)
    assert np.ravel(found.efficient_spread_periods) == pytest.approx([1, BEST_PERIOD], rel=1e-5)
    assert len(found.rows) == 30
    assert (np.diff(costs(found), axis=0) * [1, -1] > 0).all()
    assert steps(found).max() / steps(found).min() < 1.15
    assert found.to_frame().var_fund.tolist() == costs(found)[:, 0].tolist()


def test_no_policy_of_a_dense_grid_beats_a_row():
    found = frontier(
        RISKS, PAPER_PLAN, PAPER_RETURNS, TWO_VALUES, points=12, subject_to=mean_contribution <= 9
    )
    grid = exact_moments(
        PAPER_PLAN,
        PAPER_RETURNS,
        TWO_VALUES,
        spread_period=np.geomspace(1, 20, 500)[:, None],
        rate_gain=np.linspace(-200, 900, 500),
    )
    for row, (fund, contribution) in zip(found.rows, costs(found), strict=True):
        rivals = (grid.mean_contribution <= 9) & (grid.var_fund <= fund)
        assert contribution <= grid.var_contribution[rivals].min(initial=np.inf) * (1 + 1e-9)
        assert row.metrics["mean_contribution"] <= 9 * (1 + 1e-8)


def test_a_concave_curve_is_covered_evenly():
    found = over_periods((spread_period, of_period(lambda m: -(m**3))), Range(1, 10), points=15)
    assert len(found.rows) == 15
    assert steps(found).max() / steps(found).min() < 1.15


def test_a_curve_in_pieces_has_its_intervals():
    def wavy(period):
        return np.cos(period) - period / 10

    found = over_periods((spread_period, of_period(wavy)), Range(1, 20), points=20)
    periods = np.linspace(1, 20, 400_001)
    efficient = np.concatenate(
        [[False], wavy(periods) <= np.minimum.accumulate(wavy(periods)), [False]]
    )
    edges = periods[np.flatnonzero(np.diff(efficient)).clip(max=len(periods) - 1)]
    assert np.ravel(found.efficient_spread_periods) == pytest.approx(edges, abs=1e-3)
    assert (len(found.rows), set(found.pieces)) == (20, {0, 1, 2})


def test_periods_that_jump_where_two_branches_cross():
    # Periods 1 to 3 and 7 to 9 trace two lines that cross at their midpoints; the rest are poor.
    first = custom(
        lambda o: np.interp(o.spread_period, [1, 3, 5, 7, 9], [0, 1, 3, 0, 1]),
        "first",
        vectorized=True,
    )
    second = of_period(lambda m: np.interp(m, [1, 3, 5, 7, 9], [1, 0.4, 3, 1.3, 0.1]))
    found = over_periods((first, second), Range(1, 9), points=8)
    assert np.ravel(found.efficient_spread_periods) == pytest.approx([1, 2, 8, 9], abs=1e-3)


def test_whole_years_give_each_efficient_year_once():
    found = over_periods(periods=Range(1, 60, integer=True), points=30)
    assert [row.policy.spread_period for row in found.rows] == list(range(1, 11))
    assert found.efficient_spread_periods == ((1, 10),)
    few = over_periods(periods=Range(1, 60, integer=True), points=3)
    assert [row.policy.spread_period for row in few.rows][::2] == [1, 10]


def test_objectives_that_agree_give_one_policy():
    found = over_periods((var_fund, spread_period))
    assert [row.policy.spread_period for row in found.rows] == [1]
    assert "no trade-off" in found.warnings[0]


def test_an_infeasible_or_empty_question_is_refused():
    with pytest.raises(InfeasibleError, match="attainable"):
        over_periods(subject_to=var_fund <= 0.001)
    with pytest.raises(InputError, match="something to search"):
        over_periods(periods=5)


@pytest.mark.parametrize(
    ("period", "efficient"), [(1, True), (6, True), (BEST_PERIOD, True), (11, False), (40, False)]
)
def test_whether_the_current_period_is_efficient(period, efficient):
    current = over_periods(points=3, current=SpreadPolicy(spread_period=period)).current
    assert current.efficient == efficient
    assert efficient or current.better.policy.spread_period == pytest.approx(BEST_PERIOD, rel=1e-5)


@pytest.mark.parametrize("objectives", [RISKS, RISKS[::-1]])
def test_a_better_policy_has_the_same_fund_risk(objectives):
    today = TWO_VALUES.replace(spread_period=4, rate_gain=0)
    current = frontier(
        objectives, PAPER_PLAN, PAPER_RETURNS, TWO_VALUES, points=3, current=today
    ).current
    risk = current.current.metrics["var_fund"]
    best = minimize(
        var_contribution, PAPER_PLAN, PAPER_RETURNS, TWO_VALUES, subject_to=var_fund == risk
    )
    assert current.changes["var_fund"].share == pytest.approx(0, abs=1e-8)
    assert current.changes["var_contribution"].better == pytest.approx(
        best.objective.value, rel=1e-7
    )


@pytest.mark.parametrize("period", [1.2, 3, 7, 15])
def test_the_band_of_rate_gains_against_a_fine_grid(period):
    policy, gains = (
        TWO_VALUES.replace(spread_period=period, rate_gain=0),
        np.linspace(0, 1500, 150_001),
    )
    band = rate_gain_band(PAPER_PLAN, PAPER_RETURNS, policy)
    grid = exact_moments(PAPER_PLAN, PAPER_RETURNS, policy, rate_gain=gains)
    least = [gains[grid.var_fund.argmin()], gains[grid.var_contribution.argmin()]]
    assert [band.least_var_fund, band.least_var_contribution] == pytest.approx(least, abs=0.01)
    better = (grid.var_fund <= grid.var_fund[0]) & (
        grid.var_contribution <= grid.var_contribution[0]
    )
    inside = gains[better & (gains >= min(least)) & (gains <= max(least))]
    assert band.beats_zero == pytest.approx(inside[[0, -1]], abs=0.02)


def test_the_feasible_region_agrees_with_checking_each_policy():
    limits = [var_fund <= 15_000, var_contribution <= 500]
    region = feasible_region(
        ["rate_gain", "spread_period"],
        PAPER_PLAN,
        PAPER_RETURNS,
        TWO_VALUES,
        subject_to=limits,
        count=15,
    )
    for (row, column), feasible in np.ndenumerate(region.feasible):
        policy = TWO_VALUES.replace(rate_gain=region.x[column], spread_period=region.y[row])
        assert feasible == (
            evaluate(PAPER_PLAN, PAPER_RETURNS, policy, subject_to=limits).status == "evaluated"
        )
    assert 0 < region.feasible.mean() < 0.5


def test_a_region_over_weights_chooses_the_gain_and_never_borrows():
    policy = TWO_VALUES.replace(
        spread_period=5, weights={"equity": Range(0, 1), "bond": Range(0, 1), "cash": "rest"}
    )
    region = feasible_region(
        ["weights.equity", "weights.bond"],
        PAPER_PLAN,
        PAPER_RETURNS,
        policy,
        subject_to=var_fund <= 6000,
        count=6,
    )
    for (row, column), feasible in np.ndenumerate(region.feasible):
        if row + column > 5:
            assert not feasible
            continue
        mix = policy.replace(
            weights={"equity": region.x[column], "bond": region.y[row], "cash": "rest"}
        )
        assert feasible == (
            minimize(var_fund, PAPER_PLAN, PAPER_RETURNS, mix).objective.value <= 6000
        )
