"""One path of a plan whose liability moves, and the same plan with each cohort of pensioners apart.

Both are written from the definitions, and read a study's own tables. They share no code with the
engines, which they check.
"""

import math
from dataclasses import dataclass
from types import SimpleNamespace

from support.ledger import Smoothing, Terms, limited, new_base

_POLICY = {
    "method": "spread",
    "lag": 0,
    "valuation_interval": 1,
    "smoothing": "layers",
    "smoothing_years": 1,
    "ramp_up": 1,
    "ramp_down": 1,
    "share_paid": 1,
    "amortization": "level-percent",
} | dict.fromkeys(("corridor", "largest_step", "last_rate", "floor", "cap", "cola", "cost_sharing"))


@dataclass
class Figures:
    liability: float
    retired: float
    normal_cost: float
    benefits: float
    payroll: float


def tau_of(plan):
    return math.sqrt(1 + plan["valuation_rate"]) if plan.get("timing") == "middle" else 1


def assumed(plan, years):
    """The plan's figures on its own assumptions, from year 0 to ``years``."""
    i, g, tau = plan["valuation_rate"], plan.get("growth", 0), tau_of(plan)
    if "by_year" in plan:
        names = ("liability", "retiree_liability", "normal_cost", "benefits", "payroll")
        return [Figures(*row) for row in zip(*(plan["by_year"][n] for n in names), strict=True)]
    if "cash_flows" in plan:
        flows, rows = plan["cash_flows"], []
        for t in range(years + 1):
            worth = sum(flow / tau / (1 + i) ** n for n, flow in enumerate(flows[t:]))
            retired = worth * plan.get("retiree_share", 1)
            rows.append(Figures(worth, retired, 0, flows[t], plan["payroll"] * (1 + g) ** t))
        return rows
    liability, benefits, rows = plan["liability"], plan["benefits"], []
    steady = tau * (1 - (1 + g) / (1 + i))
    cost = plan.get("normal_cost", benefits - steady * liability)
    gap = (benefits - cost) / liability - steady
    for t in range(years + 1):
        size = (1 + g) ** t
        if plan.get("benefit_growth") == "maturing":
            paid = cost * size + (steady + gap * 0.95**t) * liability
        else:
            paid = benefits * (1 + plan.get("benefit_growth", g)) ** t
        retired = plan["retiree_share"] * liability
        rows.append(Figures(liability, retired, cost * size, paid, plan["payroll"] * size))
        liability = (liability + (cost * size - paid) / tau) * (1 + i)
    return rows


def full_increase(rule, inflation):
    return min(max(rule.get("share", 1) * inflation, rule.get("floor", 0)), rule.get("cap", 9))


def increase(rule, inflation, funded, arrears):
    """The factor by which pensions rise, and the arrears that it leaves."""
    if not isinstance(rule, dict):
        return 1 + rule, arrears
    granted = full = full_increase(rule, inflation)
    if "funded_ratio" in rule:
        none, whole = rule["funded_ratio"]
        granted *= min(max((funded - none) / (whole - none), 0), 1)
    factor = 1 + granted
    if "cut" in rule:
        factor *= 1 - rule["cut"]["share"] * max(0, 1 - funded / rule["cut"]["below"])
    arrears *= (1 + full) / factor
    if "catch_up" in rule:
        spare = max(0, funded / rule["catch_up"]["above"] - 1)
        made_good = min(arrears, 1 + rule["catch_up"]["share"] * spare)
        factor, arrears = factor * made_good, arrears / made_good
    return factor, arrears


def entry(path, key, year, otherwise):
    values = path.get(key, ())
    return values[year] if year < len(values) else otherwise


def keep(study, path):
    """A row for each year of a stress path, with the columns of its table."""
    plan, years = study["plan"], study["horizon"]["years"]
    policy = SimpleNamespace(**_POLICY | study["policy"])
    i, tau, figures = plan["valuation_rate"], tau_of(plan), assumed(plan, years + 1)
    terms = Terms(i, tau, 0 if policy.amortization == "level-dollar" else plan.get("growth", 0))
    held = keep(study, {}) if path.get("contributions") == "baseline" else None
    rule = plan["cola"] if policy.cola is None else policy.cola

    fund = plan["assets"]
    smoothing = Smoothing(SimpleNamespace(deferred_gains=None, actuarial_assets=None), policy, fund)
    pay = pensions = revised = arrears = power = 1.0
    bases, shares, rows, last_rate = [], [], [], policy.last_rate
    for year in range(years + 1):
        now, later = figures[year : year + 2]
        liability = revised * (pay * (now.liability - now.retired) + pensions * now.retired)
        cost, outgo = revised * pay * now.normal_cost, revised * pensions * now.benefits
        payroll = pay * now.payroll
        expenses = plan.get("expenses", 0) * payroll

        if policy.method == "fixed":
            amortization = policy.contribution_rate * payroll - cost - expenses
        elif policy.method == "aggregate":
            if year % policy.valuation_interval == 0:
                salaries = plan["present_value_salaries"] / plan["payroll"] * payroll
                future = plan["present_value_benefits"] / plan["liability"] - 1
                benefits = liability + revised * pay * future * now.liability
                rate = tau * (benefits - smoothing.value) / salaries
            shares.append(rate)
            amortization = shares[max(year - policy.lag, 0)] * payroll - cost
        else:
            if year % policy.valuation_interval == 0:
                bases = [] if policy.method == "spread" else bases
                rest = liability - smoothing.value - sum(base.balance for base in bases)
                bases.append(new_base(policy, terms, year, rest, False))
            # The literature's delay holds the whole rate, normal cost included.
            shares.append((cost + sum(base.due for base in bases)) / payroll)
            delay = policy.lag if policy.method == "spread" else 0
            amortization = shares[max(year - delay, 0)] * payroll - cost

        required, members = cost + expenses + amortization, plan.get("member_rate")
        if sharing := policy.cost_sharing:
            members += sharing["share"] * (required / payroll - sharing["above"])
            members = min(max(members, sharing.get("min", 0)), sharing.get("max", 9))
        own = (members or 0) * payroll
        total = own + entry(path, "share_paid", year, policy.share_paid) * (required - own)
        total = limited(total, policy, members, payroll, last_rate)
        if held:
            total, own = held[year]["rate_set"] * payroll, held[year]["member_rate"] * payroll
        last_rate = total / payroll

        earned = entry(path, "returns", year, path.get("then", i)) if year < years else i
        before = math.sqrt(1 + earned) if tau != 1 else 1
        top_up = max(outgo + expenses - total - fund * before, 0)
        total += top_up
        rows.append(
            {
                "liability": liability,
                "assets": fund,
                "actuarial_assets": smoothing.value,
                "payroll": payroll,
                "normal_cost": cost,
                "benefits": outgo,
                "expenses": expenses,
                "amortization": amortization,
                "contribution": total,
                "employer_rate": (total - own) / payroll,
                "member_rate": own / payroll,
                "purchasing_power": power,
                "rate_set": last_rate,
                "top_up": top_up,
            }
        )

        inflation = entry(path, "inflation", year, plan["inflation"])
        factor, arrears = increase(rule, inflation, fund / liability, arrears)
        power *= factor / (1 + inflation)
        pay *= (1 + inflation) / (1 + plan["inflation"]) * (1 + entry(path, "pay_change", year, 0))
        staying = (now.retired - now.benefits / tau) * (1 + i) / later.retired
        pensions = staying * pensions * factor / (1 + plan["cola"]) + (1 - staying) * pay
        revised *= 1 + entry(path, "liability_change", year, 0)

        net = total - outgo - expenses
        expected = terms.rolled(fund, -net)
        fund = (fund * before + net) * (1 + earned) / before
        smoothing.advance(fund, fund - expected, terms.rolled(smoothing.value, -net))
        for base in bases:
            base.balance, base.payments = terms.rolled(base.balance, base.due), base.payments[1:]
    return rows


def tranche_figures(plan, path, years, discount):
    """Each year's liability and benefits. ``discount(year, term)`` is the worth of 1."""
    usual, moved, rows = plan["inflation"], 0.0, []
    levels = dict.fromkeys(plan["tranches"], 1.0)
    for year in range(years + 1):
        liability = benefits = 0.0
        inflation = entry(path, "inflation", year, usual + moved)
        for name, tranche in plan["tranches"].items():
            rule, flows = tranche.get("cola", {"share": 0}), tranche["cash_flows"][year:]
            assumption = 1 + full_increase(rule, usual)
            drift = (1 + full_increase(rule, usual + moved)) / assumption
            benefits += levels[name] * sum(flows[:1])
            liability += levels[name] * sum(
                flow * drift**term * discount(year, term) for term, flow in enumerate(flows)
            )
            levels[name] *= (1 + full_increase(rule, inflation)) / assumption
        rows.append({"liability": liability, "benefits": benefits})
        moved += entry(path, "expected_inflation_change", year, 0)
    return rows


class Cohorts:
    """A stationary plan's pensioners by the years since they retired, at 62 under Gompertz's law.

    Each cohort starts on that year's level of pay, and then takes the increases that are granted.
    """

    def __init__(self, rate, growth, cola):
        ages = range(50)
        alive = [math.exp(math.exp((62 - 88) / 10) * (1 - math.exp(k / 10))) for k in ages]
        pension = [alive[k] * (1 + cola) ** k for k in ages]
        self.paid = [pension[k] / (1 + growth) ** k for k in ages]
        self.worth = [
            sum(pension[n] / (1 + rate) ** (n - k) for n in ages[k:]) / (1 + growth) ** k
            for k in ages
        ]
        self.growth, self.cola = growth, cola

    def liabilities(self, factors, pay):
        """The pensioners' liability by year, from the yearly increases and levels of pay."""
        levels, totals = [1.0] * len(self.worth), [sum(self.worth)]
        for year, (factor, level) in enumerate(zip(factors, pay, strict=True), 1):
            levels = [level, *(old * factor / (1 + self.cola) for old in levels[:-1])]
            total = sum(a * b for a, b in zip(levels, self.worth, strict=True))
            totals.append(total * (1 + self.growth) ** year)
        return totals
