"""Made-up plans and stable policies, for which to find the best of all rules."""

import numpy as np

from pensionopt.engines import exact_moments
from pensionopt.models import (
    ArmaReturns,
    AssetReturns,
    IidReturns,
    Plan,
    Range,
    SpreadPolicy,
    ThreeAssetReturns,
)

KINDS = ("iid", "assets", "three-asset", "arma")


def _assets(random):
    count = int(random.integers(2, 7))
    risks = np.sort(random.uniform(0.01, 0.22, count))
    means = 0.025 + risks * random.uniform(0.1, 0.35, count)
    names, shared = [f"a{k}" for k in range(count)], random.uniform(-0.2, 0.8, count)
    return AssetReturns(
        assets={n: {"mean": m, "sd": s} for n, m, s in zip(names, means, risks, strict=True)},
        correlations=[
            (names[j], names[k], shared[j] * shared[k]) for j in range(count) for k in range(j)
        ],
    )


def _three_assets(random):
    persistence = random.uniform(0.3, 0.95)
    return ThreeAssetReturns(
        short_rate={
            "mean": 0.03,
            "persistence": persistence,
            "shock": random.uniform(0.03, 0.1) * (1 - persistence),
        },
        equity={
            "premium": random.uniform(0.015, 0.04),
            "rate_shock": -0.02,
            "bond_shock": 0.02,
            "own_shock": random.uniform(0.1, 0.17),
        },
        bond={"premium": 0.008, "rate_shock": random.uniform(-0.08, -0.03), "own_shock": 0.025},
        mixing=str(random.choice(["rebalanced", "log-linear"])),
    )


def _arma(random):
    lags = {"ar": [random.uniform(-0.5, 0.6)], "ma": [random.uniform(-0.5, 0.6)]}
    kept = [["ar"], ["ma"], ["ar", "ma"]][random.integers(3)]
    return ArmaReturns(mean=0.05, log_sd=random.uniform(0.03, 0.12), **{k: lags[k] for k in kept})


def random_rule_case(seed, kind, longest=0.4):
    """A plan, its returns, a policy, and bounds on the mix. The period is at most ``longest`` of
    the way to the limit of stability."""
    random = np.random.default_rng(seed)
    if kind == "iid":
        returns = IidReturns(mean=random.uniform(0.03, 0.07), sd=random.uniform(0.03, 0.2))
    else:
        returns = {"assets": _assets, "three-asset": _three_assets, "arma": _arma}[kind](random)
    names = returns.asset_names
    mix = (
        dict(zip(names, random.dirichlet(np.ones(len(names))).tolist(), strict=True))
        if names
        else None
    )
    plan = Plan(
        liability=1000,
        benefits=random.uniform(50, 80),
        valuation_rate=random.uniform(0.03, 0.06),
        growth=random.uniform(0, 0.025),
    )
    policy = SpreadPolicy(spread_period=1, weights=mix)
    limit = min(float(exact_moments(plan, returns, policy).max_spread_period), 60)
    policy = policy.replace(spread_period=1 + random.uniform(0.05, longest) * (limit - 1))
    if kind == "three-asset" and seed % 2:
        policy = policy.replace(rate_gain=random.uniform(-100, 400))
    bounds = {name: Range(0, 1) for name in names} or None
    return plan, returns, policy, bounds
