"""What a reader of an answer must be told."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engines import Outcome
from ...engines.core import Case
from ...engines.exact import FUNDED_TODAY, INSTABILITY, ExactEngine
from ...engines.simulation import SimulatedEngine
from ..problems import STABILITY_MARGIN, SearchSpace, searched_limits
from ._result import ConstraintResult

DRAINED = 0.75
"""A long-run mean fund below this share of the liability is called drained."""
AGAINST_DRAINING = 'To rule that out, require "mean_fund >= liability".'
UNSTABLE = "Unstable: the variances of the fund and of contributions grow without limit."
NONE_STABLE = "No policy in the search has finite variances; this one comes closest."
UNSETTLED = (
    "The search was still making small gains when it stopped. This policy meets the constraints, "
    "but a slightly better one may exist. Narrower ranges will help."
)


def is_unstable(outcome: Outcome) -> bool:
    return INSTABILITY in outcome and bool(outcome[INSTABILITY] >= 0)


def is_on_stability_limit(outcome: Outcome) -> bool:
    return INSTABILITY in outcome and bool(outcome[INSTABILITY] > -10 * STABILITY_MARGIN)


def about_inputs(engine: ExactEngine | SimulatedEngine) -> list[str]:
    """Settings that are allowed, but do less than a user may think."""
    plan, policy, found = engine.case.plan, engine.case.policy, []
    if policy.reference_rate is not None and "rate_gain" not in policy.model_fields_set:
        found.append("reference_rate has no effect here, because rate_gain is left at 0.")
    if plan._opening_assets != plan.liability and engine.horizon is None:
        found.append(
            f"The plan is {plan._opening_assets / plan.liability:.0%} funded today, but these are "
            "long-run figures, which do not depend on today's assets. [horizon] projects "
            "from today."
        )
    return found


def is_drained(outcome: Outcome) -> Any:
    """At a horizon, a plan that is better funded than today is not being drained."""
    least = np.minimum(DRAINED, outcome.get(FUNDED_TODAY, 1.0) - 0.005)
    return outcome.mean_fund < least * outcome.liability


def about_policy(outcome: Outcome) -> dict[int, str]:
    """The warning, if it has one, of each policy of a flat batch or of a single policy."""

    def at(name: str, cells: list[int]) -> list[float]:
        return np.ravel(outcome[name])[cells].tolist() if cells else []

    cells = np.flatnonzero(is_drained(outcome)).tolist()
    pairs = zip(at("mean_fund", cells), at("liability", cells), strict=True)
    found = {
        cell: draining(fund / (owed or math.nan))
        for cell, (fund, owed) in zip(cells, pairs, strict=True)
    }
    if INSTABILITY in outcome:
        cells = np.flatnonzero(outcome[INSTABILITY] >= 0).tolist()
        columns = (
            at(name, cells) for name in ("max_spread_period", "max_spread_period_mean", "mean_fund")
        )
        for cell, limit, mean_limit, mean in zip(cells, *columns, strict=True):
            found[cell] = instability(limit, mean_limit, math.isfinite(mean))
    elif "max_spread_period" in outcome:
        cells = np.flatnonzero(outcome.spread_period > outcome.max_spread_period).tolist()
        for cell, limit in zip(cells, at("max_spread_period", cells), strict=True):
            found[cell] = (
                "Beyond the horizon the variances grow without limit: they settle only for a "
                f"spread period below {limit:.2f} years. {found.get(cell, '')}"
            ).strip()
    return found


def draining(funded: float) -> str:
    return (
        f"This policy drains the fund: its mean is {funded:.0%} of the liability, and the plan "
        "drifts towards pay-as-you-go. Contributions can look steady for that very reason. "
        + AGAINST_DRAINING
    )


def about_drained(count: int, total: int) -> list[str]:
    """For the policies of a frontier."""
    return [
        f"{count} of these {total} policies drain the fund to less than {DRAINED:.0%} of the "
        f"liability. {AGAINST_DRAINING}"
    ] * bool(count)


def kind_of(warning: str) -> str:
    """The same for warnings that differ only in their figures."""
    return re.sub(r"[-\d.,]+", "", warning)


def instability(limit: float, mean_limit: float, has_mean: bool) -> str:
    text = UNSTABLE
    if math.isfinite(limit):
        text += f" They are finite only for a spread period below {limit:.2f} years."
    else:
        text += " They are finite for any spread period, but this spread factor pays less than any."
    if not has_mean:
        text += " The means do not settle either"
        text += f": their limit is {mean_limit:.2f} years." if math.isfinite(mean_limit) else "."
    return text


def about_bounds(entries: Sequence[str]) -> list[str]:
    at_once = all(
        entry.startswith(("spread_period = 1 ", "spread_factor = 1 ")) for entry in entries
    )
    advice = "That pays any deficit at once" if at_once else "A wider range might do better"
    return [f"The optimum sits on a search bound: {', '.join(entries)}. {advice}."] * bool(entries)


def about_optimum(case: Case, space: SearchSpace, outcome: Outcome) -> list[str]:
    """Whether the optimum was stopped by a bound of the search, and not by the objective."""
    on_bounds, on_open_ends = list[str](), list[str]()
    for name in space.names:
        if name not in case.searched:  # The "rest", which may not be borrowed.
            on_bounds += [f"{name} = 0 (its minimum)"] * bool(outcome[name] <= 1e-12)
            continue
        span, (low, high) = case.searched[name], searched_limits(case, name)
        near = 1e-9 * (space.money if name == "rate_gain" else 1.0)
        for given, end, word in ((span.min, low, "minimum"), (span.max, high, "maximum")):
            if abs(outcome[name] - end) <= near:
                natural = name.startswith("spread_") and end == 1
                listed = on_open_ends if given is None and not natural else on_bounds
                listed.append(f"{name} = {end:g} (its {word})")
    found = about_bounds(on_bounds)
    if on_open_ends:
        found.append(
            "The optimum sits on the bound at which an open search stops: "
            f"{', '.join(on_open_ends)}"
            ". The objective may improve without end that way; give that value a range."
        )
    if is_on_stability_limit(outcome):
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
