"""The smooth profile of payments that stands for a plan given by its figures and a duration."""

import numpy as np

from ..values import Array, InputError, Range, placed_under
from ._by_year import Schedule
from ._figures import PlanFigures
from ._keys import PlanKeys
from ._terms import ByTerm, smooth_profile


def given_duration(plan: PlanKeys) -> float | None:
    if plan.stated_at is None:
        return plan.duration
    return plan.stated_at._duration(plan.liability)


def check_profile(figures: PlanFigures) -> None:
    plan = figures.plan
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
    profile_of(figures)


def _stated_rate(figures: PlanFigures) -> float:
    stated = figures.plan.stated_at
    return stated.rate if stated else float(figures.rate(None))


def profile_of(figures: PlanFigures) -> Array:
    """Shares of the liability by term, at the rate at which the plan's figures are given."""
    plan = figures.plan
    basis = figures.basis(_stated_rate(figures))
    duration = (given_duration(plan) or 0.0) - figures.delay
    try:
        return smooth_profile(float(basis.benefits / basis.liability), duration)
    except InputError as error:
        raise placed_under(error, "stated_at" if plan.stated_at else "duration") from None


def profiled_flows(figures: PlanFigures) -> Array:
    """The payments that the profile stands for, as they are paid."""
    shares = profile_of(figures)
    terms = np.arange(len(shares)) + figures.delay
    return np.asarray(figures.plan.liability * shares * (1 + _stated_rate(figures)) ** terms)


def profiled_terms(figures: PlanFigures, schedule: Schedule) -> ByTerm:
    """Every year's liability has today's profile, and the normal cost the one that keeps it so."""
    shares = np.append(profile_of(figures), 0.0)
    rate = _stated_rate(figures)
    carried = (1 + figures.basis(rate).growth) / (1 + rate)
    added = np.append(0.0, carried * shares[:-1] - shares[1:])
    if not 0.5 * np.abs(added).sum() < added.sum():
        # Benefits that rise steeply would be netted off, and leave the cost wildly sensitive.
        added = added.clip(0)
    return ByTerm(
        schedule.liability[..., None] * shares,
        schedule.normal_cost[..., None] * added / added.sum(),
        figures.delay,
    )
