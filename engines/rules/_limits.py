"""Limits on the total contribution."""

import math

from ...models import Policy
from ...models.values import Array
from ..core import compiled
from ._loops import clipped
from ._step import PathDecision, PathState, Step


def limit_steps(policy: Policy) -> list[Step]:
    if policy.floor is None and policy.cap is None:
        return []
    return [FloorAndCap(policy)]


class FloorAndCap(Step):
    keys = ("floor", "cap")

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        payroll = state.payroll or 0.0  # Only a limit of 0 is allowed with none.
        floor, cap = self.policy.floor, self.policy.cap
        low = -math.inf if floor is None else floor * payroll
        high = math.inf if cap is None else cap * payroll
        _limit(low, high, decision.contribution)


@compiled
def _limit(low: float, high: float, contribution: Array) -> None:
    for path in range(len(contribution)):
        contribution[path] = clipped(contribution[path], low, high)
