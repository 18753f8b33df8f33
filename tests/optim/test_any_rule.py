"""The best of all rules: its known answers, its properties, and its tables in the simulator."""

import pytest

from pensionopt.engines import exact_moments
from pensionopt.engines.core import Case
from pensionopt.engines.exact import ExactEngine
from pensionopt.models import (
    ArmaReturns,
    AssetReturns,
    Horizon,
    IidReturns,
    InputError,
    Plan,
    Range,
    Simulation,
    SpreadPolicy,
    TablePolicy,
)
from pensionopt.objectives import var_contribution, weight
from pensionopt.optim import best_of_all_rules, evaluate, minimize
from pensionopt.optim.analyses import allowed_mixes, solve_any_rule
from support.random_rules import KINDS, random_rule_case

PLAN = Plan(liability=1, benefits=0.06, valuation_rate=0.06, growth=0.025)
TWO = AssetReturns(
    assets={"equity": {"mean": 0.08, "sd": 0.17}, "bond": {"mean": 0.04, "sd": 0.06}}
)
MOMENTS = ("mean_fund", "var_fund", "mean_contribution", "var_contribution")


def best(plan, returns, policy, bounds=None, groups=()):
    """Without the simple policy and the quantiles, which take most of the time."""
    case = Case(plan, returns, policy)
    return solve_any_rule(case, allowed_mixes(ExactEngine(case), bounds, groups), in_full=False)


def assert_simulated(plan, returns, policy, metrics):
    how = {"horizon": Horizon(years=120), "simulation": Simulation(paths=30_000, seed=1)}
    found = evaluate(plan.replace(assets=metrics["mean_fund"]), returns, policy, **how)
    for name in MOMENTS:
        error = found.standard_errors[name]
        assert found.metrics[name] == pytest.approx(metrics[name], abs=4 * error), name


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in KINDS[1:] for seed in (0, 1)])
def test_each_table_does_in_the_simulator_what_is_claimed(kind, seed):
    plan, returns, policy, bounds = random_rule_case(seed, kind, longest=0.2)
    found = best_of_all_rules(plan, returns, policy, weights=bounds)
    assert (found.status, found.warnings) == ("optimal", ())
    assert_simulated(plan, returns, TablePolicy(**found.policy), found.metrics)
    given = exact_moments(plan, returns, policy)
    assert found.metrics["mean_fund"] == pytest.approx(given.mean_fund, rel=1e-4)
    assert found.metrics["var_fund"] <= given.var_fund * 1.001
    if bounds:
        simple = found.simple
        assert_simulated(plan, returns, SpreadPolicy(**simple["policy"]), simple["metrics"])
        assert -0.01 < simple["gain"] < found.gain + 0.01


def test_the_given_policys_line_is_that_policy():
    plan, returns, policy, _ = random_rule_case(1, "three-asset")
    how = {"horizon": Horizon(years=10), "simulation": Simulation(paths=2000)}
    line = TablePolicy(**best(plan, returns, policy).given["policy"])
    own, tabled = (evaluate(plan, returns, one, **how).metrics for one in (policy, line))
    assert tabled == pytest.approx(own, rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_nothing_beats_an_efficient_period_at_a_fixed_mix(seed):
    plan, returns, policy, _ = random_rule_case(seed, KINDS[seed % 2])
    # Dufresne's steadiest factor is 1 − 1/E G², where G is a year's growth net of payroll's.
    one_year = exact_moments(plan, returns, policy, spread_period=1)
    invested = plan.liability * (1 + plan.growth) / (1 + plan.valuation_rate)
    square = (one_year.var_fund + one_year.mean_fund**2) / invested**2
    factor = max(1 - 1 / square, 0.03) ** (seed / 9)
    found = best(plan, returns, SpreadPolicy(spread_factor=factor, weights=policy.weights))
    assert (found.status, found.gain) == ("optimal", 0)
    assert found.error < 0.005


def test_too_long_a_period_is_beaten_by_the_steadiest():
    """With returns at the discount rate every period has the same means."""
    plan, returns = (
        Plan(liability=1, normal_cost=0.2, valuation_rate=0.05),
        IidReturns(mean=0.05, sd=0.1),
    )
    steadiest = minimize(var_contribution, plan, returns, SpreadPolicy(spread_period=Range(1, 40)))
    found = best(plan, returns, SpreadPolicy(spread_period=25))
    assert found.metrics["var_contribution"] == pytest.approx(steadiest.objective.value, rel=1e-4)
    assert found.metrics["var_fund"] == pytest.approx(steadiest.metrics["var_fund"], rel=0.01)


@pytest.mark.parametrize(("kind", "seed"), [("assets", k) for k in range(8)] + [("three-asset", 2)])
def test_wider_bounds_never_lower_the_gain(kind, seed):
    plan, returns, policy, _ = random_rule_case(seed, kind)
    before = 0.0
    for room in (0, 0.1, 1):
        bounds = {n: Range(max(w - room, 0), min(w + room, 1)) for n, w in policy.weights.items()}
        found = best(plan, returns, policy, bounds if room else None)
        assert found.gain >= max(before - found.error, 0)
        before = found.gain


def test_a_limit_on_a_group_holds_at_every_funded_ratio():
    plan, returns, policy, bounds = random_rule_case(2, "assets")
    cap = policy.weights["a3"] + policy.weights["a5"] + 0.05
    free, capped = (
        best(plan, returns, policy, bounds, groups)
        for groups in ((), [weight("a3") + weight("a5") <= cap])
    )
    path = capped.policy["glide_path"]["weights"]
    assert max(map(sum, zip(path["a3"], path["a5"], strict=True))) == pytest.approx(cap, abs=1e-6)
    assert 0 < capped.gain < free.gain


@pytest.mark.parametrize(
    ("equity", "most", "status", "codes"),
    [(1.0, 1.0, "optimal", ()), (0.8, 0.5, "infeasible", ("no-best-rule",))],
)
def test_a_mix_at_or_past_its_bound(equity, most, status, codes):
    policy = SpreadPolicy(spread_period=5, weights={"equity": equity, "bond": "rest"})
    found = best(PLAN, TWO, policy, {"equity": Range(0, most), "bond": "rest"})
    assert (found.status, found.warning_codes) == (status, codes)
    assert not found.gain


def test_the_best_rule_is_worse_in_the_lower_tail():
    policy = SpreadPolicy(spread_period=9, weights={"equity": 0.5, "bond": "rest"})
    found = best_of_all_rules(PLAN, TWO, policy, weights={"equity": Range(0, 1), "bond": "rest"})
    equity = found.policy["glide_path"]["weights"]["equity"]
    assert equity[0] == 1
    assert equity[-1] < 0.1
    tail = "quantile_funded_ratio(0.01)"
    assert found.quantiles["best"][tail] < found.quantiles["given"][tail] - 0.1


@pytest.mark.parametrize(
    ("plan", "returns", "message"),
    [
        (PLAN, ArmaReturns(mean=0.05, log_sd=0.1, ar=[0.3, 0.2]), "this model has 2"),
        (PLAN.replace(market={}, duration=12), TWO, "liability at market rates"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(plan, returns, message):
    with pytest.raises(InputError, match=message):
        best_of_all_rules(plan, returns, SpreadPolicy(spread_period=5))
