"""Long-run moments at market rates for one state, by linear equations on a grid of the rate."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def market_grid(space, plan, policy, reach=24):
    """For a stationary `CashFlowPlan` at one rate, over ``reach`` deviations on each side."""
    phi, shocks, weights = space.transition[0, 0], space.state_shocks[0], policy["weights"]
    k1, g, shock = policy["spread_factor"], plan.growth or 0.0, np.linalg.norm(shocks)
    deviation = shock / np.sqrt(1 - phi**2)
    half = int(reach * deviation / shock / 0.7)
    x = np.linspace(-reach, reach, 2 * half + 1) * deviation
    step = x[1] - x[0]
    chance = np.exp(-((x / deviation) ** 2) / 2)
    chance /= chance.sum()

    # Each point moves to those within 14 shocks of its forecast.
    origin = np.arange(len(x))[:, None] + np.zeros(41, dtype=int)
    target = np.rint(phi * (origin - half)).astype(int) + half + np.arange(-20, 21)
    is_inside = (target >= 0) & (target < len(x))
    origin, target = origin[is_inside], target[is_inside]
    surprise = (x[target] - phi * x[origin]) / shock
    own = weights @ space.asset_shocks
    with_rate = own @ shocks / shock
    mean_log = space.mean_log(weights) - np.log1p(g) + with_rate * surprise
    mean_log += (weights @ space.state_loadings)[0] * x[origin]

    def carried(power, kept, inflow):
        logs = power * mean_log + power**2 * (own @ own - with_rate**2) / 2 - surprise**2 / 2
        moves = np.exp(logs) * step / shock / np.sqrt(2 * np.pi)
        kernel = sparse.csc_matrix((moves, (target, origin)), shape=(len(x), len(x)))
        yearly = power * space.mean_log(weights) + power**2 * space.long_run_variance(weights) / 2
        if kept * np.exp(yearly) < 0.95:  # Year by year, which keeps the digits of the far tails.
            found = 0 * x
            for _ in range(1000):
                found = kernel @ (kept * found + inflow)
            return found
        return spsolve(sparse.identity(len(x), format="csc") - kept * kernel, kernel @ inflow)

    flows = np.array([*plan.cash_flows, 0.0])
    terms = np.arange(len(flows))
    b = terms if plan.market.curve == "flat" else (1 - phi**terms) / (1 - phi)
    prices = (1 + plan.valuation_rate) ** -terms * np.exp(-np.outer(x, b))
    liability = prices @ flows
    target_paid = prices @ np.append(0, (1 + g) * flows[:-1] - flows[1:]) + k1 * liability
    if gain := policy.get("rate_gain", 0):
        target_paid += gain * np.expm1(policy["reference_rate"] - space.short_rate.mean - x)
    inflow, kept = target_paid - flows[0], 1 - k1
    first = carried(1, kept, inflow * chance)
    second = carried(2, kept**2, 2 * kept * inflow * first + inflow**2 * chance)

    moments = {}
    for name, share, rest in (
        ("fund", 1, 0 * x),
        ("contribution", -k1, target_paid),
        ("surplus", 1, -liability),
        ("liability", 0, liability),
    ):
        mean = moments[f"mean_{name}"] = share * first.sum() + rest @ chance
        rest = rest - mean
        moments[f"var_{name}"] = (
            share**2 * second.sum() + 2 * share * rest @ first + rest**2 @ chance
        )
    return moments
