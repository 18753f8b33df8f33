"""The few figures by which a board judges a policy."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...engines.liabilities import is_random
from ...models.plan import figures_of
from ...objectives.sums import metric_named
from ..answers import (
    Comparison,
    Frontier,
    Record,
    Result,
    SideBySide,
    for_json,
    from_json,
    restored_side_by_side,
)
from ._recover import RecoveryPlan
from ._worst_case import RobustResult

Year = Mapping[str, float]
_FROM_PATHS = {
    "median_funded_ratio": "quantile_funded_ratio(0.5)",
    "bad_funded_ratio": "quantile_funded_ratio(0.05)",
}
_OF_MEMBERS = {
    "median_purchasing_power": "quantile_purchasing_power(0.5)",
    "bad_purchasing_power": "quantile_purchasing_power(0.05)",
    "median_member_rate": "quantile_member_rate(0.5)",
    "bad_member_rate": "quantile_member_rate(0.95)",
}


@dataclass(frozen=True)
class Headline:
    """The leading figures of an answer. An exact one has no quantiles and no chances."""

    per: str
    """``"payroll"`` or ``"liability"``: what the employer's contributions are shares of."""
    policies: Mapping[str, Mapping[str, float]]
    """The figures of the ``current`` and the ``proposed`` policy; or of a frontier's ``first``
    and ``last``."""
    compared: SideBySide | None = None
    """With [current] or [policies], the same figures for each, and what is worse than today."""

    def to_dict(self) -> dict[str, Any]:
        record = dict(for_json({"per": self.per, "policies": self.policies}))
        if self.compared:
            record["compared"] = self.compared.to_dict()
        return record


def restored_headline(record: Record) -> Headline:
    """Rebuild the `Headline` that a stored record holds."""
    compared = restored_side_by_side(record["compared"]) if "compared" in record else None
    return Headline(record["per"], from_json(record["policies"], math.inf), compared)


def leading_results(answer: object, comparison: Comparison | None) -> dict[str, Result]:
    """The policies that an answer sets side by side. It may have none, as a sweep does."""
    if isinstance(answer, Frontier):
        comparison = answer.current
    found = {"current": comparison.current} if comparison else {}
    if isinstance(answer, Frontier):
        if comparison and comparison.better:
            found["proposed"] = comparison.better
        elif len(answer.rows) > 1:
            found |= {"first": answer.rows[0], "last": answer.rows[-1]}
        else:
            found["proposed"] = answer.nearest or answer.rows[0]
    elif isinstance(answer, RobustResult):
        found["proposed"] = answer.worst
    elif isinstance(answer, RecoveryPlan):
        found["proposed"] = answer.fresh
    elif isinstance(answer, Result):
        found["proposed"] = answer
    return found


def headline_of(answer: object, comparison: Comparison | None) -> Headline | None:
    results = leading_results(answer, comparison)
    if comparison and not comparison.current.metrics:
        del results["current"]  # It is only followed along stress paths.
    if not results or not all(result.metrics for result in results.values()):
        return None
    paying = {name: _paying_years(result) for name, result in results.items()}
    has_payroll = all(year.get("payroll") for years in paying.values() for year in years)
    per = "payroll" if has_payroll else "liability"
    policies = {
        name: dict(_cost(result, paying[name], per)) | dict(_funding(result))
        for name, result in results.items()
    }
    for name, result in results.items():
        policies[name] |= _of_members(result, results.values())
    return Headline(per, policies)


def payroll_of(result: Result) -> float | None:
    """Return the payroll at the time that the metrics describe, if that is known."""
    if result.years:
        return result.years[-1].get("payroll")
    return None if figures_of(result.plan).has_yearly_figures else result.plan.payroll


def _paying_years(result: Result) -> Sequence[Year]:
    """Give the years from the next one on, or else the one time that the metrics describe."""
    if not result.years:
        plan = {"liability": result.liability, "payroll": payroll_of(result) or 0.0}
        return [{**result.metrics, **plan}]
    # A recovery schedule pays nothing in its target year, and so has no such metric.
    return result.years[1:] if "mean_contribution" in result.metrics else result.years[1:-1]


def _cost(result: Result, years: Sequence[Year], per: str) -> Iterator[tuple[str, float]]:
    years = [year for year in years if year[per] > 0]
    if not years:
        return
    means, deviations = zip(*(_employers_share(result, year, per) for year in years), strict=True)
    if result.years:
        yield "next_employer_rate", means[0]
    yield "mean_employer_rate", sum(means) / len(years)
    yield "sd_employer_rate", sum(deviations) / len(years)


def _employers_share(result: Result, year: Year, per: str) -> tuple[float, float]:
    """Return its mean and its deviation."""
    if per == "payroll" and result.years and "sd_employer_rate" in year:
        return year["mean_employer_rate"], year["sd_employer_rate"]  # Pay or members' rates move.
    members = (result.plan.member_rate or 0.0) * year.get("payroll", 0.0)
    return (year["mean_contribution"] - members) / year[per], year["sd_contribution"] / year[per]


def _of_members(result: Result, compared: Collection[Result]) -> dict[str, float]:
    """Return how the members fare, in each respect that moves under any of the policies."""
    if not result.years:
        return {}
    plan, found = result.plan, {}
    for name, key in _OF_MEMBERS.items():
        if key in result.years[-1]:
            found[name] = result.years[-1][key]
        elif any(one.years and key in one.years[-1] for one in compared):
            if name.endswith("member_rate"):
                found[name] = plan.member_rate or 0.0
            elif result.policy.cola is None and plan.inflation is not None:
                kept = (1 + (plan.cola or 0.0)) / (1 + plan.inflation)
                found[name] = kept ** (len(result.years) - 1)
    if "prob_benefit_cut" in result.metrics:
        found["prob_benefit_cut"] = result.metrics["prob_benefit_cut"]
    return found


def _funding(result: Result) -> Iterator[tuple[str, float]]:
    if not result.liability > 0:
        return
    last = result.years[-1] if result.years else {}
    if all(key in last for key in _FROM_PATHS.values()):
        yield from ((name, last[key]) for name, key in _FROM_PATHS.items())
    else:
        yield "mean_funded_ratio", result.metrics["mean_fund"] / result.liability
        if is_random(result.plan, result.policy):
            yield "sd_surplus_share", result.metrics["sd_surplus"] / result.liability
        else:
            yield "sd_funded_ratio", result.metrics["sd_fund"] / result.liability
    # The study's own idea of a crisis comes before ours.
    for name, chance in [*result.metrics.items(), *last.items()]:
        call = metric_named(name)
        if call and call.kind == "prob_funded_below":
            yield "crisis_funded_ratio", call.arguments[0]
            yield "prob_crisis", chance
            return
