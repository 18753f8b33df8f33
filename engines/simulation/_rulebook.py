"""A fixed policy's rules as the plain numbers and arrays that the inner loop reads."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.plan import Schedule
from ...models.values import Array
from ..core import Case, LinearRule
from ..exact import layer_shares, linear_rule


class Rulebook(NamedTuple):
    """Arrays are by year from 0, unless they say otherwise."""

    assets: float
    benefits: Array
    target: Array
    """What the assets are measured against."""
    base: Array
    """The contribution with no deficit."""
    share_paid: Array
    """Without layers, the share of the last valuation's deficit that is paid."""
    layered: bool
    layer_left: Array
    layer_paid: Array
    """Both by a layer's age."""
    payment_step: float
    unrecognised: Array
    """By a gain's age."""
    has_corridor: bool
    corridor_low: float
    corridor_high: float
    floor: Array
    cap: Array
    lag: int
    payroll_since_valuation: Array
    interval: int
    is_mid_year: bool
    timing: float
    """The interest that a cash flow carries by the time it is paid."""
    net_interest: float
    deflator: float
    rounding: float


def rulebook(
    case: Case, linear: LinearRule, schedule: Schedule, contributions: Array | None = None
) -> Rulebook:
    """With ``contributions``, those are paid whatever happens."""
    policy: Any = case.policy  # Nothing in it is a range or a choice any more.
    basis, years = linear.basis, np.arange(len(schedule.unit))
    deflator, rate = 1 / (1 + basis.growth), float(basis.valuation_rate)
    step = deflator if getattr(policy, "amortization", "") == "level-dollar" else 1.0
    force = float(basis.net_force) - math.log(step)
    target, base, share_paid = schedule.liability, schedule.normal_cost, np.zeros(len(years))
    left, paid = np.ones(1), np.ones(1)
    since = years % policy.valuation_interval
    if contributions is not None:
        base = contributions
    elif policy.method == "losses":
        left, paid = (
            shares * step ** np.arange(len(shares))
            for shares in layer_shares(policy.spread_period, force)
        )
    elif policy.method == "aggregate":
        factor, intercept = linear_rule(case, linear, schedule)
        assert schedule.payroll is not None
        grown = _ratio(schedule.payroll, schedule.payroll[years - since])
        target, base, share_paid = intercept / factor, 0 * base, factor[years - since] * grown
    elif policy.spread_period is None:
        share_paid = policy.spread_factor * step**since
    else:
        terms = np.maximum(policy.spread_period - (years - since) * (policy.method == "closed"), 1)
        share_paid = _instalment(terms, since, force) * step**since

    smoothing = max(policy.smoothing_years, 1)
    ages = np.arange(smoothing - 1)
    corridor = policy.corridor
    low, high = (
        corridor if isinstance(corridor, tuple) else (1 - (corridor or 0), 1 + (corridor or 0))
    )
    payroll = np.ones(len(years)) if schedule.payroll is None else schedule.payroll
    is_mid_year = policy.cash_flow_timing == "middle"

    def limit(share: float | None, none: float) -> Array:
        return np.full(len(years), none) if share is None else share * payroll

    return Rulebook(
        assets=case.plan._opening_assets,
        benefits=np.array(schedule.benefits),
        target=np.array(target),
        base=np.array(base),
        share_paid=share_paid,
        layered=contributions is None and policy.method == "losses",
        layer_left=left,
        layer_paid=paid,
        payment_step=step,
        unrecognised=(smoothing - 1 - ages) / smoothing * deflator**ages,
        has_corridor=corridor is not None,
        corridor_low=float(low),
        corridor_high=float(high),
        floor=limit(policy.floor, -np.inf),
        cap=limit(policy.cap, np.inf),
        lag=policy.lag,
        payroll_since_valuation=_ratio(payroll, payroll[np.maximum(years - policy.lag, 0)]),
        interval=policy.valuation_interval,
        is_mid_year=is_mid_year,
        timing=math.sqrt(1 + rate) if is_mid_year else 1.0,
        net_interest=(1 + rate) * deflator,
        deflator=deflator,
        rounding=1e-12 * case.plan.liability,
    )


def _instalment(terms: Array, ages: np.ndarray, force: float) -> Array:
    """The payment, at each age, on a debt of 1 that is paid off over each term."""
    covered = (terms - ages).clip(0, 1)
    if force == 0:
        return np.asarray(covered / terms)
    with np.errstate(over="ignore"):
        return np.asarray(np.expm1(-force * covered) / np.expm1(-force * terms))


def _ratio(now: Array, then: Array) -> Array:
    """1 once there is no payroll left to compare."""
    ratio: Array = np.divide(now, then, out=np.ones(len(now)), where=(then > 0) & (now > 0))
    return ratio
