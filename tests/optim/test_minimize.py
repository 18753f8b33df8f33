import math

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, brentq, differential_evolution

from pensionopt.engines import exact_moments
from pensionopt.models import AssetReturns, InputError, Plan, Range, SpreadPolicy
from pensionopt.objectives import (
    custom,
    liability,
    mean_contribution,
    mean_fund,
    sd_contribution,
    sd_fund,
    spread_period,
    var_contribution,
    var_fund,
    weight,
)
from pensionopt.optim import InfeasibleError, evaluate, maximize, minimize
from support.cases import IID, NAMED_ASSETS, PAPER_PLAN, PAPER_RETURNS, THREE_WEIGHTS, UNIT_PLAN
from support.random_problems import random_problem

ANY_PERIOD = SpreadPolicy(spread_period=Range(1, 60))
PAPER_POLICY = SpreadPolicy(
    spread_period=Range(1, 30),
    rate_gain=Range(),
    reference_rate=0.0309,
    weights={"equity": Range(0, 1), "bond": Range(0, 1)},
)


def paper(objective=var_contribution, *constraints, policy=PAPER_POLICY, solver=minimize):
    return solver(objective, PAPER_PLAN, PAPER_RETURNS, policy, subject_to=constraints)


@pytest.mark.parametrize("seed", range(45))
def test_never_worse_than_a_dense_grid(seed):
    problem = random_problem(seed)
    best = minimize(
        problem.objective,
        problem.plan,
        problem.returns,
        problem.policy,
        subject_to=problem.constraints,
    )
    again = exact_moments(best.plan, problem.returns, best.policy)
    assert all(constraint.is_met(again) for constraint in problem.constraints)
    assert problem.objective.measure(again) <= problem.best_on_grid + 1e-7 * abs(
        problem.best_on_grid
    )


def test_agrees_with_differential_evolution_over_five_values():
    policy = PAPER_POLICY.replace(
        rate_gain=Range(0, 600),
        reference_rate=Range(0.02, 0.04),
        weights={"equity": Range(0, 1), "bond": "rest"},
    )
    plan = PAPER_PLAN.replace(valuation_rate=Range(0.01, 0.04))

    def outcome(x):
        return exact_moments(
            plan,
            PAPER_RETURNS,
            policy,
            spread_period=x[0],
            rate_gain=x[1],
            reference_rate=x[2],
            weights={"equity": x[3]},
            valuation_rate=x[4],
        )

    def limited(x):
        found = outcome(x)
        return np.minimum([found.var_fund, found.mean_contribution], 1e9)

    evolved = differential_evolution(
        lambda x: outcome(x).var_contribution if x.size else np.zeros(0),
        [(1, 30), (0, 600), (0.02, 0.04), (0, 1), (0.01, 0.04)],
        constraints=NonlinearConstraint(limited, -np.inf, [9000, 7]),
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=1e-6,
        rng=1,
    )
    best = minimize(
        var_contribution,
        plan,
        PAPER_RETURNS,
        policy,
        subject_to=[var_fund <= 9000, mean_contribution <= 7],
    )
    assert 1 - 1e-4 < best.objective.value / evolved.fun <= 1 + 1e-9


@pytest.mark.parametrize(("longest", "drains"), [(20, False), (300, True)])
def test_chooses_between_a_dip_and_a_draining_fund(longest, drains):
    plan, periods = UNIT_PLAN.replace(valuation_rate=0.075), np.linspace(1, longest, 20_000)
    curve = exact_moments(plan, IID, spread_period=periods)
    objective = var_contribution + 0.05 * var_fund
    costs = objective.measure(curve)
    assert ((costs[1:-1] < costs[2:]) & (costs[1:-1] < costs[:-2])).sum() == 1
    best = minimize(objective, plan, IID, SpreadPolicy(spread_period=Range(1, longest)))
    assert best.policy.spread_period == pytest.approx(periods[costs.argmin()], abs=0.01)
    assert (best.policy.spread_period == longest) == drains


@pytest.mark.parametrize("tilt", [-1e-4, 1e-4])
def test_finds_the_lowest_of_many_close_minima(tilt):
    ripples = custom(
        lambda outcome: math.cos(outcome.spread_period * math.pi) + tilt * outcome.spread_period
    )
    best = minimize(ripples, UNIT_PLAN, IID, SpreadPolicy(spread_period=Range(2, 26)))
    assert best.policy.spread_period == pytest.approx(25 if tilt < 0 else 3, abs=1e-3)


@pytest.mark.parametrize(("solver", "bracket"), [(minimize, (1, 9.8)), (maximize, (9.9, 27))])
def test_takes_the_better_root_of_an_equality(solver, bracket):
    root = brentq(
        lambda m: exact_moments(UNIT_PLAN, IID, spread_period=m).var_contribution - 0.006, *bracket
    )
    best = solver(var_fund, UNIT_PLAN, IID, ANY_PERIOD, subject_to=var_contribution == 0.006)
    assert best.policy.spread_period == pytest.approx(root, rel=1e-8)


def test_finds_a_feasible_region_far_smaller_than_the_scan():
    least = minimize(var_contribution, UNIT_PLAN, IID, ANY_PERIOD).objective.value
    best = minimize(
        var_fund, UNIT_PLAN, IID, ANY_PERIOD, subject_to=var_contribution <= least * (1 + 1e-8)
    )
    assert best.policy.spread_period == pytest.approx(9.856, abs=2e-3)


def test_whole_years_match_trying_each_one():
    def solved(period):
        try:
            policy = PAPER_POLICY.replace(spread_period=period, weights=THREE_WEIGHTS)
            return paper(var_contribution, var_fund == 9000, policy=policy).objective.value
        except InfeasibleError:
            return math.inf

    assert solved(Range(1, 12, integer=True)) == pytest.approx(
        min(map(solved, range(1, 13))), rel=1e-10
    )


def test_figure_1_of_huang_and_cairns():
    """The exact values; a simplex search on the double sum gives the same."""
    policy = SpreadPolicy(
        spread_factor=Range(0.05, 1), reference_rate=0.0309, weights=THREE_WEIGHTS
    )
    classical, full = (paper(policy=policy.replace(rate_gain=gain)) for gain in (0, Range()))
    for best, expected in (
        (classical, (490.3, 0.154, 0, 20_563)),
        (full, (392.5, 0.155, 241.2, 11_897)),
    ):
        policy, metrics = best.policy, best.metrics
        found = (
            metrics["var_contribution"],
            policy.spread_factor,
            policy.rate_gain,
            metrics["var_fund"],
        )
        assert tuple(map(round, found, (1, 3, 1, 0))) == expected


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_policy_is_the_same_in_any_unit_of_money(unit):
    def solved(unit):
        plan = PAPER_PLAN.replace(liability=PAPER_PLAN.liability * unit, benefits=40 * unit)
        limits = [var_fund <= 12_000 * unit**2, mean_contribution <= 6 * unit]
        values = minimize(
            var_contribution, plan, PAPER_RETURNS, PAPER_POLICY, subject_to=limits
        ).policy_values
        return {**values, "rate_gain": values["rate_gain"] / unit}

    assert solved(unit) == pytest.approx(solved(1), rel=1e-6)


def test_is_deterministic_and_blind_to_the_order_of_assets():
    def solved(names):
        policy = SpreadPolicy(spread_period=Range(1, 30), weights=dict.fromkeys(names, Range(0, 1)))
        return minimize(
            var_contribution, UNIT_PLAN, NAMED_ASSETS, policy, subject_to=mean_fund >= liability
        ).to_dict()

    assert solved(NAMED_ASSETS.asset_names) == solved(NAMED_ASSETS.asset_names[::-1])


@pytest.mark.parametrize(
    ("solver", "objective", "limits", "values"),
    [
        (
            minimize,
            var_contribution,
            lambda a, b: [var_fund == a, mean_contribution <= b],
            (8000, 6.5),
        ),
        (
            minimize,
            var_contribution,
            lambda a, b: [spread_period <= a, weight("equity") >= b],
            (4, 0.3),
        ),
        (maximize, mean_fund, lambda a, b: [sd_fund <= a, var_contribution <= b], (100, 1e6)),
    ],
)
def test_a_shadow_price_is_the_slope_of_the_optimum(solver, objective, limits, values):
    best = paper(objective, *limits(*values), solver=solver)
    for check, step in zip(best.constraints, 1e-4 * np.diag(values), strict=True):
        up, down = (
            paper(objective, *limits(*(values + sign * step)), solver=solver).objective.value
            for sign in (1, -1)
        )
        assert check.shadow_price == pytest.approx(
            (up - down) / (2 * step.sum()), rel=1e-4, abs=1e-9
        )
        assert check.binding == (check.shadow_price != 0)


def test_a_constraint_that_repeats_a_bound_has_no_price():
    best = minimize(
        var_contribution,
        UNIT_PLAN,
        IID,
        SpreadPolicy(spread_period=Range(1, 5)),
        subject_to=spread_period <= 5,
    )
    assert (best.constraints[0].binding, best.constraints[0].shadow_price) == (True, 0)


def test_an_equality_may_be_said_twice():
    once = paper(var_contribution, var_fund == 8100)
    assert paper(var_contribution, var_fund == 8100, sd_fund == 90).policy_values == pytest.approx(
        once.policy_values, rel=1e-6
    )


def test_an_infeasible_problem_gives_the_best_attainable_value():
    with pytest.raises(InfeasibleError, match=r"sd_fund <= 0.1 is 0.190") as caught:
        minimize(var_contribution, UNIT_PLAN, IID, ANY_PERIOD, subject_to=sd_fund <= 0.1)
    assert caught.value.result.constraints[0].attainable == pytest.approx(0.2 / 1.05, rel=1e-12)
    assert caught.value.result.policy.spread_period == 1


def test_the_conflict_leaves_out_a_constraint_that_is_not_to_blame():
    with pytest.raises(InfeasibleError) as caught:
        minimize(
            var_fund,
            UNIT_PLAN,
            IID,
            ANY_PERIOD,
            subject_to=[mean_fund >= 0.5, sd_fund <= 0.3, spread_period >= 8],
        )
    checks = caught.value.result.constraints
    assert [check.in_conflict for check in checks] == [False, True, True]
    assert checks[1].attainable == pytest.approx(
        exact_moments(UNIT_PLAN, IID, spread_period=8).sd_fund
    )
    assert exact_moments(
        UNIT_PLAN, IID, spread_period=checks[2].attainable
    ).sd_fund == pytest.approx(0.3)


def test_an_equality_that_falls_between_whole_years_is_infeasible():
    policy = SpreadPolicy(spread_period=Range(1, 20, integer=True))
    with pytest.raises(InfeasibleError) as caught:
        minimize(var_contribution, UNIT_PLAN, IID, policy, subject_to=var_fund == 0.2)
    variances = exact_moments(UNIT_PLAN, IID, spread_period=np.arange(1, 21)).var_fund
    assert caught.value.result.constraints[0].attainable == pytest.approx(
        variances[np.abs(variances - 0.2).argmin()]
    )


def test_warnings():
    def warnings(objective, rate, period):
        plan = UNIT_PLAN.replace(valuation_rate=rate)
        return " ".join(minimize(objective, plan, IID, SpreadPolicy(spread_period=period)).warnings)

    assert warnings(var_contribution, 0.05, Range(1, 30)) == ""
    assert "search bound: spread_period = 5 (its maximum)" in warnings(
        var_contribution, 0.05, Range(1, 5)
    )
    assert "drains the fund" in warnings(var_contribution, 0.09, Range())
    assert "stability limit" in warnings(mean_contribution, 0.04, Range())


def test_a_search_wholly_past_the_limit_is_unstable():
    result = minimize(var_contribution, UNIT_PLAN, IID, SpreadPolicy(spread_period=Range(40, 60)))
    assert result.status == "unstable"
    assert "27.53" in result.warnings[0]


def test_an_objective_with_no_floor_is_refused():
    with pytest.raises(InputError, match=r"rate_gain.*no optimum"):
        paper(mean_contribution)


@pytest.mark.parametrize(
    "weights",
    [
        {"equity": Range(0, 0.4), "bond": Range(0, 0.6)},
        {"equity": Range(0.4, 1), "bond": Range(0.6, 1), "cash": "rest"},
        {"equity": Range(0, 1), "bond": 0.6},
        {"equity": Range(0.4, 0.4), "bond": "rest"},
    ],
)
def test_weights_with_no_room_are_simply_fixed(weights):
    best = paper(policy=PAPER_POLICY.replace(weights=weights))
    assert [best.policy_values[f"weights.{name}"] for name in THREE_WEIGHTS] == pytest.approx(
        [0.4, 0.6, 0]
    )


def test_evaluate_checks_constraints_and_reports_more_metrics():
    policy = SpreadPolicy(spread_period=1)
    result = evaluate(UNIT_PLAN, IID, policy, subject_to=[sd_fund <= 0.2], metrics=[2 * sd_fund])
    assert (result.status, result.metrics["2 * sd_fund"]) == (
        "evaluated",
        pytest.approx(0.4 / 1.05),
    )
    assert evaluate(UNIT_PLAN, IID, policy, subject_to=[sd_fund <= 0.1]).status == "infeasible"


@pytest.mark.parametrize("limit", [1, 5, 12, 15, 18])
def test_a_limit_just_inside_the_stability_limit_is_reached(limit):
    returns = IID.replace(mean=0.06)

    def at(period):
        return exact_moments(UNIT_PLAN, returns, spread_period=period)

    longest = float(at(1).max_spread_period)
    period = brentq(lambda m: at(m).sd_contribution - limit, 10, longest - 1e-9, xtol=1e-13)
    best = minimize(
        mean_contribution, UNIT_PLAN, returns, ANY_PERIOD, subject_to=sd_contribution <= limit
    )
    assert best.policy.spread_period == pytest.approx(period, abs=1e-7)


def test_an_unfinished_step_is_not_taken_for_a_mix():
    plan = Plan(liability=1000, benefits=65.39659787225459, valuation_rate=0.054072026842228546)
    returns = AssetReturns(
        assets={
            "bond": {"mean": 0.027799531493744357, "sd": 0.03521852337661631},
            "equity": {"mean": 0.0825277972328016, "sd": 0.18689680329264738},
        }
    )
    weights = {"bond": Range(0, 0.6), "equity": Range(0, 1)}
    policy = SpreadPolicy(spread_period=Range(1, 60), weights=weights)
    best, held = (
        minimize(sd_contribution, plan, returns, one, subject_to=sd_fund <= 268)
        for one in (policy, policy.replace(weights={"bond": 0.6, "equity": 0.4}))
    )
    assert sum(best.policy.weights.values()) == pytest.approx(1, abs=1e-9)
    assert best.objective.value <= held.objective.value * (1 + 1e-9)
