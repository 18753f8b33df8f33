import csv

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from pensionopt.engines import approximate_moments, exact_moments
from pensionopt.engines.exact import _long_run
from pensionopt.models import (
    AggregatePolicy,
    IidReturns,
    InputError,
    Plan,
    SpreadPolicy,
    VarReturns,
)
from pensionopt.models.plan import figures_of
from support.cases import (
    IID,
    MOMENTS,
    PAPER_PLAN,
    PAPER_RETURNS,
    THREE_WEIGHTS,
    UNIT_PLAN,
    VAR,
    arma,
)
from support.double_sum import double_sum, responses, spread_factor
from support.shared import ROOT


def between(low, high):
    """Rounded, since the oracle's plain formulae lose their digits at rates like 1e-12."""
    return st.floats(low, high).map(lambda number: round(number, 4))


plans = st.builds(
    lambda rate, growth: Plan(liability=100, benefits=9, valuation_rate=rate, growth=growth),
    between(-0.02, 0.08),
    between(0, 0.03),
)


def assert_equals_double_sum(plan, returns, period, weights=None, gain=0, reference=None, **sizes):
    policy = SpreadPolicy(
        spread_period=period, weights=weights, rate_gain=gain, reference_rate=reference
    )
    outcome = exact_moments(plan, returns, policy)
    terms = sizes.get("terms", 450)
    if not sizes:
        assume(outcome.log_variance_ratio * terms < -55)  # Or the slow sum would fall short.
    process = responses(returns, weights, sizes.get("length", 3000))
    expected = double_sum(plan, process, period, gain, reference, terms)
    assert {name: outcome[name] for name in MOMENTS} == pytest.approx(expected, rel=1e-8, abs=0)


@given(
    plans,
    st.lists(between(-0.9, 0.9), max_size=3),
    st.lists(between(-1.5, 1.5), max_size=3),
    st.sampled_from([1e-7, 1e-3, 0.05, 0.2]),
    between(1, 10),
)
def test_any_arma_equals_the_double_sum(plan, roots, ma, log_sd, period):
    ar = -np.poly(roots)[1:] if roots else ()
    assert_equals_double_sum(plan, arma(list(ar), ma, log_sd), period)


@given(
    plans,
    between(-0.95, 0.95),
    between(0.001, 0.03),
    between(0, 1),
    between(-0.3, 1),
    between(-100, 100),
    st.none() | between(0, 0.06),
    between(1, 10),
    st.sampled_from(["rebalanced", "log-linear"]),
)
def test_three_assets_equal_the_double_sum(
    plan, phi, shock, equity, bond, gain, reference, period, mixing
):
    returns = PAPER_RETURNS.replace(
        mixing=mixing, short_rate={"mean": 0.03, "persistence": phi, "shock": shock}
    )
    weights = {"equity": equity, "bond": bond, "cash": 1 - equity - bond}
    assert_equals_double_sum(plan, returns, period, weights, gain, reference)


@pytest.mark.parametrize(
    ("ar", "ma", "log_sd", "period"),
    [
        ([0.99], [], 0.02, 5),
        ([0.99], [], 0.05, 1.5),
        ([0.999], [], 0.01, 3),
        ([0.999], [], 1e-6, 1),
        ([0.9999], [], 0.002, 4),
        ([-0.999], [], 0.2, 10),
        ([0.995], [-1.0], 0.1, 10),
        ([1.96, -0.9604], [], 0.01, 8),
        ([0, -0.99], [0.3], 0.15, 10),
        ([0.5], [-0.5], 0.15, 10),
    ],
)
def test_roots_near_the_unit_circle(ar, ma, log_sd, period):
    assert_equals_double_sum(UNIT_PLAN, arma(ar, ma, log_sd), period, terms=700, length=400_000)


@pytest.mark.parametrize(
    ("phi", "shock"), [(0.99, 0.002), (0.998, 0.0005), (-0.995, 0.005), (0.5, 1e-7)]
)
def test_the_rate_term_with_an_extreme_short_rate(phi, shock):
    returns = PAPER_RETURNS.replace(short_rate={"mean": 0.03, "persistence": phi, "shock": shock})
    for weights in (THREE_WEIGHTS, {"cash": 1}):
        assert_equals_double_sum(PAPER_PLAN, returns, 4, weights, 300, terms=400, length=30_000)


def test_near_the_limit_where_the_sum_needs_thousands_of_terms():
    plan, returns = UNIT_PLAN.replace(valuation_rate=0.01), arma([0.7], [0.7], 0.05, 0.01)
    exact = exact_moments(plan, returns, spread_period=50).var_fund
    short = double_sum(plan, responses(returns), 50, terms=1500)["var_fund"]
    assert 1 - short / exact == pytest.approx(0.44, abs=0.005)


@given(between(-0.9, 0.9), between(0, 1), st.sampled_from([0.5, 0.99, 1 - 1e-5]))
def test_the_two_methods_agree_up_to_the_limit(phi, equity, share):
    returns = PAPER_RETURNS.replace(short_rate={"mean": 0.03, "persistence": phi, "shock": 0.01})
    policy = SpreadPolicy(
        spread_period=1, rate_gain=200, weights={"equity": equity, "bond": "rest"}
    )
    period = share * exact_moments(PAPER_PLAN, returns, policy).max_spread_period
    fast = exact_moments(PAPER_PLAN, returns, policy, spread_period=period)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_long_run._one_state, "applies", lambda space: False)
        general = exact_moments(PAPER_PLAN, returns, policy, spread_period=period)
    assert fast.floats() == pytest.approx(general.floats(), rel=1e-9)


def test_the_fast_method_serves_the_whole_surface_of_the_paper(monkeypatch):
    monkeypatch.delattr(_long_run, "any_state_sums")
    equity = np.linspace(0, 1, 50)
    surface = exact_moments(
        PAPER_PLAN,
        PAPER_RETURNS,
        spread_period=np.linspace(1, 15, 60)[:, None, None],
        rate_gain=np.linspace(0, 400, 5)[:, None],
        weights={"equity": equity, "cash": 1 - equity},
    )
    assert surface.shape == (60, 5, 50)
    assert np.isfinite(surface.var_contribution).all()


def test_no_risk_gives_no_variance():
    for returns in (
        IidReturns(mean=0.05, sd=0),
        arma([0.5], [0.2], 0, 0.05),
        arma([0.5, 0.1], [], 0, 0.05),
    ):
        outcome = exact_moments(UNIT_PLAN, returns, spread_period=10)
        assert (outcome.var_fund, outcome.var_contribution) == (0, 0)
        assert outcome.mean_fund == pytest.approx(1, rel=1e-13)


def test_iid_returns_have_the_formula_of_dufresne():
    k1, u = spread_factor(10, 0.05), 1.05
    outcome = exact_moments(UNIT_PLAN, IID, spread_period=10)
    assert outcome.var_fund == pytest.approx(
        (0.2 / u) ** 2 / (1 - (1 - k1) ** 2 * (u**2 + 0.04)), rel=1e-12
    )


def test_all_454_published_stability_limits():
    with (ROOT / "tests/reference/max_spread_period.csv").open() as file:
        rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
    assert len(rows) == 454
    for rate, log_sd, ar, ma, published in rows:
        plan = UNIT_PLAN.replace(valuation_rate=rate)
        limit = exact_moments(
            plan, arma([ar], [ma], log_sd, rate), spread_period=1
        ).max_spread_period
        assert round(limit, 1) == published, (rate, log_sd, ar, ma)


def test_a_valuation_rate_near_zero_joins_that_of_zero():
    outcome = exact_moments(UNIT_PLAN, IID, spread_period=5, valuation_rate=[-1e-13, 0, 1e-13])
    for name in (*MOMENTS, "max_spread_period"):
        assert outcome[name] == pytest.approx(outcome[name][1], rel=1e-10)


def test_the_default_reference_rate_makes_the_term_average_zero():
    outcome = exact_moments(
        PAPER_PLAN, PAPER_RETURNS, spread_period=8, rate_gain=300, weights=THREE_WEIGHTS
    )
    spread = outcome.spread_factor * (PAPER_PLAN.liability - outcome.mean_fund)
    assert outcome.mean_contribution == pytest.approx(
        figures_of(PAPER_PLAN).basis().normal_cost + spread, rel=1e-11
    )


def test_the_aggregate_method_is_the_spread_method_over_the_matching_period():
    plan = Plan(liability=100, normal_cost=3, valuation_rate=0.05, growth=0.02, payroll=25)
    annuity = sum((1.02 / 1.05) ** year for year in range(12))
    valued = plan.replace(present_value_salaries=25 * annuity)
    spread = exact_moments(plan, IID, spread_period=12).floats()
    for whole in (valued, valued.replace(present_value_benefits=100 + 3 * annuity)):
        assert exact_moments(whole, IID, AggregatePolicy()).floats() == pytest.approx(
            spread, rel=1e-11
        )
    richer = exact_moments(valued.replace(present_value_benefits=150), IID, AggregatePolicy())
    assert richer.mean_contribution == pytest.approx((150 - richer.mean_fund) / annuity, rel=1e-11)


def test_the_published_limits_fail_at_short_periods():
    plan, returns = UNIT_PLAN.replace(valuation_rate=0.03), arma([0.7], [], 0.1, 0.03)
    rough, exact = (
        method(plan, returns, spread_period=[1, 2, 3, 5]).var_fund
        for method in (approximate_moments, exact_moments)
    )
    ratios = rough / exact
    assert [*ratios[:2].round(1), *ratios[2:].round(2)] == [-8.4, -0.7, 0.34, 0.82]


def test_the_published_limits_are_exact_for_iid_and_ma1_returns():
    for returns in (IID, arma(ma=[0.4])):
        periods = [2, 10, exact_moments(UNIT_PLAN, IID, spread_period=1).max_spread_period - 1e-3]
        rough, exact = (
            m(UNIT_PLAN, returns, spread_period=periods)
            for m in (approximate_moments, exact_moments)
        )
        for name in MOMENTS:
            assert rough[name] == pytest.approx(exact[name], rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"spread_period": [0.5, 3]}, "1 or more"),
        ({"spread_period": [np.nan, 3]}, "finite"),
        ({"spread_period": [2, 3], "rate_gain": [1, 2, 3]}, "broadcast"),
        ({"spread_period": 3, "spread_factor": 0.2}, "Remove"),
        (
            {"spread_period": 3, "weights": {"equity": [0.5, 0.6], "bond": [0.5, 0.5]}},
            "sums to 1.1",
        ),
        ({"spread_period": 3, "weights": {"equty": 1}}, 'Did you mean "equity"'),
        ({"spread_period": []}, "empty"),
        ({}, "missing"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        exact_moments(PAPER_PLAN, PAPER_RETURNS, **{"weights": THREE_WEIGHTS, **arguments})


@pytest.mark.parametrize("rate", [-0.01, 0, 0.03, 0.05, 0.074])
def test_the_mean_has_no_limit_when_returns_equal_the_valuation_rate(rate):
    plan, returns = UNIT_PLAN.replace(valuation_rate=rate), IID.replace(mean=rate)
    assert exact_moments(plan, returns, spread_period=5).max_spread_period_mean == np.inf


@given(plans, between(0, 1), between(-100, 100), between(1, 8))
def test_a_vector_autoregression_with_the_rate_term_equals_the_double_sum(
    plan, equity, gain, period
):
    assert_equals_double_sum(plan, VAR, period, {"equity": equity, "cash": 1 - equity}, gain)


def test_the_three_asset_model_is_a_vector_autoregression():
    shocks = {"equity": [-0.03, 0.02, 0.12], "bond": [-0.05, 0.03, 0], "y": [0.03, 0, 0]}
    sd = {name: np.linalg.norm(row) for name, row in shocks.items()} | {"cash": 0}
    variance = {name: 0.03**2 / (1 - 0.7**2) + deviation**2 for name, deviation in sd.items()}
    returns = VarReturns(
        assets={
            name: {"mean": np.expm1(log + variance[name] / 2), "shock": sd[name], "lags": {"y": 1}}
            for name, log in {"equity": 0.05, "bond": 0.04, "cash": 0.03}.items()
        },
        factors={"y": {"mean": 0.03, "shock": 0.03, "lags": {"y": 0.7}}},
        correlations=[
            (a, b, np.dot(shocks[a], shocks[b]) / sd[a] / sd[b])
            for a in shocks
            for b in shocks
            if a < b
        ],
        short_rate="y",
    )
    policy = SpreadPolicy(spread_period=7, rate_gain=250, weights=THREE_WEIGHTS)
    expected = exact_moments(PAPER_PLAN, PAPER_RETURNS.replace(mixing="rebalanced"), policy)
    assert exact_moments(PAPER_PLAN, returns, policy).floats() == pytest.approx(
        expected.floats(), rel=1e-10
    )
