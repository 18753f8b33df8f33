"""Moments at market rates by the plain double sum, with each term written out in its shocks."""

import numpy as np


def market_sum(space, plan, policy, years, *, today=None):
    """For a `CashFlowPlan` at one rate. ``today`` is the state's known value, or None to start
    from its stationary law with no assets, which tends to the long run."""
    forward, shocks, states = space.transition, space.state_shocks, space.states
    width, i, g = shocks.shape[1], plan.valuation_rate, plan.growth or 0.0
    weights, k1, k2 = policy["weights"], policy["spread_factor"], policy.get("rate_gain", 0.0)
    flows, is_closed = np.array([*plan.cash_flows, 0.0]), plan.membership == "closed"
    terms = np.arange(len(flows))
    powers = [np.linalg.matrix_power(forward, n) for n in terms]
    if plan.market.curve == "flat":
        powers = [np.eye(states)] * len(terms)
    b = np.array([space.market_rate.loading @ sum(powers[:n], 0 * forward) for n in terms])
    anchor = np.zeros(states) if today is None else np.array(today)

    # A Gaussian is a row: its mean, and then its loading on each shock.
    x = np.zeros((states, 1 + states + years * width))
    x[:, 0] = anchor
    if today is None:
        values, vectors = np.linalg.eigh(space.state_covariance)
        x[:, 1 : 1 + states] = vectors * np.sqrt(values.clip(0))
    nothing = np.zeros((1, x.shape[1]))
    fund = np.array([0.0 if today is None else plan.assets]), nothing

    def joined(*parts):
        return tuple(map(np.concatenate, zip(*parts, strict=True)))

    def times(factor, part):
        return factor * part[0], part[1]

    for year in range(years + 1):
        earned = np.pad(flows[year:], (0, min(year, len(flows)))) if is_closed else flows
        added = 0 * flows if is_closed else np.append(0, (1 + g) * flows[:-1] - flows[1:])
        moved = -b @ x
        moved[:, 0] += b @ anchor
        liability = earned * (1 + i) ** -terms, moved
        inflow = [((added + k1 * earned) * (1 + i) ** -terms, moved)]
        if k2:
            eta = np.exp(policy["reference_rate"] - space.short_rate.mean)
            gain = k2 * (1 + g) ** year if is_closed else k2
            inflow += [([gain * eta], -space.short_rate.loading[None] @ x), ([-gain], nothing)]
        if year == years:
            break
        new = slice(1 + states + year * width, 1 + states + (year + 1) * width)
        growth = weights @ space.state_loadings @ x
        growth[0] += space.mean_log(weights) - (0 if is_closed else np.log1p(g))
        growth[new] += weights @ space.asset_shocks
        sizes, logs = joined(times(1 - k1, fund), *inflow, ([-earned[0]], nothing))
        fund = sizes, logs + growth
        x = forward @ x
        x[:, new] += shocks

    amounts = {
        "fund": fund,
        "contribution": joined(times(-k1, fund), *inflow),
        "surplus": joined(fund, times(-1, liability)),
        "liability": liability,
    }
    moments = {}
    for name, (sizes, logs) in amounts.items():
        covariance = logs[:, 1:] @ logs[:, 1:].T
        means = sizes * np.exp(logs[:, 0] + np.diagonal(covariance) / 2)
        moments[f"mean_{name}"] = means.sum()
        moments[f"var_{name}"] = means @ np.expm1(covariance) @ means
    return moments
