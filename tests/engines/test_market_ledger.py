"""The rules at market rates, against a plain ledger kept path by path. The plan is made up."""

from typing import ClassVar

import numpy as np
import pytest

from pensionopt.models import (
    CashFlowPlan,
    Horizon,
    Rule,
    Simulation,
    SpreadPolicy,
    ThreeAssetReturns,
)
from pensionopt.optim import evaluate

RATE, GROWTH, PAYROLL, PERIOD, YEARS, PERSISTENCE = 0.03, 0.02, 100, 4, 9, 0.85
FLOWS = np.arange(30.0, 0, -1)
# With no shock but the rate's, a path's rates settle its returns.
RETURNS = ThreeAssetReturns(
    short_rate={"mean": 0.03, "persistence": PERSISTENCE, "shock": 0.01},
    equity={"premium": 0.02, "rate_shock": 0.03, "bond_shock": 0, "own_shock": 0},
    bond={"premium": 0.005, "rate_shock": -0.05, "own_shock": 0},
    mixing="log-linear",
)
GLIDE = {"funded_ratio": [0.8, 1.0], "weights": {"equity": [0.8, 0.1], "bond": "rest"}}


class Watch(Rule):
    seen: ClassVar[dict] = {}

    def apply(self, year, state, decision):
        if len(state.assets) > 1:
            self.seen[year] = state


def valued(year, rate, delay):
    """The liability and the normal cost, at the start of the year."""
    flows = np.append(FLOWS, 0) * (1 + GROWTH) ** year
    terms = np.arange(len(flows))
    b = (1 - PERSISTENCE**terms) / (1 - PERSISTENCE) + delay * PERSISTENCE**terms
    prices = (1 + RATE) ** -(terms + delay) * np.exp(-b * (rate - 0.03))
    return prices @ flows, prices[1:] @ ((1 + GROWTH) * flows[:-1] - flows[1:])


def ledger(rates, rules, delay):
    """Each year's liability, assets and contribution, but for the last."""
    assets, interest, last_rate = 300.0, (1 + RATE) ** delay, None
    annuity = sum(((1 + GROWTH) / (1 + RATE)) ** k for k in range(PERIOD))
    gains, required, owed, due = [], [], 0.0, np.zeros(YEARS + PERIOD)
    for year in range(YEARS):
        size, smoothing = (1 + GROWTH) ** year, rules.get("smoothing_years", 1)
        liability, cost = valued(year, rates[year], delay)
        deferred = sum(g * max(1 - (k + 1) / smoothing, 0) for k, g in enumerate(gains[::-1]))
        unfunded, payments = liability - assets + deferred, (1 + GROWTH) ** np.arange(PERIOD)
        if year % rules.get("valuation_interval", 1) == 0:
            if rules.get("method") == "losses":
                due[year : year + PERIOD] += (unfunded - owed) / annuity * payments
            else:
                due[year : year + PERIOD] = unfunded / annuity * payments
            owed = unfunded
        owed = (owed - due[year]) * (1 + RATE)
        required.append((cost + due[year]) * interest / (PAYROLL * size))
        share = required[max(year - rules.get("lag", 0), 0)]
        if last_rate is not None and "largest_step" in rules:
            share = np.clip(share, *(last_rate + np.array([-1, 1]) * rules["largest_step"]))
        last_rate = share = max(share, rules.get("floor", -np.inf))
        yield liability, assets, share * PAYROLL * size

        equity = np.interp(assets / liability, [0.8, 1], [0.8, 0.1])
        shock = (rates[year + 1] - 0.03 - PERSISTENCE * (rates[year] - 0.03)) / 0.01
        excess = equity * (0.02 + 0.03 * shock) + (1 - equity) * (0.005 - 0.05 * shock)
        growth, net = np.exp(rates[year] + excess), (share * PAYROLL - FLOWS[0]) * size
        expected = (assets + net / interest) * (1 + RATE)
        assets = assets * growth + net * growth ** (1 - delay)
        gains.append(assets - expected)


@pytest.mark.parametrize("timing", ["start", "middle"])
@pytest.mark.parametrize(
    "rules",
    [
        {"method": "losses", "smoothing_years": 3},
        {"method": "losses", "valuation_interval": 3, "floor": 0.2},
        {"lag": 2, "largest_step": 0.02, "smoothing_years": 4},
        {"valuation_interval": 2},
    ],
)
def test_each_path_follows_the_ledger(rules, timing):
    plan = CashFlowPlan(
        cash_flows=FLOWS,
        valuation_rate=RATE,
        growth=GROWTH,
        payroll=PAYROLL,
        membership="stationary",
        assets=300,
        timing=timing,
        market={"curve": "expected"},
    )
    policy = SpreadPolicy(spread_period=PERIOD, glide_path=GLIDE, rules=[Watch()], **rules)
    evaluate(plan, RETURNS, policy, horizon=Horizon(years=YEARS), simulation=Simulation(paths=100))
    seen = [Watch.seen[year] for year in range(YEARS + 1)]
    for path in range(5):
        rates = [state.short_rate[path] for state in seen]
        for year, row in enumerate(ledger(rates, rules, 0.5 if timing == "middle" else 0.0)):
            now, paid = seen[year], seen[year + 1].last_contribution[path]
            assert (now.liability[path], now.assets[path], paid) == pytest.approx(row, rel=1e-10)
