"""Which kind of liability a plan has."""

from functools import singledispatch

from ...models import Plan, Policy
from ._fixed import FixedLiabilities
from ._market import MarketLiabilities
from ._protocol import Liabilities, Varies


@singledispatch
def liabilities_of(plan: Plan, policy: Policy) -> Liabilities:
    """Return the plan's liabilities under a policy. A new class of plan may register its own."""
    if plan.market:
        return MarketLiabilities()
    return FixedLiabilities()


def is_random(plan: Plan, policy: Policy) -> bool:
    """Whether the liability differs from path to path."""
    return liabilities_of(plan, policy).varies > Varies.NEVER
