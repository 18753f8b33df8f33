"""What a reader of an answer must be told."""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...engines import Outcome
from ...engines.core import FUNDED_TODAY, INSTABILITY, MEMBERS, Case, Engine
from ...models import Plan, Range, SpreadPolicy
from ...models.plan import about_drift, deferred_today, figures_of
from ...models.values import Caution, code_of, reworded
from ..problems import STABILITY_MARGIN, SearchSpace, searched_limits
from ._market import about_market, about_rate
from ._result import ConstraintResult, Result
from ._warned import coded_warnings

UNDERFUNDED = 0.75
"""A mean fund that ends below this share of the liability is warned of."""
ROUNDING = 1e-9
"""An amount below this share of today's liability may be 0."""
_AGAINST_DRAINING = 'To rule that out, require "mean_fund >= liability".'
_USUAL_GAP_IN_RETURN = 0.0025
_RARELY = 1.645  # Standard deviations, which one year in twenty lies beyond.
_EMPLOYER_REFUNDED = Caution(
    "employer-refunded",
    "The exact figures let the employer's contribution go below zero, which here happens in about "
    "one year in twenty or more. A real employer would pay nothing in those years. Add "
    "[simulation] to apply that limit.",
)
NONE_STABLE = Caution(
    "none-stable", "No policy in the search has finite variances; this one comes closest."
)
UNSETTLED = Caution(
    "search-unsettled",
    "The search was still making small gains when it stopped. This policy meets the constraints, "
    "but a slightly better one may exist. Narrower ranges will help.",
)


def is_unstable(outcome: Outcome) -> bool:
    return INSTABILITY in outcome and bool(outcome[INSTABILITY] >= 0)


def is_on_stability_limit(outcome: Outcome) -> bool:
    return INSTABILITY in outcome and bool(outcome[INSTABILITY] > -10 * STABILITY_MARGIN)


def about_inputs(engine: Engine, plan: Plan) -> list[str]:
    """Warn of odd figures in the plan as chosen, and of settings that do less than they seem to."""
    case = engine.case
    found = figures_of(plan).cautions()
    if engine.horizon:
        found += about_drift(figures_of(plan), engine.horizon.years)
    if case.policy.reference_rate is not None and "rate_gain" not in case.policy.model_fields_set:
        text = "reference_rate has no effect here, because rate_gain is left at 0."
        found.append(Caution("reference-rate-unused", text))
    found += _about_plan(engine)
    found += case.returns._cautions()
    found += about_rate(engine)
    if case.plan.assets is not None and case.funded_today != 1 and engine.horizon is None:
        text = (
            f"The plan is {case.funded_today:.0%} funded today, but these are long-run figures, "
            "which do not depend on today's assets. [horizon] projects from today."
        )
        found.append(Caution("assets-unused", text))
    return found


LIABILITY_HELD = Caution(
    "liability-held",
    "The discount rate was moved, but the liability stayed as it was given, where a real valuation "
    "would change it. To move it too, give plan.stated_at = { rate, duration }.",
)


def _about_plan(engine: Engine) -> Iterator[str]:
    plan, policy = engine.case.plan, engine.case.policy
    if isinstance(plan.valuation_rate, Range) and not figures_of(plan).moves_with_rate:
        yield LIABILITY_HELD
    # At a later date there are the bases that today's policy has made by then.
    if policy.existing_bases != "keep" and not plan.bases and not engine.case.change_year:
        yield Caution(
            "bases-unused", "existing_bases has no effect, since the plan gives no bases."
        )
    if plan.bases and not isinstance(policy, SpreadPolicy):
        yield Caution(
            "bases-unused", "This method amortizes nothing, so the plan's bases are not used."
        )
    elif engine.horizon is None and (plan.bases or deferred_today(plan)):
        yield Caution(
            "bases-unused",
            "Today's bases and deferred gains run off, so long-run figures do not depend on them. "
            "[horizon] projects from today.",
        )


def about_policy(case: Case, outcome: Outcome) -> dict[int, list[str]]:
    """The warnings of each policy of a flat batch that has any, or of a single policy."""
    found: dict[int, list[str]] = {}

    def warn(where: Any, words: Callable[..., str], *names: str) -> None:
        cells = np.flatnonzero(where).tolist()
        columns = [np.ravel(outcome[name])[cells].tolist() for name in names if cells]
        for cell, *figures in zip(cells, *columns, strict=True):
            found.setdefault(cell, []).append(words(*figures))

    unstable = np.asarray(outcome.get(INSTABILITY, -1.0) >= 0)
    warn(unstable, _instability, "max_spread_period", "max_spread_period_mean", "mean_fund")
    if INSTABILITY not in outcome and "max_spread_period" in outcome:
        too_long = outcome.spread_period > outcome.max_spread_period
        warn(too_long, _instability_later, "max_spread_period")
    nothing = ROUNDING * case.plan.liability
    is_short = outcome.mean_fund < UNDERFUNDED * outcome.liability - nothing
    today = [FUNDED_TODAY] if FUNDED_TODAY in outcome else []
    warn(is_short & ~unstable, _underfunded, "mean_fund", "liability", *today)
    when = "at the horizon" if today else "in the long run"
    for name, words in _BELOW_ZERO.items():
        warn((outcome[name] < -nothing) & ~unstable, partial(words, when), name)
    if MEMBERS in outcome:
        room = (outcome.mean_contribution - outcome[MEMBERS]) - _RARELY * outcome.sd_contribution
        warn((room < 0) & ~unstable, lambda _: _EMPLOYER_REFUNDED, MEMBERS)
    if today:
        for cell, caution in _about_returns(case, outcome):
            found.setdefault(cell, []).append(caution)
    for where, caution in about_market(case, outcome, unstable):
        for cell in np.flatnonzero(np.broadcast_to(where, outcome.shape)).tolist():
            found.setdefault(cell, []).append(caution)
    return found


def _about_returns(case: Case, outcome: Outcome) -> Iterator[tuple[int, Caution]]:
    earned = np.broadcast_to(case.compound_return(outcome), outcome.shape).ravel()
    assumed = np.ravel(outcome.valuation_rate)
    for cell in np.flatnonzero(assumed - earned > _USUAL_GAP_IN_RETURN + 1e-12).tolist():
        text = (
            f"The assets compound at {earned[cell]:.2%} a year, which is below the discount rate "
            f"of {assumed[cell]:.2%}. So in the middle case the plan earns less than its valuation "
            "assumes, and contributions must make up the losses."
        )
        yield cell, Caution("return-below-discount", text)


def _underfunded(fund: float, liability: float, today: float = math.inf) -> Caution:
    if fund < 0 or liability <= 0:
        text = "This policy drains the fund: on average nothing is left of it."
    elif fund / liability < today - 0.005:
        text = (
            f"This policy drains the fund: its mean is {_short_share(fund / liability)} of the "
            "liability, and the plan drifts towards pay-as-you-go. Contributions can look steady "
            "for that very reason."
        )
    else:
        text = (
            f"This policy leaves the plan underfunded: the mean fund is {today:.0%} of the "
            f"liability today, and still only {_short_share(fund / liability)} at the horizon."
        )
    return Caution("underfunded", f"{text} {_AGAINST_DRAINING}")


def _short_share(share: float) -> str:
    return f"{min(share, UNDERFUNDED - 0.01):.0%}"  # Never rounded up to the limit itself.


def _fund_negative(when: str, fund: float) -> Caution:
    return Caution(
        "fund-negative",
        f"The mean fund is negative {when}, at {amount_text(fund)}: these figures pay benefits "
        "with borrowed money. A real plan would run out, and its sponsor would have to pay them.",
    )


def _refunds(when: str, paid: float) -> Caution:
    return Caution(
        "refunds",
        f"The mean contribution is negative {when}: the sponsor is refunded {amount_text(-paid)} a "
        "year, which few plans allow. To rule that out, set policy.floor = 0, with [simulation].",
    )


_BELOW_ZERO = {"mean_fund": _fund_negative, "mean_contribution": _refunds}


def about_years(case: Case, years: Sequence[Mapping[str, float]]) -> Iterator[str]:
    """Of amounts that are below zero on the way, though not at the horizon."""
    nothing = ROUNDING * case.plan.liability
    for name, words in _BELOW_ZERO.items():
        amounts = [year.get(name, 0.0) for year in years]
        if amounts and min(amounts) < -nothing <= amounts[-1]:
            year = amounts.index(min(amounts))
            when = years[year].get("calendar_year", f"year {year}")
            yield words(f"in {when}", min(amounts))


def about_drained(rows: Sequence[Result]) -> list[str]:
    """For the policies of a frontier."""
    count = sum("underfunded" in row.warning_codes for row in rows)
    if not count:
        return []
    text = (
        f"{count} of these {len(rows)} policies drain the fund to less than {UNDERFUNDED:.0%} of "
        f"the liability, or leave it there. {_AGAINST_DRAINING}"
    )
    return [Caution("underfunded", text)]


def about_rows(rows: Sequence[Result], said: Sequence[str]) -> Iterator[str]:
    """For a frontier: one warning of each kind that its policies have, and it has not ``said``."""
    codes = {code_of(text) for text in said}
    for code, text in {code_of(text): text for row in rows for text in coded_warnings(row)}.items():
        if code in codes:
            continue
        if all(text in row.warnings for row in rows):
            yield text
        else:
            count = sum(code in row.warning_codes for row in rows)
            yield reworded(text, f"For {count} of these {len(rows)} policies, such as this: {text}")


def _instability(limit: float, mean_limit: float, mean: float) -> Caution:
    text = "Unstable: the variances of the fund and of contributions grow without limit."
    if math.isfinite(limit):
        text += f" They are finite only for an amortization period below {limit:.2f} years."
    else:
        text += " They are finite for any amortization period, but this policy pays less than any."
    if not math.isfinite(mean):
        text += " The means do not settle either"
        text += f": their limit is {mean_limit:.2f} years." if math.isfinite(mean_limit) else "."
    return Caution("unstable", text)


def _instability_later(limit: float) -> Caution:
    return Caution(
        "unstable-later",
        "Beyond the horizon the variances grow without limit: they settle only for an "
        f"amortization period below {limit:.2f} years.",
    )


def about_bounds(entries: Sequence[str]) -> list[str]:
    if not entries:
        return []
    advice = "A wider range might do better"
    if all(entry.startswith(("spread_period = 1 ", "spread_factor = 1 ")) for entry in entries):
        advice = "That pays any deficit at once"
    text = f"The optimum sits on a search bound: {', '.join(entries)}. {advice}."
    return [Caution("on-bound", text)]


def about_optimum(
    case: Case, space: SearchSpace, outcome: Outcome, tied: Container[str] = ()
) -> list[str]:
    """Whether the optimum was stopped by a bound of the search, and not by the objective.

    No bound stopped the ``tied`` values, since others are as good.
    """
    on_bounds: list[str] = []
    on_open_ends: list[str] = []
    for name in (name for name in space.names if name not in tied):
        if name not in case.searched:  # The "rest", which may not be borrowed.
            if outcome[name] <= 1e-12:
                on_bounds.append(f"{name} = 0 (its minimum)")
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
        text = (
            "The optimum sits on the bound at which an open search stops: "
            f"{', '.join(on_open_ends)}. The objective may improve without end that way; give "
            "that value a range."
        )
        found.append(Caution("on-open-bound", text))
    if is_on_stability_limit(outcome):
        limit = outcome.max_spread_period
        where = f"an amortization period of {limit:.2f} years"
        if not math.isfinite(limit):
            where = "a payment so slow that a deficit is never paid off"
        text = (
            f"The optimum sits on the stability limit, where the variances become infinite "
            f"({where}). Constrain var_fund or sd_fund."
        )
        found.append(Caution("on-stability-limit", text))
    return found


def about_failures(failed: Sequence[tuple[str, float]]) -> Caution:
    """The message for a fixed policy, from each failing constraint and its value."""
    failures = (f"{expression} (it has {figure_text(value)})" for expression, value in failed)
    return Caution("constraint-missed", f"This policy does not meet {'; '.join(failures)}.")


def about_conflict(checks: Sequence[ConstraintResult]) -> Caution:
    """The one message of an infeasible problem."""
    conflict = [check.expression for check in checks if check.in_conflict]
    if len(conflict) == 1:
        sentences = [f"No policy in the search meets {conflict[0]}."]
    else:
        sentences = [f"No policy in the search meets these together: {'; '.join(conflict)}."]
    for check in checks:
        is_alone = check.in_conflict and len(conflict) == 1
        if check.attainable is not None and (check.attainable_with_others or is_alone):
            given = ", with the other constraints met," if check.attainable_with_others else ""
            sentences.append(
                f"The best attainable value for {check.expression}{given} is "
                f"{figure_text(check.attainable)}."
            )
    return Caution("infeasible", " ".join([*sentences, "Relax a constraint, or widen the search."]))


def amount_text(value: float) -> str:
    """To three significant figures."""
    near = float(f"{value:.3g}")
    return f"{near:,.0f}" if 1e3 <= abs(near) < 1e15 else f"{near:g}"


def figure_text(value: float) -> str:
    if not math.isfinite(value):
        return "no finite value"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
