"""What is allowed in a plan, but odd enough to check."""

from collections.abc import Iterator

import numpy as np

from ..values import Caution
from ._figures import PlanFigures
from ._keys import has_both_flows
from ._opening import SAME_UNIT, about_bases
from ._stated_at import StatedAt

_USUAL_GROWTH = (-0.03, 0.08)
_LEAST_USUAL_BENEFITS = 0.001
_LARGEST_USUAL_DRIFT = 2


def about_plan(figures: PlanFigures) -> list[str]:
    plan = figures.plan
    basis, found = figures.basis(), about_bases(plan)
    if plan.by_year:
        return found + plan.by_year._cautions(float(basis.valuation_rate))
    if (stated := plan.stated_at) and stated.rate != plan.valuation_rate:
        found += _about_moving(figures, stated)
    if not _USUAL_GROWTH[0] <= basis.growth <= _USUAL_GROWTH[1]:
        text = (
            f"The plan's figures mean payroll growth of {basis.growth:.1%} a year, where real "
            "plans show 0 to 5%. Check them."
        )
        found.append(Caution("odd-growth", text))
    if basis.normal_cost < 0:
        text = (
            f"The plan's normal cost is negative ({basis.normal_cost:.4g}): interest on the "
            "liability is more than the benefits. Check the figures, or give plan.growth."
        )
        found.append(Caution("negative-normal-cost", text))
    elif basis.benefits < _LEAST_USUAL_BENEFITS * plan.liability:
        text = f"Benefits are below 0.1% of the liability. {SAME_UNIT}."
        found.append(Caution("tiny-benefits", text))
    return found


def _about_moving(figures: PlanFigures, stated: StatedAt) -> Iterator[str]:
    if has_both_flows(figures.plan) and stated.normal_cost_duration is None:
        yield Caution(
            "normal-cost-held",
            "The liability has moved with the discount rate, but the normal cost has not. "
            "Give plan.stated_at.normal_cost_duration.",
        )
    known = [stated.rate, *(stated.liabilities or ())]
    if min(abs(float(figures.rate(None)) - rate) for rate in known) > 0.03:
        yield Caution(
            "far-from-stated-rate",
            "The discount rate is more than 3 points from any at which the liability is "
            "stated, so the liability is only a rough estimate.",
        )


def about_drift(figures: PlanFigures, years: int) -> list[str]:
    """Warn if an open plan's liability, rolled forward from totals, parts from its payroll."""
    if not figures.rolls_forward or (figures.plan.normal_cost or 0) <= 0:
        return []
    liability = figures.schedule(years).liability  # Payroll growth is divided out.
    multiples = liability / liability[0]
    is_far = (multiples >= _LARGEST_USUAL_DRIFT) | (multiples <= 1 / _LARGEST_USUAL_DRIFT)
    if not is_far.any():
        return []
    year = int(np.flatnonzero(is_far)[-1])
    remedy = 'Set plan.benefit_growth = "maturing"'
    if figures.plan.benefit_growth == "maturing":
        remedy = "Check plan.benefits, plan.normal_cost and plan.growth"
    text = (
        f"Against payroll, the liability in year {year} is {multiples[year]:.2g} times today's, "
        "which is unlikely in an open plan. It is rolled forward from this year's totals, so any "
        f"mismatch between benefits, normal cost and growth compounds. {remedy}, or give the "
        "actuary's projection as plan.by_year."
    )
    return [Caution("liability-drifts", text)]
