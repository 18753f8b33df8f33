"""The liability that the plan's own assumptions give, on every path."""

from collections.abc import Sequence

import numpy as np

from ...models import CashFlowPlan
from ...models.indexation import factor_of, weights_today
from ...models.values import Array
from ..core import Case
from ..rules import Market, PathDecision, PathState, Setup
from ._protocol import Factor, Owed, Varies


class FixedLiabilities:
    varies = Varies.NEVER
    moves: Sequence[str] = ()
    factors: Sequence[Factor] = ()
    nonlinear_key: str | None = None

    def check(self, case: Case, years: int) -> None:
        """It needs nothing but the plan's own figures."""

    def start(self, setup: Setup, block: PathState) -> list[Owed]:
        return assumed_figures(setup)

    def value(self, year: int, state: list[Owed], market: Market) -> Owed:
        return state[year]

    def advance(self, year: int, state: list[Owed], market: Market, decision: PathDecision) -> None:
        """Nothing that happens in the year changes a later one."""


def assumed_figures(setup: Setup) -> list[Owed]:
    """Return each year's figures if every assumption is met."""
    schedule, timing = setup.schedule, setup.timing
    liability = np.array(schedule.liability, dtype=float)
    cost, benefits, pay = schedule.normal_cost * timing, schedule.benefits * timing, np.ones(())
    figures = [
        Owed(liability[t, ...], cost[t, ...], benefits[t, ...], pay) for t in range(len(cost))
    ]
    if (power := assumed_purchasing_power(setup)) is not None:
        for year, owed in enumerate(figures):
            owed.purchasing_power = power[year, ...]
    return figures


def assumed_purchasing_power(setup: Setup) -> Array | None:
    """Return what is left of it in each year if every assumption is met."""
    plan = setup.case.plan
    if plan.inflation is None:
        return None
    increases, weights = [1 + (plan.cola or 0.0)], [1.0]
    if isinstance(plan, CashFlowPlan) and plan.tranches:
        increases = [float(factor_of(one, plan.inflation)) for one in plan.tranches.values()]
        weights = list(weights_today(plan.tranches))
    real = np.array(increases)[:, None] / (1 + plan.inflation)
    return np.asarray(weights @ real**setup.years)
