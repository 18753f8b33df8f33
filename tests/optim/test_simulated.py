"""All figures here are made up."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from pensionopt.models import (
    Choice,
    Horizon,
    IidReturns,
    Plan,
    Range,
    Recovery,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
)
from pensionopt.objectives import (
    mean_fund,
    prob_funded_below,
    pv_contributions,
    sd_contribution_change,
    spread_period,
    var_contribution,
    var_fund,
    weight,
)
from pensionopt.optim import InfeasibleError, evaluate, frontier, minimize, recover
from pensionopt.optim.solvers.simulated import _trials
from support.cases import NAMED_ASSETS

PLAN = Plan(liability=100, assets=80, payroll=25, benefits=7, valuation_rate=0.05, growth=0.02)
RETURNS = IidReturns(mean=0.05, sd=0.1)
HORIZON = Horizon(years=15)
DISCRETE = SpreadPolicy(
    method=Choice(["spread", "losses"]),
    spread_period=Choice([5, 10, 20]),
    smoothing_years=Range(1, 3),
)


def how(trials=40, paths=1500, **more):
    simulation = Simulation(paths=paths, seed=2, trials=trials, **more)
    return {"horizon": HORIZON, "simulation": simulation}


@pytest.fixture
def tried(monkeypatch):
    chosen, original = [], _trials.TrialJob.__call__
    monkeypatch.setattr(
        _trials.TrialJob, "__call__", lambda self, one: chosen.append(one) or original(self, one)
    )
    return chosen


def test_a_small_space_is_enumerated_and_the_winner_is_reported_on_fresh_paths(tried):
    limit = prob_funded_below(0.6) <= 0.2
    best = minimize(sd_contribution_change, PLAN, RETURNS, DISCRETE, subject_to=limit, **how())
    every = [
        evaluate(
            PLAN,
            RETURNS,
            SpreadPolicy(method=m, spread_period=p, smoothing_years=s),
            subject_to=limit,
            metrics=[sd_contribution_change],
            **how(),
        )
        for m, p, s in itertools.product(["spread", "losses"], [5, 10, 20], [1, 2, 3])
    ]
    feasible = [result for result in every if result.status == "evaluated"]
    winner = min(feasible, key=lambda result: result.metrics["sd_contribution_change"])
    assert len(feasible) < 18
    assert (best.search.policies_tried, best.search.method) == (18, "enumeration")
    assert len(tried) == 19  # The winner is tried on fresh paths too.
    assert best.policy.model_dump() == winner.policy.model_dump()
    assert 0 < abs(best.objective.value / winner.metrics["sd_contribution_change"] - 1) < 0.05


def test_optuna_starts_from_the_exact_optimum_and_pays_for_no_policy_twice(tried):
    policy = SpreadPolicy(spread_period=Range(1, 60, integer=True), lag=Choice([0, 1]))
    objective = var_contribution + 0.02 * var_fund
    best = minimize(objective, PLAN, RETURNS, policy, **how(sampler="optuna"))
    exact = minimize(objective, PLAN, RETURNS, policy.replace(lag=0), horizon=HORIZON)
    assert tried[0] == {"spread_period": exact.policy.spread_period, "lag": 0}
    assert len(tried) == len({repr(one) for one in tried}) == best.search.policies_tried <= 40
    assert best.objective.value == pytest.approx(exact.objective.value, rel=0.1)


def test_a_search_over_real_values_nears_the_exact_optimum_and_repeats():
    weights = {"equity": Range(0, 1), "property": Range(0, 0.3), "bond": "rest"}
    policy, limits = (
        SpreadPolicy(spread_period=Range(3, 20), weights=weights),
        [mean_fund >= 95, weight("equity") <= 0.5],
    )
    best, again = (
        minimize(var_contribution, PLAN, NAMED_ASSETS, policy, subject_to=limits, **how(60))
        for _ in range(2)
    )
    exact = minimize(
        var_contribution, PLAN, NAMED_ASSETS, policy, subject_to=limits, horizon=HORIZON
    )
    truly = evaluate(best.plan, NAMED_ASSETS, best.policy, horizon=HORIZON).metrics[
        "var_contribution"
    ]
    assert best.to_dict() == again.to_dict()
    assert all(check.satisfied for check in best.constraints)
    assert truly == pytest.approx(exact.objective.value, rel=0.1)
    assert sum(best.policy_values[f"weights.{name}"] for name in weights) == pytest.approx(1)


def test_a_policy_that_fails_on_fresh_paths_is_never_the_best():
    # The even scenarios, which are searched, are kinder than the odd ones, which are fresh.
    returns = ScenarioReturns(assets={"fund": np.tile([[0.06], [0.04]], (5, 15))})
    policy, options = (
        SpreadPolicy(spread_period=Range(2, 15, integer=True)),
        {"horizon": HORIZON, "simulation": Simulation()},
    )
    best = minimize(-spread_period, PLAN, returns, policy, subject_to=mean_fund >= 94, **options)
    assert best.metrics["mean_fund"] >= 94
    assert "broke a constraint on fresh ones" in " ".join(best.warnings)
    with pytest.raises(InfeasibleError) as caught:
        minimize(pv_contributions(), PLAN, returns, policy, subject_to=mean_fund >= 101, **options)
    assert not caught.value.result.constraints[0].satisfied


def test_an_infeasible_search_shows_the_nearest():
    with pytest.raises(InfeasibleError, match="best attainable") as caught:
        minimize(var_contribution, PLAN, RETURNS, DISCRETE, subject_to=var_fund <= 1, **how())
    nearest = caught.value.result
    assert (
        nearest.policy.method,
        nearest.policy.spread_period,
        nearest.policy.smoothing_years,
    ) == ("losses", 5, 1)
    assert nearest.constraints[0].attainable == nearest.metrics["var_fund"]


def test_a_simulated_frontier_judges_the_current_policy():
    today = SpreadPolicy(spread_period=10, lag=4)
    found = frontier(
        [var_fund, sd_contribution_change],
        PLAN,
        RETURNS,
        DISCRETE.replace(spread_period=Range(2, 30)),
        points=6,
        current=today,
        **how(60),
    )
    costs = np.array([[row.metrics[name] for name in found.objectives] for row in found.rows])
    assert len(costs) == 6
    assert (np.diff(costs, axis=0) * [1, -1] > 0).all()
    assert all(change.share < 0 for change in found.current.changes.values())


def test_with_no_risk_the_cheapest_recovery_pays_late_or_early():
    for mean, order in ((0.03, 1), (0.08, -1)):
        found = recover(
            Recovery(years=10, cap=0.5),
            PLAN,
            IidReturns(mean=mean, sd=0),
            simulation=Simulation(paths=20),
        )
        assert (order * np.diff(found.contributions) > -1e-6).all()
        assert found.fresh.metrics["mean_fund"] == pytest.approx(100)


def test_the_recovery_plan_equals_the_whole_linear_programme():
    returns = np.expm1(np.random.default_rng(0).normal(0.05, 0.1, (600, 8)))
    limits = Recovery(
        years=8, level=0.9, limit=5, cap=0.6, largest_step=0.05, last_contribution=0.3
    )

    def solved(limits):
        return recover(limits, PLAN, ScenarioReturns(assets={"fund": returns}))

    grown = np.cumprod(((1 + returns[::2]) / 1.02)[:, ::-1], axis=1)[:, ::-1]
    steps = np.hstack([np.eye(8) - np.eye(8, k=-1), np.zeros((8, 301))])
    tail = np.concatenate([np.zeros(8), [1], np.full(300, 1 / 30)])
    first = 0.3 * 25 * np.eye(8)[0]
    whole = linprog(
        np.concatenate([(1.02 / 1.05) ** np.arange(8), np.zeros(301)]),
        np.vstack([np.hstack([-grown, -np.ones((300, 1)), -np.eye(300)]), tail, steps, -steps]),
        np.concatenate(
            [80 * grown[:, 0] - 7 * grown.sum(axis=1) - 100, [5], 1.25 + first, 1.25 - first]
        ),
        bounds=[(0, 15)] * 8 + [(None, None)] + [(0, None)] * 300,
    )
    found = solved(limits)
    assert (found.fresh.objective.value, found.searched_cvar) == pytest.approx(
        (whole.fun, 5), rel=1e-7
    )
    assert found.fresh.constraints[0].shadow_price == pytest.approx(
        whole.ineqlin.marginals[300], rel=1e-5
    )
    assert found.fresh.metrics["cvar_deficit(0.9)"] != pytest.approx(5, rel=1e-3)
    with pytest.raises(InfeasibleError, match="best attainable") as caught:
        solved(limits.replace(cap=0.3))
    deficits = 100 - 80 * grown[:, 0] - 0.5 * grown.sum(axis=1)
    assert caught.value.result.constraints[0].attainable == pytest.approx(
        np.sort(deficits)[-30:].mean()
    )
