"""Random plans and rules against a ledger kept base by base. All figures here are made up."""

import itertools
import math
import os
import random
import re

import numpy as np

from pensionopt import objectives
from pensionopt.models import (
    ArmaReturns,
    FixedPolicy,
    Horizon,
    IidReturns,
    Plan,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
    StressPath,
)
from pensionopt.optim import evaluate, stress
from support.ledger import keep

# For a longer run, set this to the number of combinations that each test should try.
EXAMPLES = int(os.environ.get("LEDGER_EXAMPLES", "0"))
TOLERANCE = 1e-8
MEAN, SD = 0.06, 0.15
LOG_SD = math.sqrt(math.log1p((SD / (1 + MEAN)) ** 2))


def some(rng, chance=0.4, **options):
    """Each key with that chance, and then with one of its values."""
    return {key: rng.choice(values) for key, values in options.items() if rng.random() < chance}


def random_base(rng):
    balance = rng.uniform(-10, 20)
    kind = rng.choice(["years", "years", "payment", "payment", "once", "schedule"])
    if kind == "schedule":
        payments = [balance * rng.uniform(0, 0.4) for _ in range(rng.randint(1, 6))]
        return {"balance": balance, "payments": payments}
    if kind == "once":
        return {"balance": balance, "years": 0, "payment": balance * rng.uniform(0.5, 1.1)}
    base = {"balance": balance, "years": rng.choice([1, 2, 3, 4.25, 9, 30])}
    if kind == "payment":
        base["payment"] = rng.choice([0, balance * rng.uniform(0, 0.3)])
    return base | some(rng, ramp_up=[0, 3, 5], ramp_down=[0, 2, 5], payments_made=[1, 2, 7])


def random_plan(rng):
    rate, growth = rng.choice([0, 0.03, 0.05, 0.07]), rng.choice([0, 0.02, 0.03])
    plan = {"liability": 100, "payroll": 25, "valuation_rate": rate}
    plan["assets"] = rng.choice([8, 45, 70, 100, 135])
    cost = rng.uniform(3.5, 5)
    benefits = cost + 100 * (rate - growth) / (1 + rate)
    rolls = {"benefits": benefits, "normal_cost": cost + 1, "growth": growth}
    plan |= rng.choice(
        [
            {"benefits": benefits, "growth": growth},
            {"normal_cost": cost, "growth": growth},
            {"benefits": benefits, "normal_cost": cost},
            rolls,
            rolls | {"benefit_growth": growth + rng.uniform(-0.02, 0.01)},
        ]
    )
    plan |= some(rng, timing=["middle"], member_rate=[0, 0.03, 0.09], expenses=[0.01], year=[2024])
    if rng.random() < 0.7:
        plan["bases"] = [random_base(rng) for _ in range(rng.randint(1, 4))]
    if rng.random() < 0.25:
        stated = rate + rng.choice([0, 0.004, -0.003])
        others = {stated - 0.01: 113, stated + 0.01: 89.5}
        plan["stated_at"] = {"rate": stated} | rng.choice(
            [{"duration": 12}, {"liabilities": others}]
        )
        if {"benefits", "normal_cost"} <= plan.keys():
            plan["stated_at"] |= some(rng, normal_cost_duration=[20])
    gains = [plan["assets"] * rng.uniform(-0.1, 0.1) for _ in range(rng.randint(1, 6))]
    deferred, value = {"deferred_gains": gains}, {"actuarial_assets": plan["assets"] - sum(gains)}
    plan |= rng.choice([{}, deferred, value, deferred | value])
    return Plan(**plan)


def random_policy(rng, plan, *, linear=False):
    method = rng.choice(["spread", "closed", "fixed", *([] if linear else ["losses", "losses"])])
    keys = some(rng, 0.3, share_paid=[0, 0.6, 1.2], cash_flow_timing=["middle"])
    if plan.bases:
        keys |= some(rng, 0.2, existing_bases=["restart"])
    if not linear:
        keys |= some(rng, 0.6, smoothing_years=[0, 1, 2, 5, 8], smoothing=["layers", "gap"])
        keys |= some(rng, 0.3, floor=[0, 0.08], cap=[0.08, 0.4], largest_step=[0, 0.01, 0.05])
        if "smoothing_years" in keys:
            keys |= some(rng, corridor=[0.2, (0.95, 1.5)])
        if "largest_step" in keys:
            keys |= some(rng, last_rate=[0.05, 0.3])
    if method == "fixed":
        rates = [rng.uniform(0, 0.4) for _ in range(rng.randint(1, 5))]
        return FixedPolicy(contribution_rate=rng.choice([rates, rates[0]]), **keys)
    keys |= rng.choice(
        [{}, {"amortization": "level-dollar"}, {"payment_growth": rng.choice([-0.01, 0.03, 0.05])}]
    )
    if not linear:
        keys |= some(rng, lag=[1, 2, 3], valuation_interval=[2, 3])
    if method == "losses":
        keys |= some(rng, ramp_up=[0, 3, 5], ramp_down=[0, 2, 5])
    return SpreadPolicy(method=method, spread_period=rng.choice([1, 2, 3.5, 7, 20, 40]), **keys)


def combinations(count, *, linear=False):
    for seed in range(EXAMPLES or count):
        rng = random.Random(seed)
        plan = random_plan(rng)
        yield rng, plan, random_policy(rng, plan, linear=linear)


def random_returns(rng, years):
    return [math.expm1(rng.gauss(0.04, 0.15)) for _ in range(years)]


def columns(plan, ledgers):
    """Each column by path and year, in the money of results."""
    table = {
        name: np.array([[row[name] for row in rows] for rows in ledgers]) for name in ledgers[0][0]
    }
    rolls_forward = None not in (plan.benefits, plan.normal_cost, plan.growth)
    unit = 1 if rolls_forward else table["payroll"] / plan.payroll
    table["fund"] = table["assets"]
    return {
        name: column if name.endswith(("_rate", "_ratio")) else column / unit
        for name, column in table.items()
    }


def assert_agree(found, expected, *context):
    assert np.shape(found) == np.shape(expected), context
    assert np.allclose(found, expected, rtol=TOLERANCE, atol=TOLERANCE), context


def check_stress(rng, plan, policy):
    years = rng.choice([1, 4, 25])
    returns = random_returns(rng, years)
    path = {"path": StressPath(returns=returns)}
    found = stress(path, plan, policy, horizon=Horizon(years=years)).paths["path"]
    rows = keep(plan, policy, returns)
    assert found[0].keys() == rows[0].keys() - {"top_up"}
    for name in found[0]:
        assert_agree([row[name] for row in found], [row[name] for row in rows], name, plan, policy)


def test_every_column_of_a_stress_table_agrees_with_the_ledger():
    for combination in combinations(400):
        check_stress(*combination)


def check_simulation(rng, plan, policy):
    years, paths = 12, 5
    returns = [random_returns(rng, years + 1) for _ in range(paths)]
    rates = np.array([[rng.gauss(0.03, 0.02) for _ in path] for path in returns])
    if policy.method != "fixed" and rng.random() < 0.3:
        policy = policy.replace(rate_gain=40, reference_rate=0.03)
    result = evaluate(
        plan,
        ScenarioReturns(assets={"fund": np.array(returns)}, short_rate=rates),
        policy,
        metrics=[objectives.prob_depleted, objectives.pv_contributions()],
        horizon=Horizon(years=years),
        simulation=Simulation(),
    )
    terms = policy.rate_gain * np.expm1(0.03 - rates)
    ledgers = [keep(plan, policy, r[:years], k) for r, k in zip(returns, terms, strict=True)]
    table = columns(plan, ledgers)
    expected = {name: table[name][0] for name in ("liability", "payroll")}
    for name in ("fund", "contribution"):
        expected[f"mean_{name}"] = table[name].mean(axis=0)
        expected[f"sd_{name}"] = table[name].std(axis=0, ddof=1)
    for key in result.years[0]:
        if match := re.fullmatch(r"quantile_(\w+)\((.+)\)", key):
            expected[key] = np.quantile(table[match[1]], float(match[2]), axis=0)
    assert "quantile_amortization(0.25)" in expected
    for name, column in expected.items():
        assert_agree([year[name] for year in result.years], column, name, plan, policy)
    for name, value in {
        "prob_depleted": (table["top_up"].max(axis=1) > 1e-9).mean(),
        objectives.pv_contributions().name: present_values(plan, policy, ledgers).mean(),
    }.items():
        assert_agree(result.metrics[name], value, name, plan, policy)


def test_simulated_means_and_quantiles_agree_with_the_ledger():
    for combination in combinations(100):
        check_simulation(*combination)


def is_mid_year(plan, policy):
    return "middle" in (plan.timing, policy.cash_flow_timing)


def present_values(plan, policy, ledgers):
    """Of the contributions before the horizon, by path."""
    paid = np.array([[row["contribution"] for row in rows[:-1]] for rows in ledgers])
    times = np.arange(paid.shape[1]) + is_mid_year(plan, policy) / 2
    return paid @ (1 + plan.valuation_rate) ** -times


def three_returns():
    """Returns and chances that share with the lognormal the first five moments of √(1 + return).

    With flows at mid-year, the square of the fund is of the fourth degree in each year's root.
    """
    powers = np.arange(6) / 2
    moments = (1 + MEAN) ** powers * np.exp(powers * (powers - 1) * LOG_SD**2 / 2)
    orthogonal = np.linalg.solve([moments[k : k + 3] for k in range(3)], -moments[3:])
    roots = np.polynomial.polynomial.polyroots([*orthogonal, 1])
    return roots**2 - 1, np.linalg.solve(np.vander(roots, increasing=True).T, moments[:3])


def check_exact(rng, plan, policy):
    models = [IidReturns(mean=MEAN, sd=SD)]
    if is_mid_year(plan, policy):
        years, (returns, chances) = rng.choice([1, 3, 4]), three_returns()
    else:
        years, returns, chances = rng.choice([1, 4, 6]), [MEAN - SD, MEAN + SD], [0.5, 0.5]
        # Returns with any memory at all are summed by another method.
        models.append(ArmaReturns(mean=MEAN, log_sd=LOG_SD, ar=[1e-13]))
    paths = itertools.product(returns, repeat=years)
    ledgers = [keep(plan, policy, path, linear=True) for path in paths]
    table = columns(plan, ledgers)
    weights = np.prod(list(itertools.product(chances, repeat=years)), axis=1)
    result = evaluate(plan, rng.choice(models), policy, horizon=Horizon(years=years))
    assert not result.standard_errors
    for amount in ("fund", "contribution"):
        mean = weights @ table[amount]
        variance = weights @ (table[amount] - mean) ** 2
        for name, column in ((f"mean_{amount}", mean), (f"var_{amount}", variance)):
            assert_agree([year[name] for year in result.years], column, name, plan, policy)
            assert_agree(result.metrics[name], column[-1], name, plan, policy)


def test_the_exact_engine_agrees_with_every_path_through_the_ledger():
    for combination in combinations(100, linear=True):
        check_exact(*combination)


def test_paying_more_than_the_whole_deficit_has_exact_moments_when_returns_have_memory():
    plan = Plan(liability=100, assets=80, benefits=6, payroll=25, valuation_rate=0.05)
    policy = SpreadPolicy(spread_period=1, share_paid=1.2)
    returns = ArmaReturns(mean=MEAN, log_sd=LOG_SD, ar=[1e-13])
    result = evaluate(plan, returns, policy, horizon=Horizon(years=4))
    means = [row["assets"] for row in keep(plan, policy, [MEAN] * 4)]
    assert_agree([year["mean_fund"] for year in result.years], means)
