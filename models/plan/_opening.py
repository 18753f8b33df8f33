"""A plan's opening position: its actuarial value, its deferred gains and its bases."""

import math

import numpy as np

from ..values import Array, Caution, InputError, keys_of
from ._bases import MOST_BASES
from ._keys import PlanKeys

SAME_UNIT = "Give every amount in the same unit (all in dollars, or all in thousands)"
# Published figures are rounded, each on its own.
_ROUNDING = 1e-4


def opening_assets(plan: PlanKeys) -> float:
    return plan.liability if plan.assets is None else plan.assets


def deferred_today(plan: PlanKeys) -> float:
    """Return the market value less the actuarial value."""
    if plan.actuarial_assets is not None:
        return opening_assets(plan) - plan.actuarial_assets
    return math.fsum(plan.deferred_gains or ())


def deferred_by_year(plan: PlanKeys, smoothing_years: int, years: int) -> Array:
    """Return the gains that are still deferred at each valuation, in that year's own money."""
    deferred = np.zeros(years + 1)
    if plan.deferred_gains:
        left = np.cumsum(plan.deferred_gains[::-1])[::-1][: years + 1]
        deferred[: len(left)] = left
    else:
        deferred += deferred_today(plan) * (
            1 - np.arange(years + 1) / max(smoothing_years - 1, 1)
        ).clip(0)
    deferred[0] = deferred_today(plan)
    return deferred


def check_opening(plan: PlanKeys, liability: float, payroll: float | None) -> None:
    for name, declared in keys_of(PlanKeys).items():
        if declared.unit == "share of payroll" and getattr(plan, name) and payroll is None:
            raise InputError("this is missing", f"Add it, since {name} is a share of it", "payroll")
    if len(plan.bases) > MOST_BASES:
        raise InputError(f"{len(plan.bases):,} bases", f"Give at most {MOST_BASES:,}", "bases")
    for index, base in enumerate(plan.bases):
        amounts = {"balance": base.balance, "payment": base.payment or 0.0}
        amounts["payments"] = max(base.payments or [0.0], key=abs)
        for key, amount in amounts.items():
            if abs(amount) > 2 * liability:
                problem = f"that is {abs(amount) / liability:,.3g} times the liability"
                raise InputError(problem, SAME_UNIT, f"bases.{index}.{key}", amount)
    if plan.actuarial_assets is not None or plan.deferred_gains:
        _check_actuarial_value(plan)


def _check_actuarial_value(plan: PlanKeys) -> None:
    key = "deferred_gains" if plan.actuarial_assets is None else "actuarial_assets"
    if plan.assets is None:
        raise InputError(
            "this is missing", f"Add the market value, which goes with {key}", "assets"
        )
    value = plan.assets - deferred_today(plan)
    if not plan.assets / 3 <= value <= 3 * plan.assets:
        problem = f"the actuarial value would be {value:.12g}, beside assets of {plan.assets:.12g}"
        raise InputError(problem, SAME_UNIT, key, getattr(plan, key))
    total = math.fsum(plan.deferred_gains or ())
    if plan.deferred_gains is not None and abs(total - deferred_today(plan)) > _ROUNDING * value:
        raise InputError(
            f"they come to {total:.12g}, but assets less actuarial_assets is "
            f"{deferred_today(plan):.12g}",
            "Give one of the two, or make them agree; a loss is negative",
            "deferred_gains",
            plan.deferred_gains,
        )


def about_bases(plan: PlanKeys) -> list[str]:
    """Warn if the bases are far from the unfunded liability, at the figures' stated rate."""
    unfunded = plan.liability - opening_assets(plan) + deferred_today(plan)
    total = math.fsum(base.balance for base in plan.bases)
    rest = abs(unfunded - total)
    is_large = rest > 0.1 * plan.liability or rest > max(0.5 * abs(unfunded), 0.02 * plan.liability)
    sizes = math.fsum(abs(base.balance) for base in plan.bases)
    is_tiny = sizes < 0.01 * abs(unfunded) and abs(unfunded) > 0.001 * plan.liability
    if not plan.bases or not (is_large or is_tiny):
        return []
    text = (
        f"The bases come to {total:,.10g}, and leave {unfunded - total:,.10g} of the unfunded "
        f"liability of {unfunded:,.10g} unexplained. Check that no base is missing or counted "
        "twice, and that all are in the liability's unit."
    )
    return [Caution("bases-unexplained", text)]
