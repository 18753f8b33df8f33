"""What a reader of an answer must be told."""

import math
from collections.abc import Sequence
from typing import Any

from ..engines import Outcome
from ..engines._funding import Funding
from ..engines._long_run import INSTABILITY
from ._problem import STABILITY_MARGIN
from ._result import ConstraintResult
from ._space import SearchSpace, searched_limits

DRAINED = 0.75
"""A long-run mean fund below this share of the liability is called drained."""
AGAINST_DRAINING = 'To rule that out, require "mean_fund >= liability".'
NONE_STABLE = "No policy in the search has finite variances; this one comes closest."
UNSETTLED = (
    "The search was still making small gains when it stopped. This policy meets the constraints, "
    "but a slightly better one may exist. Narrower ranges will help."
)


def is_unstable(outcome: Outcome) -> bool:
    return INSTABILITY in outcome and bool(outcome[INSTABILITY] >= 0)


def about_inputs(funding: Funding) -> list[str]:
    """Settings that are allowed, but do less than a user may think."""
    plan, policy, found = funding.plan, funding.policy, []
    if policy.reference_rate is not None and "rate_gain" not in policy.model_fields_set:
        found.append("reference_rate has no effect here, because rate_gain is left at 0.")
    if plan.opening_assets != plan.liability:
        found.append(
            f"The plan is {plan.opening_assets / plan.liability:.0%} funded today, but these are "
            "long-run figures, which do not depend on today's assets."
        )
    return found


def is_drained(outcome: Outcome) -> Any:
    return outcome.mean_fund < DRAINED * outcome.liability


def about_policy(outcome: Outcome) -> list[str]:
    if is_unstable(outcome):
        limits = (outcome.max_spread_period, outcome.max_spread_period_mean)
        return [instability(*limits, math.isfinite(outcome.mean_fund))]
    return [draining(outcome.mean_fund / outcome.liability)] if is_drained(outcome) else []


def draining(funded: float) -> str:
    return (
        f"This policy drains the fund: its mean is {funded:.0%} of the liability, and the plan "
        "drifts towards pay-as-you-go. Contributions can look steady for that very reason. "
        + AGAINST_DRAINING
    )


def instability(limit: float, mean_limit: float, has_mean: bool) -> str:
    text = "Unstable: the variances of the fund and of contributions grow without limit."
    if math.isfinite(limit):
        text += f" They are finite only for a spread period below {limit:.2f} years."
    else:
        text += " They are finite for any spread period, but this spread factor pays less than any."
    if not has_mean:
        text += " The means do not settle either"
        text += f": their limit is {mean_limit:.2f} years." if math.isfinite(mean_limit) else "."
    return text


def about_optimum(funding: Funding, space: SearchSpace, outcome: Outcome) -> list[str]:
    """Whether the optimum was stopped by a bound of the search, and not by the objective."""
    on_bounds, on_open_ends = list[str](), list[str]()
    for name in space.names:
        if name not in funding.searched:  # The "rest", which may not be borrowed.
            on_bounds += [f"{name} = 0 (its minimum)"] * bool(outcome[name] <= 1e-12)
            continue
        span, (low, high) = funding.searched[name], searched_limits(funding, name)
        near = 1e-9 * (space.money if name == "rate_gain" else 1.0)
        for given, end, word in ((span.min, low, "minimum"), (span.max, high, "maximum")):
            if abs(outcome[name] - end) <= near:
                natural = name.startswith("spread_") and end == 1
                listed = on_open_ends if given is None and not natural else on_bounds
                listed.append(f"{name} = {end:g} (its {word})")
    found = []
    if on_bounds:
        at_once = all(
            entry.startswith(("spread_period = 1 ", "spread_factor = 1 ")) for entry in on_bounds
        )
        advice = "That pays any deficit at once" if at_once else "A wider range might do better"
        found.append(f"The optimum sits on a search bound: {', '.join(on_bounds)}. {advice}.")
    if on_open_ends:
        found.append(
            "The optimum sits on the bound at which an open search stops: "
            f"{', '.join(on_open_ends)}"
            ". The objective may improve without end that way; give that value a range."
        )
    if INSTABILITY in outcome and outcome[INSTABILITY] > -10 * STABILITY_MARGIN:
        found.append(
            "The optimum sits on the stability limit, where the variances become infinite "
            f"(a spread period of {outcome.max_spread_period:.2f} years). Constrain var_fund "
            "or sd_fund."
        )
    return found


def about_failures(failed: Sequence[tuple[str, float]]) -> str:
    """The message for a fixed policy, from each failing constraint and its value."""
    failures = (f"{expression} (it has {_figure(value)})" for expression, value in failed)
    return f"This policy does not meet {'; '.join(failures)}."


def about_conflict(checks: Sequence[ConstraintResult]) -> str:
    """The one message of an infeasible problem."""
    conflict = [check.expression for check in checks if check.in_conflict]
    if len(conflict) == 1:
        sentences = [f"No policy in the search meets {conflict[0]}."]
    else:
        sentences = [f"No policy in the search meets these together: {'; '.join(conflict)}."]
    for check in checks:
        if check.attainable is not None and (check.attainable_with_others or len(conflict) == 1):
            if not check.attainable_with_others and not check.in_conflict:
                continue
            given = ", with the other constraints met," if check.attainable_with_others else ""
            sentences.append(
                f"The best attainable value for {check.expression}{given} is "
                f"{_figure(check.attainable)}."
            )
    return " ".join([*sentences, "Relax a constraint, or widen the search."])


def _figure(value: float) -> str:
    if not math.isfinite(value):
        return "no finite value"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
