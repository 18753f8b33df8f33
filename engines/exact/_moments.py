"""The exact engine's public face: whole surfaces of policies in one call."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ...models import (
    AggregatePolicy,
    Horizon,
    InputError,
    Plan,
    Policy,
    Range,
    ReturnModel,
    SpreadPolicy,
)
from ...models.policy import WEIGHT_PREFIX, WEIGHT_SUM_TOLERANCE, with_settings
from ...models.values import Array, read_at, whole
from ..core import Case, Outcome
from ._engine import ExactEngine
from ._long_run import batch_growth


def exact_moments(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | None = None,
    *,
    spread_period: ArrayLike | None = None,
    spread_factor: ArrayLike | None = None,
    rate_gain: ArrayLike | None = None,
    reference_rate: ArrayLike | None = None,
    weights: Mapping[str, ArrayLike] | None = None,
    valuation_rate: ArrayLike | None = None,
    horizon: Horizon | None = None,
) -> Outcome:
    """The means and variances of F and C, in the long run or at a ``horizon``.

    Each keyword replaces that value of ``policy`` or of ``plan``. Arrays broadcast against each
    other, so a whole surface is one call.

    Args:
        plan: Its money is that of the outcome.
        returns: Any model with exact moments.
        policy: A linear one; by default a spread policy.
        spread_period: Amortization periods, in years.
        spread_factor: Shares of a deficit paid each year, in place of periods.
        rate_gain: k2, in the plan's money.
        reference_rate: Yearly rates, as fractions.
        weights: Shares of the fund, by asset name.
        valuation_rate: Discount rates, as fractions.
        horizon: The year to describe; by default, the long run.

    >>> from pensionopt.models import IidReturns, Plan
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> exact_moments(plan, IidReturns(mean=0.05, sd=0.2), spread_period=[1, 10, 28]).sd_fund
    array([0.19047619, 0.54545091, inf])
    """
    given = {
        "spread_period": spread_period,
        "spread_factor": spread_factor,
        "rate_gain": rate_gain,
        "reference_rate": reference_rate,
        "valuation_rate": valuation_rate,
        **{WEIGHT_PREFIX + name: weight for name, weight in (weights or {}).items()},
    }
    case, chosen = _prepare(plan, returns, policy, given)
    return ExactEngine(case, horizon).evaluate(chosen)


read_lags = whole(0, 100)


def autocovariances(
    plan: Plan, returns: ReturnModel, policy: Policy, lags: int, *, horizon: Horizon | None = None
) -> dict[str, Array]:
    """Cov(F(t), F(t − h)) under ``"fund"``, and the same of C under ``"contribution"``.

    Args:
        plan: The covariances are in its money, squared.
        returns: Any model with exact moments.
        policy: A fixed, linear one.
        lags: The greatest h, in years; up to 100.
        horizon: The year t; by default, the long run.
    """
    read = whole(0, min(horizon.years, 100)) if horizon else read_lags
    engine = ExactEngine(Case(plan, returns, policy), horizon)
    fund, contribution = engine.autocovariances(int(read_at("lags", lags, read) or 0)).T
    return {"fund": fund, "contribution": contribution}


def approximate_moments(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | None = None,
    *,
    spread_period: ArrayLike | None = None,
    spread_factor: ArrayLike | None = None,
    weights: Mapping[str, ArrayLike] | None = None,
) -> Outcome:
    """The limits that Haberman and later papers publish, for comparison with `exact_moments`.

    They keep only the first term of a series. That is exact for iid and MA(1) returns, and
    otherwise poor at short spread periods, where the variance can even come out negative.
    They have no interest-rate term.

    Args:
        plan: Its money is that of the outcome.
        returns: Any model with exact moments.
        policy: One that uses the spread method.
        spread_period: Amortization periods, in years.
        spread_factor: Shares of a deficit paid each year, in place of periods.
        weights: Shares of the fund, by asset name.
    """
    given = {"spread_period": spread_period, "spread_factor": spread_factor}
    given |= {WEIGHT_PREFIX + name: weight for name, weight in (weights or {}).items()}
    case, chosen = _prepare(plan, returns, policy, given)
    if ExactEngine(case).case.policy.method == "losses":
        raise InputError(
            "the published limits are for the spread method",
            "Use exact_moments",
            "method",
            "losses",
        )
    if plan.market:
        problem = "the published limits are for a fixed liability"
        raise InputError(problem, "Use exact_moments", "plan.market")
    if case.policy.rate_gain != 0:
        problem = "the published limits have no interest-rate term"
        raise InputError(problem, "Use exact_moments", "rate_gain", case.policy.rate_gain)
    linear, space = case.linear_rule(chosen), case.space
    growth, shape = batch_growth(space, linear)
    ratio, square_ratio = (
        np.exp(log).reshape(shape) for log in (growth.log_mean_ratio, growth.log_square_ratio)
    )
    # z = Σ h·Cov(δ(t), δ(t+h)), in closed form.
    lagged = np.linalg.solve(
        np.eye(space.states) - space.transition, space.state_return_covariance.T
    ).T
    z = ((linear.weights @ space.lasting_loadings) * (linear.weights @ lagged)).sum(axis=-1)
    first = linear.inflow * growth.yearly.reshape(shape) * np.exp(-z)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = first / (1 - ratio)
        square = first**2 * np.exp(growth.long_run_variance.reshape(shape) - z) / (1 - square_ratio)
        variance = square * (2 * ratio / (1 - ratio) + np.exp(-z)) - mean**2
        k1 = linear.values["spread_factor"]
        contribution = linear.inflow + linear.basis.benefits - k1 * mean
        moments = {
            "mean_fund": np.where(ratio < 1, mean, np.inf),
            "mean_contribution": np.where(ratio < 1, contribution, np.inf),
            "var_fund": np.where(square_ratio < 1, variance, np.inf),
            "var_contribution": np.where(square_ratio < 1, k1**2 * variance, np.inf),
        }
    return Outcome(linear.values | moments, shape)


def _prepare(
    plan: Plan, returns: ReturnModel, policy: Policy | None, given: Mapping[str, ArrayLike | None]
) -> tuple[Case, dict[str, Array]]:
    """Check the arrays by the models' own rules, as ranges from their least to their greatest."""
    chosen = {name: _as_array(name, value) for name, value in given.items() if value is not None}
    try:
        np.broadcast_shapes(*(array.shape for array in chosen.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in chosen.items())
        remedy = "For every combination, give each its own axis, as with values[:, None]"
        raise InputError(f"these shapes do not broadcast: {shapes}", remedy) from None
    spans = {name: Range(float(array.min()), float(array.max())) for name, array in chosen.items()}
    if "valuation_rate" in spans:
        plan = plan.replace(valuation_rate=spans.pop("valuation_rate"))
    if "reference_rate" in spans and "rate_gain" not in spans:
        spans["rate_gain"] = Range()
        chosen["rate_gain"] = _as_array("rate_gain", policy.rate_gain if policy else 0.0)
    case = Case(plan, returns, _spanning(policy, spans))
    if any(name.startswith(WEIGHT_PREFIX) for name in chosen):
        totals = np.ravel(case.weight_totals(chosen))
        worst = totals[np.abs(totals - 1).argmax()]
        if abs(worst - 1) > WEIGHT_SUM_TOLERANCE:
            raise InputError(f"one mix sums to {worst:.6g}", "Make each sum to 1", "weights")
    return case, chosen


def _spanning(policy: Policy | None, spans: dict[str, Range]) -> Policy:
    speeds = {name: spans.get(name) for name in ("spread_period", "spread_factor")}
    if policy is None:
        return with_settings(SpreadPolicy(**speeds), spans)  # type: ignore[arg-type]
    if any(speeds.values()) and not isinstance(policy, AggregatePolicy):
        return with_settings(policy, speeds | spans)
    return with_settings(policy, spans)


def _as_array(name: str, value: object) -> Array:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError("not an array of numbers", "Give numbers", name, value) from None
    if array.size == 0:
        raise InputError("the array is empty", "Give at least one value", name)
    return array
