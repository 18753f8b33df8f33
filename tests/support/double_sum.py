"""The definition of the moments, summed term by term. It shares no code with the engines.

Each model is written out as responses to past shocks, straight from its own parameters.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import fftconvolve, lfilter


@dataclass
class Responses:
    """Row h is the response of δ, or of the short rate, to the shocks of h years before."""

    mean: float
    returns: np.ndarray
    rate_mean: float = 0.0
    rate: np.ndarray | None = None


def responses(model, weights=None, length=3000):
    impulse = np.eye(1, length)[0]
    if model.model == "iid":
        variance = np.log1p((model.sd / (1 + model.mean)) ** 2)
        return Responses(np.log1p(model.mean) - variance / 2, impulse[:, None] * variance**0.5)
    if model.model == "arma":
        psi = lfilter([1, *model.ma], [1, *(-a for a in model.ar)], impulse)
        psi *= model.log_sd / np.linalg.norm(psi)
        return Responses(np.log1p(model.mean) - model.log_sd**2 / 2, psi[:, None])
    if model.model == "assets":
        return _named_assets(model, weights, impulse)
    if model.model == "var":
        return _autoregression(model, weights, length)
    return _three_assets(model, weights, length)


def _named_assets(model, weights, impulse):
    sd = {name: np.log1p((a.sd / (1 + a.mean)) ** 2) ** 0.5 for name, a in model.assets.items()}
    variance = sum((w * sd[name]) ** 2 for name, w in weights.items())
    for a, b, correlation in model.correlations:
        variance += 2 * weights.get(a, 0) * weights.get(b, 0) * sd[a] * sd[b] * correlation
    growth = sum(w * np.log1p(model.assets[name].mean) for name, w in weights.items())
    return Responses(growth - variance / 2, impulse[:, None] * variance**0.5)


def _autoregression(model, weights, length):
    series = model.assets | model.factors
    names, correlation = list(series), np.eye(len(series))
    for a, b, value in model.correlations:
        correlation[names.index(a), names.index(b)] = correlation[
            names.index(b), names.index(a)
        ] = value
    lags = np.array([[one.lags.get(name, 0) for name in names] for one in series.values()])
    steps = [np.diag([one.shock for one in series.values()]) @ np.linalg.cholesky(correlation)]
    while len(steps) < length:
        steps.append(lags @ steps[-1])
    steps, w = np.array(steps), np.array([weights.get(name, 0) for name in names])
    means = [
        np.log1p(one.mean) - (steps[:, k] ** 2).sum() / 2 if name in model.assets else one.mean
        for k, (name, one) in enumerate(series.items())
    ]
    mean = w @ means + (w @ (steps[0] ** 2).sum(axis=1) - ((w @ steps[0]) ** 2).sum()) / 2
    rate = names.index(model.short_rate or names[0])
    return Responses(mean, w @ steps, means[rate], steps[:, rate])


def _three_assets(model, weights, length):
    short, e, b = model.short_rate, model.equity, model.bond
    p1, p2 = weights.get("equity", 0), weights.get("bond", 0)
    rate = np.zeros((length, 3))
    rate[:, 0] = short.shock * short.persistence ** np.arange(length)
    equity = np.array([e.rate_shock, e.bond_shock, e.own_shock])
    bond = np.array([b.rate_shock, b.own_shock, 0])
    surprise = p1 * equity + p2 * bond
    mean = short.mean + p1 * e.premium + p2 * b.premium
    if model.mixing == "rebalanced":
        mean += (p1 * equity @ equity + p2 * bond @ bond - surprise @ surprise) / 2
    return Responses(mean, np.vstack([surprise, rate[:-1]]), short.mean, rate)


def _covariances(first, second, count):
    """Entry [a, b] is Cov(first(t − a), second(t − b))."""
    full = fftconvolve(first, second[::-1], axes=0).sum(axis=1)
    padded = np.pad(full, count)
    middle = len(first) - 1 + count
    return toeplitz(padded[middle : middle - count : -1], padded[middle : middle + count])


def spread_factor(period, rate):
    return 1 / period if rate == 0 else rate / (1 + rate) / (1 - (1 + rate) ** -period)


def double_sum(plan, process, period, gain=0.0, reference=None, terms=500):
    """The four moments, for a plan that gives its benefits or its normal cost."""
    growth = plan.growth or 0.0
    rate = (1 + plan.valuation_rate) / (1 + growth) - 1
    k1, d, liability = spread_factor(period, rate), rate / (1 + rate), plan.liability
    normal_cost = plan.benefits - d * liability if plan.normal_cost is None else plan.normal_cost
    inflow, s = (k1 - d) * liability, np.arange(terms)
    decay = s * np.log(max(1 - k1, 1e-300)) + (s + 1) * (process.mean - np.log1p(growth))
    sums = _covariances(process.returns, process.returns, terms).cumsum(0).cumsum(1)
    if not gain:
        covariance, log_scale = sums, decay
        fund = np.full(terms, inflow)
        contribution = -k1 * fund
    else:
        # The exponents are S(s); then S(s) − y(t−1−s); then −y(t).
        rates = _covariances(process.rate, process.rate, terms + 1)
        mixed = _covariances(process.returns, process.rate, terms + 1).cumsum(0)[:-1]
        past, now = mixed[:, 1:], mixed[:, :1]
        covariance = np.block(
            [
                [sums, sums - past, -now],
                [sums - past.T, sums - past - past.T + rates[1:, 1:], rates[1:, :1] - now],
                [-now.T, rates[:1, 1:] - now.T, rates[:1, :1]],
            ]
        )
        offset = -rates[0, 0] / 2 if reference is None else reference - process.rate_mean
        log_scale = np.concatenate([decay, decay + offset, [offset]])
        fund = np.concatenate([np.full(terms, inflow - gain), np.full(terms, gain), [0]])
        contribution = -k1 * fund
        contribution[-1] = gain
    log_means = log_scale + np.diag(covariance) / 2
    # E·E·expm1(Cov), arranged so that neither factor overflows.
    products = np.exp(log_means[:, None] + log_means + np.maximum(covariance, 0))
    products *= np.sign(covariance) * -np.expm1(-np.abs(covariance))
    return {
        "mean_fund": fund @ np.exp(log_means),
        "var_fund": fund @ products @ fund,
        "mean_contribution": normal_cost + k1 * liability - gain + contribution @ np.exp(log_means),
        "var_contribution": contribution @ products @ contribution,
    }
