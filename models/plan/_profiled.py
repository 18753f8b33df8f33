"""The smooth profile of payments that stands for a plan given by its figures and a duration."""

from typing import TYPE_CHECKING

import numpy as np

from ..values import Array, InputError, Range
from ._by_year import Schedule
from ._terms import ByTerm, smooth_profile

if TYPE_CHECKING:
    from ._plan import Plan


def given_duration(plan: "Plan") -> float | None:
    if plan.stated_at is None:
        return plan.duration
    return plan.stated_at._duration(plan.liability)


def check_profile(plan: "Plan") -> None:
    if plan.duration is not None and plan.stated_at:
        problem = "stated_at already says how the liability moves"
        raise InputError(problem, "Keep one of the two", "duration", plan.duration)
    if plan.market is None and plan.duration is not None:
        problem = "only a liability at market rates reads this, so it would be ignored"
        remedy = (
            'Add market = { curve = "flat" }; or, to move the discount rate, give '
            "stated_at = { rate, duration }"
        )
        raise InputError(problem, remedy, "duration", plan.duration)
    if plan.market is None:
        return
    if given_duration(plan) is None:
        remedy = "A liability at market rates needs duration, cash_flows or members: add one"
        raise InputError("this is missing", remedy, "duration")
    if isinstance(plan.valuation_rate, Range) and not plan.stated_at:
        problem = "the liability and its duration hold at one rate"
        remedy = "Give that rate, or stated_at = { rate, duration }"
        raise InputError(problem, remedy, "valuation_rate", plan.valuation_rate)
    profile_of(plan)


def _stated_rate(plan: "Plan") -> float:
    return plan.stated_at.rate if plan.stated_at else float(plan._rate(None))


def profile_of(plan: "Plan") -> Array:
    """Shares of the liability by term, at the rate at which the plan's figures are given."""
    basis = plan._basis(_stated_rate(plan))
    duration = (given_duration(plan) or 0.0) - plan._delay
    try:
        return smooth_profile(float(basis.benefits / basis.liability), duration)
    except InputError as error:
        raise error._under("stated_at" if plan.stated_at else "duration") from None


def profiled_flows(plan: "Plan") -> Array:
    """The payments that the profile stands for, as they are paid."""
    shares = profile_of(plan)
    terms = np.arange(len(shares)) + plan._delay
    return np.asarray(plan.liability * shares * (1 + _stated_rate(plan)) ** terms)


def profiled_terms(plan: "Plan", schedule: Schedule) -> ByTerm:
    """Every year's liability has today's profile, and the normal cost the one that keeps it so."""
    shares = np.append(profile_of(plan), 0.0)
    rate = _stated_rate(plan)
    carried = (1 + plan._basis(rate).growth) / (1 + rate)
    added = np.append(0.0, carried * shares[:-1] - shares[1:])
    if not 0.5 * np.abs(added).sum() < added.sum():
        # Benefits that rise steeply would be netted off, and leave the cost wildly sensitive.
        added = added.clip(0)
    return ByTerm(
        schedule.liability[..., None] * shares,
        schedule.normal_cost[..., None] * added / added.sum(),
        plan._delay,
    )
