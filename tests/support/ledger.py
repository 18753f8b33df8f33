"""One path of a plan, in each year's own money, with a list of bases and a list of gains.

It is written from the definitions, and shares no code with the engines, which it checks. Of a plan
and a policy it reads only the public fields.
"""

import math
from dataclasses import dataclass


def annuity(term, ratio):
    return term if math.isclose(ratio, 1) else (1 - ratio**term) / (1 - ratio)


@dataclass
class Base:
    balance: float
    payments: list[float]
    """As they are paid, this year's first."""

    @property
    def due(self):
        return self.payments[0] if self.payments else 0.0


@dataclass(frozen=True)
class Terms:
    """The interest on a base, and how its payments grow."""

    rate: float
    tau: float
    growth: float

    def base(self, balance, years, first=(), ramp_up=1, ramp_down=1, made=0):
        """After the payments ``first``, ``years`` more that pay off what those leave."""
        left = balance
        for payment in first:
            left = self.rolled(left, payment)
        ratio = (1 + self.growth) / (1 + self.rate)
        count, shape = math.ceil(years), []
        for k in range(count):
            weight = min((k + 1 + made) / max(ramp_up, 1), (count - k) / max(ramp_down, 1), 1)
            if years - k < 1:  # A period that is not whole ends in part of a payment.
                weight *= annuity(years - k, ratio)
            shape.append(weight * (1 + self.growth) ** k)
        worth = sum(part / self.tau / (1 + self.rate) ** k for k, part in enumerate(shape))
        return Base(balance, [*first, *(left * part / worth for part in shape)])

    def rolled(self, balance, payment):
        return (balance - payment / self.tau) * (1 + self.rate)


def moved(plan):
    """The liability, and the normal cost if it is given, at the valuation rate."""
    stated, i = plan.stated_at, plan.valuation_rate
    if stated is None:
        return plan.liability, plan.normal_cost
    ratio = (1 + stated.rate) / (1 + i)
    cost = plan.normal_cost and plan.normal_cost * ratio ** (stated.normal_cost_duration or 0)
    if stated.duration is not None:
        return plan.liability * ratio**stated.duration, cost
    points = {stated.rate: plan.liability, **stated.liabilities}
    log = sum(
        math.log(amount)
        * math.prod(
            math.log((1 + i) / (1 + other)) / math.log((1 + rate) / (1 + other))
            for other in points
            if other != rate
        )
        for rate, amount in points.items()
    )
    return math.exp(log), cost


def opening_figures(plan):
    """The liability, the normal cost and benefits as the plan states them, and payroll growth."""
    i, g, benefits = plan.valuation_rate, plan.growth or 0.0, plan.benefits
    power = 0.5 if plan.timing == "middle" else 0
    liability, cost = moved(plan)
    if benefits is None:
        rate = plan.stated_at.rate if plan.stated_at else i
        benefits = plan.normal_cost + plan.liability * (rate - g) / (1 + rate) ** (1 - power)
    if None in (plan.normal_cost, plan.benefits):
        cost = benefits - liability * (i - g) / (1 + i) ** (1 - power)
    elif plan.growth is None:
        g = (liability + (cost - benefits) / (1 + i) ** power) * (1 + i) / liability - 1
    return liability, cost, benefits, g


def existing_bases(plan, policy, terms):
    if policy.existing_bases == "restart":
        return []
    return [
        Base(base.balance, list(base.payments))
        if base.payments is not None
        else terms.base(
            base.balance,
            base.years,
            [] if base.payment is None else [base.payment],
            base.ramp_up,
            base.ramp_down,
            base.payments_made,
        )
        for base in plan.bases
    ]


class Smoothing:
    """The actuarial value of assets."""

    def __init__(self, plan, policy, fund):
        self.policy, self.years = policy, max(policy.smoothing_years, 1)
        self.deferred, self.value = list(plan.deferred_gains or ()), None
        if plan.deferred_gains is None and plan.actuarial_assets is not None:
            count = max(self.years - 1, 1)
            self.deferred = [(fund - plan.actuarial_assets) / count] * count
        self.settle(fund - sum(self.deferred), fund)

    def settle(self, value, fund):
        corridor = self.policy.corridor
        if corridor is not None:
            low, high = corridor if isinstance(corridor, tuple) else (1 - corridor, 1 + corridor)
            value = min(max(value, low * fund), high * fund)
        self.value = value

    def advance(self, fund, gain, expected):
        if self.policy.smoothing == "gap":
            self.settle(expected + (fund - expected) / self.years, fund)
            return
        self.deferred = self.deferred[1:] + [0.0] * self.years
        for later in range(self.years - 1):
            self.deferred[later] += gain / self.years
        self.settle(fund - sum(self.deferred), fund)


def new_base(policy, terms, year, rest, has_bases):
    """What a valuation does with the unfunded liability that no base covers."""
    if policy.method == "spread":
        return terms.base(rest, policy.spread_period)
    wait = [0.0] * (policy.lag if year or has_bases else 0)
    if policy.method == "closed":
        return terms.base(rest, max(policy.spread_period - year - len(wait), 1), wait)
    return terms.base(rest, policy.spread_period, wait, policy.ramp_up, policy.ramp_down)


def limited(total, policy, members, payroll, last_rate):
    if policy.largest_step is not None and last_rate is not None:
        low, high = last_rate - policy.largest_step, last_rate + policy.largest_step
        total = min(max(total, low * payroll), high * payroll)
    if policy.floor is not None:
        total = max(total, policy.floor * payroll)
    if policy.cap is not None:
        total = min(total, policy.cap * payroll)
    return total if members is None else max(total, members * payroll)


def keep(plan, policy, returns, rate_terms=None, *, linear=False):
    """A row for each year from 0: the columns of a stress table, and ``top_up``.

    ``rate_terms`` are what the rate gain adds each year, in today's money. With ``linear``, the
    employer's part and the fund may go negative, as in the exact engine.
    """
    i = plan.valuation_rate
    liability, cost, benefits, g = opening_figures(plan)
    is_middle = "middle" in (plan.timing, policy.cash_flow_timing)
    tau = math.sqrt(1 + i) if is_middle else 1
    carry = 1 if plan.timing == "middle" else tau  # On figures stated at the start of the year.
    payment_growth = getattr(policy, "payment_growth", None)
    if payment_growth is None:
        payment_growth = 0 if getattr(policy, "amortization", None) == "level-dollar" else g
    terms = Terms(i, tau, payment_growth)
    benefit_growth = g if plan.benefit_growth is None else plan.benefit_growth

    fund = plan.liability if plan.assets is None else plan.assets
    smoothing = Smoothing(plan, policy, fund)
    old, new = existing_bases(plan, policy, terms), []
    has_bases, last_rate, shares, extras, rows = bool(old), policy.last_rate, [], [], []
    for year, earned in enumerate([*returns, i]):
        size = (1 + g) ** year
        payroll, normal_cost = plan.payroll * size, carry * cost * size
        outgo = carry * benefits * (1 + benefit_growth) ** year
        expenses = carry * plan.expenses * payroll
        members = (plan.member_rate or 0) * payroll

        if policy.method == "fixed":
            rates = policy.contribution_rate
            rate = rates[min(year, len(rates) - 1)] if isinstance(rates, tuple) else rates
            amortization = rate * payroll - normal_cost - expenses
        else:
            if year % policy.valuation_interval == 0:
                new = [] if policy.method == "spread" else new
                old = [base for base in old if base.payments]
                rest = liability - smoothing.value - sum(base.balance for base in old + new)
                new.append(new_base(policy, terms, year, rest, has_bases))
                extra = 0 if rate_terms is None else tau * rate_terms[year]
            shares.append(sum(base.due for base in new) / size)
            extras.append(extra)
            earlier = max(year - policy.lag, 0)
            share = shares[earlier if policy.method == "spread" else year] + extras[earlier]
            amortization = sum(base.due for base in old) + share * size

        total = members + policy.share_paid * (normal_cost + expenses + amortization - members)
        total = limited(total, policy, None if linear else plan.member_rate, payroll, last_rate)
        last_rate = total / payroll
        before = math.sqrt(1 + earned) if is_middle else 1
        top_up = 0 if linear else max(outgo + expenses - total - fund * before, 0)
        total += top_up
        rows.append(
            {
                "year": year,
                **({} if plan.year is None else {"calendar_year": plan.year + year}),
                "liability": liability,
                "assets": fund,
                "actuarial_assets": smoothing.value,
                "unfunded_liability": liability - smoothing.value,
                "funded_ratio": fund / liability,
                "actuarial_funded_ratio": smoothing.value / liability,
                "payroll": payroll,
                "normal_cost": normal_cost,
                "benefits": outgo,
                "expenses": expenses,
                "amortization": amortization,
                "contribution": total,
                "employer_contribution": total - members,
                "contribution_rate": total / payroll,
                "employer_rate": (total - members) / payroll,
                "top_up": top_up,
            }
        )

        net = total - outgo - expenses
        expected = terms.rolled(fund, -net)
        fund = (fund * before + net) * (1 + earned) / before
        smoothing.advance(fund, fund - expected, terms.rolled(smoothing.value, -net))
        liability = terms.rolled(liability, outgo - normal_cost)
        for base in old + new:
            base.balance, base.payments = terms.rolled(base.balance, base.due), base.payments[1:]
    return rows


def follow(plan, policy, returns, rate_terms=None):
    """The fund and the contribution in today's money for each year, and whether assets ran out."""
    rows = keep(plan, policy, returns, rate_terms)
    funds, paid = (
        [row[name] * plan.payroll / row["payroll"] for row in rows]
        for name in ("assets", "contribution")
    )
    return funds, paid, any(row["top_up"] > 1e-9 for row in rows)
