"""Huang & Cairns' model plan and assets, and the baselines that sum their moments term by term."""

import numpy as np

from pensionopt.models import Plan, ThreeAssetReturns
from pensionopt.studies import run_study
from support.double_sum import double_sum, responses

_TABLES = run_study("fixed-policy").study
PLAN, RETURNS = Plan(**_TABLES["plan"]), ThreeAssetReturns(**_TABLES["returns"])
REFERENCE_RATE = 0.0309
TERMS = 200


def plain_double_sum(factor: float, gain: float, equity: float, bond: float) -> tuple[float, float]:
    """Var F and Var C of one policy, by the vectorised definition that the tests check against."""
    process = responses(RETURNS, {"equity": equity, "bond": bond}, TERMS + 1)
    discount = 1 / (1 + PLAN.valuation_rate)
    period = np.log(1 - (1 - discount) / factor) / np.log(discount)
    found = double_sum(PLAN, process, period, gain, REFERENCE_RATE, TERMS)
    return found["var_fund"], found["var_contribution"]


class TunedDoubleSum:
    """The same for this model alone, with all that no policy changes worked out once."""

    def __init__(self) -> None:
        short, self.years = RETURNS.short_rate, np.arange(TERMS)
        lags = np.subtract.outer(np.arange(TERMS + 1), np.arange(TERMS + 1))
        decays = short.persistence ** np.abs(lags)
        # Entry [a, b] is for years t − a and t − b. A year's return holds last year's short rate.
        rates = short.shock**2 / (1 - short.persistence**2) * decays
        shock_on_rate = short.shock * decays * (lags >= 0)
        self.sum_sum = rates[1:, 1:].cumsum(0).cumsum(1)
        crossed = shock_on_rate[:-1, 1:].cumsum(0).cumsum(1)
        self.sum_shock, self.shock_shock = (
            crossed + crossed.T,
            1 + np.minimum.outer(*[self.years] * 2),
        )
        self.sum_rate, self.shock_rate = rates[1:].cumsum(0), shock_on_rate[:-1].cumsum(0)
        self.rates = rates

    def __call__(
        self, factor: float, gain: float, equity: float, bond: float
    ) -> tuple[float, float]:
        e, b, short = RETURNS.equity, RETURNS.bond, RETURNS.short_rate
        on_rate = equity * e.rate_shock + bond * b.rate_shock
        others = (equity * e.bond_shock + bond * b.own_shock) ** 2 + (equity * e.own_shock) ** 2
        sums = self.sum_sum + on_rate * self.sum_shock + (on_rate**2 + others) * self.shock_shock
        mixed = self.sum_rate + on_rate * self.shock_rate
        past, now, rate_variance = mixed[:, 1:], mixed[:, 0], self.rates[0, 0]
        mean = short.mean + equity * e.premium + bond * b.premium
        growth = (1 - factor) ** self.years * np.exp((self.years + 1) * mean + sums.diagonal() / 2)
        today = gain * np.exp(REFERENCE_RATE - short.mean + rate_variance / 2)
        inflow = (factor - PLAN.valuation_rate / (1 + PLAN.valuation_rate)) * PLAN.liability
        plain, rated = (inflow - gain) * growth, today * growth * np.exp(-past.diagonal())
        apart = sums - past
        var_fund = (
            plain @ np.expm1(sums) @ plain
            + 2 * plain @ np.expm1(apart) @ rated
            + rated @ np.expm1(apart - past.T + self.rates[1:, 1:]) @ rated
        )
        with_today = today * (plain @ np.expm1(-now) + rated @ np.expm1(self.rates[1:, 0] - now))
        own = today**2 * np.expm1(rate_variance)
        return var_fund, factor**2 * var_fund - 2 * factor * with_today + own
