"""What a policy does along given paths of returns, with no simulation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...engines.core import Case
from ...engines.simulation import follow_path
from ...models import Horizon, IidReturns, InputError, Plan, Policy, StressPath
from ..answers import Displayed, Record, for_json

MOST_STRESS_PATHS = 100
Ledger = tuple[Mapping[str, Any], ...]
"""An entry for each year from 0."""


@dataclass(frozen=True)
class StressResult(Displayed):
    """A plan year by year along each path, in each year's own money.

    Args:
        paths: By name, an entry for each year from 0: the liability, the assets, the contribution
            and so on.
        current: The same under today's policy, if one was given.
    """

    paths: Mapping[str, Ledger]
    current: Mapping[str, Ledger] | None = None

    def to_dict(self) -> dict[str, Any]:
        record: dict[str, Any] = {name: {"years": years} for name, years in self.paths.items()}
        for name, years in (self.current or {}).items():
            record[name]["current"] = {"years": years}
        return dict(for_json(record))

    @classmethod
    def _from_dict(cls, record: Record) -> "StressResult":
        current = {n: tuple(p["current"]["years"]) for n, p in record.items() if "current" in p}
        return cls({name: tuple(path["years"]) for name, path in record.items()}, current or None)


def stress(
    paths: Mapping[str, StressPath],
    plan: Plan,
    policy: Policy,
    *,
    horizon: Horizon,
    current: Policy | None = None,
) -> StressResult:
    """Follow a fixed policy along named paths of the whole fund's returns.

    Args:
        paths: By name.
        plan: Its money is that of the answer.
        policy: A fixed one. Its weights, glide path and rate gain play no part.
        horizon: How many years to follow.
        current: Today's policy, to follow beside it.

    >>> from pensionopt.models import Horizon, Plan, SpreadPolicy, StressPath
    >>> plan = Plan(liability=1000, benefits=70, valuation_rate="5%")
    >>> crash = {"crash": StressPath(returns=["-20%"])}
    >>> found = stress(crash, plan, SpreadPolicy(spread_period=10), horizon=Horizon(years=5))
    >>> round(found.paths["crash"][1]["funded_ratio"], 3)
    0.762
    """

    def case_of(given: Policy) -> Case:
        bare = given.replace(weights=None, glide_path=None, rate_gain=0, reference_rate=None)
        return Case(plan, RISKLESS, bare)

    plan._check_reaches(horizon.years)
    return follow_stresses(
        paths, case_of(policy), horizon.years, case_of(current) if current else None
    )


RISKLESS = IidReturns.model_construct(mean=0.0, sd=0.0)
"""Stands in for the returns of a case that is only followed along given paths."""


def check_stresses(paths: Mapping[str, StressPath], years: int) -> None:
    if not 1 <= len(paths) <= MOST_STRESS_PATHS:
        remedy = f"Give from 1 to {MOST_STRESS_PATHS}, such as baseline = {{}}"
        raise InputError(f"{len(paths)} paths", remedy, "stress")
    for name, path in paths.items():
        try:
            path._by_year(years, 0.0)
        except InputError as error:
            raise error._under(f"stress.{name}") from None


def follow_stresses(
    paths: Mapping[str, StressPath], case: Case, years: int, today: Case | None
) -> StressResult:
    check_stresses(paths, years)

    def follow(one: Case) -> dict[str, Ledger]:
        rate = float(one.linear_rule({}).basis.valuation_rate)
        return {
            name: tuple(follow_path(one, path._by_year(years, rate)))
            for name, path in paths.items()
        }

    return StressResult(follow(case), follow(today) if today else None)
