"""One path of a plan, followed by hand in money of the day, with a list of layers and of gains.

It shares no code with the simulation, which it checks.
"""

import math


def annuity(term, ratio):
    return term if ratio == 1 else (1 - ratio**term) / (1 - ratio)


class Debt:
    """An amount that is paid off by payments that grow at a fixed rate."""

    def __init__(self, amount, term, growth, interest):
        self.left, self.term, self.growth, self.interest = amount, term, growth, interest
        self.instalment = amount / annuity(term, (1 + growth) / (1 + interest))

    @property
    def due(self):
        return self.instalment if self.term > 1 else self.left

    def age(self):
        self.left = (self.left - self.due) * (1 + self.interest)
        self.instalment *= 1 + self.growth
        self.term -= 1


def follow(plan, policy, returns, rate_terms=None):
    """The fund and the contribution in today's money for each year, and whether assets ran out."""
    i, g, basis = plan.valuation_rate, plan.growth, plan._basis()
    half = math.sqrt(1 + i) if policy.cash_flow_timing == "middle" else 1
    fund, gains, debts, wanted, funds, paid, depleted = plan.assets, [], [], [], [], [], False
    for year in range(len(returns) + 1):
        size = (1 + g) ** year
        liability, cost, benefits = (
            float(x) * size for x in (basis.liability, basis.normal_cost, basis.benefits)
        )
        if year % policy.valuation_interval == 0:
            n = policy.smoothing_years
            value = fund - sum(
                gain * max(n - 1 - age, 0) / n for age, gain in enumerate(reversed(gains))
            )
            if policy.corridor:
                value = min(max(value, policy.corridor[0] * fund), policy.corridor[1] * fund)
            term = (
                max(policy.spread_period - year, 1)
                if policy.method == "closed"
                else policy.spread_period
            )
            debts = debts if policy.method == "losses" else []
            new = liability - value - sum(debt.left for debt in debts)
            debts.append(Debt(new, term, g if policy.amortization == "level-percent" else 0, i))
            extra = rate_terms[year] if rate_terms is not None else 0
        wanted.append((cost + sum(debt.due for debt in debts) + extra * size) * half / size)
        contribution = wanted[max(year - policy.lag, 0)] * size
        if policy.floor is not None:
            contribution = max(contribution, policy.floor * plan.payroll * size)
        if policy.cap is not None:
            contribution = min(contribution, policy.cap * plan.payroll * size)
        growth = 1 + (returns[year] if year < len(returns) else i)
        before = math.sqrt(growth) if policy.cash_flow_timing == "middle" else 1
        if fund * before + contribution - benefits * half < -1e-9:
            contribution, depleted = benefits * half - fund * before, True
        funds.append(fund / size)
        paid.append(contribution / size)
        expected = (fund + contribution / half - benefits) * (1 + i)
        fund = (fund * before + contribution - benefits * half) * growth / before
        gains.append(fund - expected)
        for debt in debts:
            debt.age()
    return funds, paid, depleted
