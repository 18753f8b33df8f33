"""All figures here are made up."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pensionopt import objectives
from pensionopt.engines import exact_moments
from pensionopt.models import (
    AggregatePolicy,
    BootstrapReturns,
    Horizon,
    IidReturns,
    InputError,
    Plan,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
)
from pensionopt.optim import evaluate
from support.cases import EVERY_MODEL, IID, MOMENTS, PAPER_RETURNS, THREE_WEIGHTS, UNIT_PLAN, arma
from support.ledger import follow

PLAN = Plan(liability=100, assets=70, payroll=25, benefits=7, valuation_rate=0.05, growth=0.02)
PATH_METRICS = {
    objectives.prob_funded_below(0.6): lambda f, c, d: (f.min(axis=1) <= 60).mean(),
    objectives.prob_contribution_above(0.35): lambda f, c, d: (
        c.max(axis=1) >= 0.35 * 25 - 1e-9
    ).mean(),
    objectives.prob_contribution_rise(0.1, 2): lambda f, c, d: np.mean(
        [max((path[k:] - path[:-k]).max() for k in (1, 2)) >= 2.5 for path in c]
    ),
    objectives.prob_depleted: lambda f, c, d: d.mean(),
    objectives.quantile_fund(0.1): lambda f, c, d: np.quantile(f[:, -1], 0.1),
    objectives.quantile_funded_ratio(0.5): lambda f, c, d: np.median(f[:, -1]) / 100,
    objectives.quantile_contribution(0.7): lambda f, c, d: np.quantile(c[:, -1], 0.7),
    objectives.quantile_contribution_rate(0.7): lambda f, c, d: np.quantile(c[:, -1], 0.7) / 25,
    objectives.cvar_deficit(0.75): lambda f, c, d: 100 - np.sort(f[:, -1])[: len(f) // 4].mean(),
    objectives.pv_contributions(): lambda f, c, d: (
        c[:, :-1] @ (1.02 / 1.05) ** np.arange(c.shape[1] - 1)
    ).mean(),
    objectives.sd_contribution_change: lambda f, c, d: np.diff(c).std(),
}


def simulate(returns, policy, years=30, plan=PLAN, metrics=(), **options):
    horizon = years if isinstance(years, Horizon) else Horizon(years=years)
    return evaluate(
        plan, returns, policy, metrics=metrics, horizon=horizon, simulation=Simulation(**options)
    )


def assert_within_errors(result, exact):
    for name in MOMENTS:
        assert abs(result.metrics[name] - exact[name]) < 4 * result.standard_errors[name], name


policies = st.builds(
    SpreadPolicy,
    method=st.sampled_from(["spread", "losses", "closed"]),
    spread_period=st.sampled_from([1, 2, 7.5, 20, 90]),
    amortization=st.sampled_from(["level-percent", "level-dollar"]),
    smoothing_years=st.integers(1, 6),
    corridor=st.sampled_from([None, (0.8, 1.2), (0.95, 1.5)]),
    floor=st.sampled_from([None, 0.0, 0.05]),
    cap=st.sampled_from([None, 0.1, 0.4]),
    lag=st.integers(0, 2),
    valuation_interval=st.integers(1, 3),
    cash_flow_timing=st.sampled_from(["start", "middle"]),
    rate_gain=st.sampled_from([0, 40]),
)


@settings(max_examples=150)
@given(policies)
def test_any_combination_of_rules_matches_a_ledger_kept_base_by_base(policy):
    rng = np.random.default_rng(0)
    returns, rates = np.expm1(rng.normal(0.04, 0.15, (3, 71))), rng.normal(0.03, 0.02, (3, 71))
    policy = policy.replace(reference_rate=0.03)
    result = simulate(
        ScenarioReturns(assets={"fund": returns}, short_rate=rates),
        policy,
        70,
        metrics=[objectives.prob_depleted],
    )
    terms = policy.rate_gain * np.expm1(0.03 - rates)
    funds, paid, depleted = map(
        np.array,
        zip(
            *(follow(PLAN, policy, r[:70], k) for r, k in zip(returns, terms, strict=True)),
            strict=True,
        ),
    )
    for name, expected in (
        ("mean_fund", funds.mean(axis=0)),
        ("sd_contribution", paid.std(axis=0, ddof=1)),
        ("quantile_contribution(0.5)", np.median(paid, axis=0)),
    ):
        assert [year[name] for year in result.years] == pytest.approx(expected, rel=1e-8, abs=1e-8)
    assert result.metrics["prob_depleted"] == pytest.approx(depleted.mean())


def test_path_metrics_match_their_definitions():
    returns = np.expm1(np.random.default_rng(1).normal(0.02, 0.2, (400, 40)))
    policy = SpreadPolicy(spread_period=15, cap=0.24, floor=0)
    for one in (policy, policy.replace(cap=0.35)):
        paths = [
            np.array(part)
            for part in zip(*(follow(PLAN, one, path) for path in returns), strict=True)
        ]
        result = simulate(ScenarioReturns(assets={"fund": returns}), one, 40, metrics=PATH_METRICS)
        for metric, definition in PATH_METRICS.items():
            assert result.metrics[metric.name] == pytest.approx(definition(*paths), rel=1e-9), (
                metric
            )
        assert any("run out" in warning for warning in result.warnings) == (one is policy)


def test_standard_errors_are_the_scatter_between_seeds():
    metrics = [*PATH_METRICS, objectives.mean_fund + 20 * objectives.mean_contribution]
    returns, policy = IidReturns(mean=0.05, sd=0.08), SpreadPolicy(spread_period=8)
    results = [
        simulate(returns, policy, 12, metrics=metrics, paths=1000, seed=seed) for seed in range(150)
    ]
    for name in results[0].metrics.keys() - {"prob_depleted"}:
        scatter = np.std([result.metrics[name] for result in results])
        assert np.mean([result.standard_errors[name] for result in results]) == pytest.approx(
            scatter, rel=0.2
        ), name


@pytest.mark.parametrize(("returns", "weights"), EVERY_MODEL.values(), ids=EVERY_MODEL)
def test_with_the_rules_off_it_agrees_with_the_exact_engine(returns, weights):
    has_rate = returns._state_space().short_rate is not None
    policy = SpreadPolicy(spread_period=5, weights=weights, rate_gain=30 * has_rate)
    exact = exact_moments(PLAN, returns, policy, horizon=Horizon(years=12))
    assert_within_errors(simulate(returns, policy, 12, paths=60_000), exact)


@pytest.mark.parametrize(
    ("returns", "weights", "today"),
    [
        (PAPER_RETURNS, THREE_WEIGHTS, {"short_rate": -0.02}),
        (arma([0.6, -0.3], [0.4]), None, {"last_return": [0.3, -0.2]}),
        (*EVERY_MODEL["var"], {"last_return": {"equity": -0.3}, "short_rate": 0.06}),
    ],
)
def test_it_agrees_from_a_known_start(returns, weights, today):
    horizon, policy = Horizon(years=3, **today), SpreadPolicy(spread_period=5, weights=weights)
    assert_within_errors(
        simulate(returns, policy, horizon, paths=60_000),
        exact_moments(PLAN, returns, policy, horizon=horizon),
    )


def test_it_agrees_on_the_aggregate_method_with_figures_by_year():
    years = np.arange(11)
    table = {
        "liability": 100 + 3 * years,
        "normal_cost": 4 - 0.2 * years,
        "benefits": 5 + 0.1 * years,
        "payroll": 25 - years,
        "present_value_salaries": 200 - 15 * years,
    }
    plan = Plan(
        valuation_rate=0.05,
        assets=80,
        by_year={name: column.tolist() for name, column in table.items()},
    )
    returns, policy = arma([0.3]), AggregatePolicy()
    assert_within_errors(
        simulate(returns, policy, 10, plan, paths=60_000),
        exact_moments(plan, returns, policy, horizon=Horizon(years=10)),
    )


@pytest.mark.parametrize(("mean", "period"), [(0.05, 8), (0.08, 6.5), (0.01, 12)])
def test_it_agrees_with_the_long_run_of_layers(mean, period):
    returns, policy = (
        IidReturns(mean=mean, sd=0.1),
        SpreadPolicy(method="losses", spread_period=period),
    )
    assert_within_errors(
        simulate(returns, policy, 60, paths=60_000), exact_moments(PLAN, returns, policy)
    )


def test_student_t_shocks_and_a_bootstrap_keep_their_two_moments():
    policy, horizon = SpreadPolicy(spread_period=5), Horizon(years=10)
    calm = IidReturns(mean=0.05, sd=0.08)
    heavy = simulate(calm, policy, 10, paths=60_000, shocks="student-t", degrees_of_freedom=7)
    assert_within_errors(heavy, exact_moments(PLAN, calm, policy, horizon=horizon))
    history = np.array([0.2, -0.1, 0.05, 0.12, -0.03, 0.07])
    drawn = simulate(
        BootstrapReturns(assets={"fund": history}, block_years=1), policy, 10, paths=60_000
    )
    assert_within_errors(
        drawn,
        exact_moments(
            PLAN, IidReturns(mean=history.mean(), sd=history.std()), policy, horizon=horizon
        ),
    )


def test_a_bootstrap_keeps_its_blocks_and_its_assets_together():
    swings = np.array([0.25, -0.2] * 3)  # Any two years in a row cancel.
    plan, policy = (
        Plan(liability=1, benefits=0, valuation_rate=0),
        SpreadPolicy(spread_factor=0, weights={"a": 1}),
    )
    for block, weights, varies in (
        (2, {"a": 1}, False),
        (1, {"a": 1}, True),
        (1, {"a": 0.5, "b": 0.5}, False),
    ):
        returns = BootstrapReturns(assets={"a": swings, "b": -swings}, block_years=block)
        assert (
            simulate(returns, policy.replace(weights=weights), 4, plan).metrics["sd_fund"] > 1e-9
        ) == varies


@pytest.mark.parametrize("method", ["losses", "closed"])
@pytest.mark.parametrize("amortization", ["level-percent", "level-dollar"])
@pytest.mark.parametrize("timing", ["start", "middle"])
def test_with_returns_at_the_valuation_rate_the_deficit_ends_on_the_very_year(
    method, amortization, timing
):
    policy = SpreadPolicy(
        method=method,
        spread_period=20,
        amortization=amortization,
        cash_flow_timing=timing,
        smoothing_years=5,
    )
    funds = np.array(
        [
            year["mean_fund"]
            for year in simulate(IidReturns(mean=0.05, sd=0), policy, 1000, paths=2).years
        ]
    )
    assert funds[19] < 99.5
    assert funds[20:] == pytest.approx(100, abs=1e-9)


def test_one_seed_gives_the_same_numbers_on_any_number_of_threads(monkeypatch):
    def run(threads, seed=3):
        monkeypatch.setenv("PENSIONOPT_THREADS", str(threads))
        policy = SpreadPolicy(spread_period=9, rate_gain=20, weights=THREE_WEIGHTS, floor=0)
        return simulate(
            PAPER_RETURNS, policy, 8, metrics=PATH_METRICS, paths=30_000, seed=seed
        ).to_dict()

    assert run(1) == run(5) != run(1, seed=4)


@pytest.mark.parametrize(
    ("rules", "options", "warned"),
    [
        ({"spread_period": 5}, {}, False),
        ({"spread_period": 22}, {}, True),
        ({"spread_period": 5, "floor": 0}, {}, True),
        ({"spread_period": 5}, {"shocks": "student-t", "degrees_of_freedom": 3}, True),
    ],
)
def test_an_infinite_fourth_moment_is_warned_of(rules, options, warned):
    result = simulate(IID, SpreadPolicy(**rules), 50, UNIT_PLAN, paths=500, **options)
    assert ("heavy-tails" in result.warning_codes) == warned


def test_with_no_horizon_an_unstable_policy_gets_no_finite_variance():
    result = evaluate(
        UNIT_PLAN, IID, SpreadPolicy(spread_period=40), simulation=Simulation(paths=100)
    )
    assert (result.status, result.metrics["var_fund"]) == ("unstable", np.inf)


def test_scenarios_that_are_too_few_or_too_short_are_refused():
    returns, policy = (
        ScenarioReturns(assets={"fund": np.zeros((5, 10))}),
        SpreadPolicy(spread_period=5),
    )
    with pytest.raises(InputError, match="only 10 years"):
        simulate(returns, policy, 11)
    with pytest.raises(InputError, match="only 5 scenarios"):
        simulate(returns, policy, 10, paths=6)
    with pytest.raises(InputError, match=r"\[simulation\]"):
        evaluate(PLAN, returns, policy)
