"""The measures that actuarial standards ask for, if every assumption is met."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...engines.core import Case, Interest
from ...engines.rules import Setup, base_schedules, new_base
from ...engines.simulation import follow_path
from ...models import Horizon, StressPath
from ...models.plan import LONGEST_BASE, figures_of
from ...models.policy import rule_values
from ...models.values import Caution
from ..answers import Record, amount_text, for_json

_YEARS_AHEAD = 100


@dataclass(frozen=True)
class Standards:
    """Amounts are in each year's own money, and rates are shares of payroll."""

    figures: Mapping[str, Any]
    bases: Sequence[Mapping[str, Any]]
    current: "Standards | None" = None
    policies: Mapping[str, "Standards"] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        whose = {}
        if falls_behind(self.figures):
            whose["This year's"] = self.figures
        if self.current and falls_behind(today := self.current.figures):
            is_said = whose and today["amortization_paid"] == self.figures["amortization_paid"]
            if not is_said:
                whose["Under today's policy, this year's"] = today
        return [
            Caution(
                "negative-amortization",
                f"{lead} payment on the unfunded liability, "
                f"{amount_text(one['amortization_paid'])}, is less than its interest of "
                f"{amount_text(one['interest'])}. So the unfunded liability grows even if every "
                "assumption is met.",
            )
            for lead, one in whose.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        record = dict(for_json({**self.figures, "bases": self.bases}))
        if self.current:
            record["current"] = self.current.to_dict()
        if self.policies:
            record["policies"] = {name: one.to_dict() for name, one in self.policies.items()}
        return record


def restored_standards(record: Record) -> Standards:
    """Rebuild the `Standards` that a stored record holds."""
    parts = ("bases", "current", "policies")
    figures = {key: value for key, value in record.items() if key not in parts}
    policies = {name: restored_standards(one) for name, one in record.get("policies", {}).items()}
    current = restored_standards(record["current"]) if "current" in record else None
    return Standards(figures, record["bases"], current, policies)


def falls_behind(figures: Mapping[str, Any]) -> bool:
    """Return whether a payment below the interest lets the unfunded liability grow this year.

    Deferred gains may outweigh unpaid interest. Release 0.2 did not record the growth.
    """
    return bool(figures["negative_amortization"] and figures.get("unfunded_liability_grows", True))


def standards_of(case: Case, horizon: Horizon | None) -> Standards:
    plan, policy = case.plan, case.policy
    ahead = max(_YEARS_AHEAD, horizon.years if horizon else 0)
    if policy.rules and horizon:  # A user's rule may know nothing of later years.
        ahead = horizon.years
    years = int(min(ahead, figures_of(plan).last_year()))
    setup = Setup.of(case.today, {}, years)
    rate = float(setup.interest[0] / setup.deflator - 1)
    ledger = follow_path(case, StressPath(), years)
    case, policy = case.today, case.today.policy  # This year's valuation is under that policy.
    today, lag = ledger[0], min(rule_values(policy).get("lag", 0), years)
    unfunded, cost = today["unfunded_liability"], today["normal_cost"] + today["expenses"]
    discount, paid = float(setup.timing[0]) / (1 + rate), today["contribution"] - cost
    interest, market_interest = unfunded * rate * discount, _at_market(today) * rate * discount
    members = today["contribution"] - today["employer_contribution"]
    rounding = 1e-9 * today["liability"]
    growth = ledger[1]["unfunded_liability"] - unfunded
    market_growth = _at_market(ledger[1]) - _at_market(today)

    def tread_water(name: str, interest: float, growth: float) -> dict[str, Any]:
        """It holds if unpaid interest is all that moves the baseline's shortfall."""
        return {
            f"{name}_rate": _over(cost + interest, today["payroll"]),
            f"employer_{name}_rate": _over(cost + interest - members, today["payroll"]),
            f"{name}_holds": bool(abs(growth * discount - (interest - paid)) <= rounding),
        }

    # A closed plan is not funded merely because nothing is left to pay.
    owing = [row for row in ledger if row["liability"] > rounding]
    funded = (row for row in owing if row["unfunded_liability"] <= 1e-9 * row["liability"])
    full = next(funded, {})
    later = (row for row in owing if full and row["year"] > full["year"])
    relapse = next((r for r in later if r["unfunded_liability"] > 0.01 * r["liability"]), {})
    nearly = (row for row in owing if row["unfunded_liability"] <= 0.01 * row["liability"])
    rest = unfunded - float(setup.existing.balances[0])
    if abs(rest) < 1e-3 * rounding:
        rest = 0.0
    figures = {
        "actuarial_assets": today["actuarial_assets"],
        "unfunded_liability": unfunded,
        "net_pension_liability": _at_market(today),
        "unexplained_by_bases": rest if case.bases else None,
        **_determined(case, today, "adc"),
        **(_determined(case, ledger[lag], "next_adc") | {"next_adc_year": lag} if lag else {}),
        "employer_contribution": today["employer_contribution"],
        "employer_rate": today["employer_rate"],
        "interest": interest,
        "amortization_paid": paid,
        "negative_amortization": unfunded > rounding and paid < interest - rounding,
        "unfunded_liability_grows": growth > rounding,
        **tread_water("tread_water", interest, growth),
        **tread_water("market_tread_water", market_interest, market_growth),
        "years_to_full_funding": full.get("year"),
        "full_funding_year": full.get("calendar_year"),
        "funded_ratio_at_full_funding": full.get("funded_ratio"),
        "years_to_relapse": relapse.get("year"),
        "years_to_99_percent": next(nearly, {}).get("year"),
        "years_projected": years,
        "assets_over_payroll": _over(today["assets"], today["payroll"]),
        "liability_over_payroll": _over(today["liability"], today["payroll"]),
        "net_cash_flow_over_assets": _over(
            today["contribution"] - today["benefits"] - today["expenses"], today["assets"]
        ),
    }
    return Standards(figures, _schedules(setup, figures["unexplained_by_bases"], unfunded))


def _at_market(row: Mapping[str, Any]) -> float:
    return float(row["liability"] - row["assets"])


def _over(amount: float, base: float | None) -> float | None:
    return amount / base if base else None


def _determined(case: Case, row: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The employer's actuarially determined contribution. A statutory rate determines none."""
    if case.policy.method == "fixed":
        return {name: None, f"{name}_rate": None}
    members = row["contribution"] - row["employer_contribution"]
    amount = row["normal_cost"] + row["expenses"] + row["amortization"] - members
    if case.plan.member_rate is not None:
        amount = max(amount, 0.0)
    return {name: amount, f"{name}_rate": _over(amount, row["payroll"])}


def _schedules(setup: Setup, unexplained: float | None, unfunded: float) -> list[dict[str, Any]]:
    """Return the schedule of each existing base, and of any that today's valuation adds."""
    bases, policy = setup.case.bases, setup.case.policy
    each = base_schedules(setup.case, setup.linear, LONGEST_BASE + 1)
    interest = Interest.of(setup.case, setup.linear.basis.valuation_rate, LONGEST_BASE + 1)
    names = [base.name or f"Base {place}" for place, base in enumerate(bases, 1)]
    rows = list(zip(names, each.payments, each.balances, strict=True))
    rest = unfunded if unexplained is None else unexplained
    if policy.method == "losses" and abs(rest) > 1e-9 * setup.case.plan.liability:
        new = new_base(setup, rule_values(policy).get("lag", 0) if bases else 0, LONGEST_BASE + 1)
        own_money = rest * setup.deflator ** -np.arange(len(new.payments))
        own_money *= interest.accrual[: len(own_money)]
        rows.append(("New at this valuation", new.payments * own_money, new.balances * own_money))
    schedules = []
    for name, payments, balances in rows:
        count = max(len(np.trim_zeros(payments, "b")), 1)
        paid = (payments[:count] * interest.timing[:count]).tolist()
        schedule = {"name": name, "balances": balances[:count].tolist(), "payments": paid}
        schedules.append(schedule | {"first_year": setup.case.plan.year})
    return schedules
