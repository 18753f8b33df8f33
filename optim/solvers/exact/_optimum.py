"""The best policy on an exact engine, or the reason why there is none."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....engines import Outcome
from ....engines.core import INSTABILITY, Engine, Work
from ....models import InputError
from ....objectives import Objective, var_contribution
from ....objectives.sums import entry
from ...answers import (
    AS_GOOD,
    NONE_IN_RANGE,
    NONE_STABLE,
    UNSETTLED,
    Result,
    Verdict,
    about_conflict,
    about_optimum,
    about_tie,
    checked,
    cost_scale,
    fixed_result,
    is_unstable,
    loose_values,
    material_spans,
    result_of,
    verdict_on,
)
from ...problems import (
    Candidate,
    Problem,
    Request,
    SearchSpace,
    at_most,
    in_every_scenario,
    smooth_at,
    todays_values,
    worst_of,
)
from ._conflict import Diagnosis
from ._prices import shadow_prices
from ._search import search


def exact_optimum(engine: Engine, request: Request, work: Work) -> Result:
    problem = problem_of(engine, request)
    if not problem.space.names:
        return fixed_result(engine, request, _values_of(problem, problem.outcome(np.zeros(0))))
    best = best_or_why_not(problem)
    if isinstance(best, Verdict):
        return result_of(engine, request, best)
    verdict = optimal_verdict(problem, best, len(problem.constraints))
    checks = list(verdict.checks)
    if request.goal and request.goal[0] == "maximize":  # Prices are found for the negative.
        checks = [replace(c, shadow_price=-c.shadow_price) if c.shadow_price else c for c in checks]
    outcome, warnings, equals = best.outcome, list(verdict.warnings), _equals(problem, best)
    if tied := material_spans(problem.space, equals):
        outcome = _steadiest(problem, equals)
        warnings.append(about_tie(tied))
        # The prices are those of the least cost, which the equals share.
        checks = [
            replace(checked(limit, outcome), shadow_price=check.shadow_price)
            for limit, check in zip(problem.constraints, checks, strict=True)
        ]
    warnings[:0] = about_optimum(engine.case, problem.space, outcome, tied)
    verdict = Verdict("optimal", _values_of(problem, outcome), checks, warnings, outcome=outcome)
    return result_of(engine, request, verdict)


def _equals(problem: Problem, best: Candidate) -> list[Outcome]:
    """The optimum; and if others may be as good, the two furthest apart and the steadiest."""
    equals, smooth = [best.outcome], smooth_at(problem, best.outcome)
    if not math.isfinite(best.cost) or not (name := loose_values(smooth, best.outcome)[0]):
        return equals
    level = best.cost + AS_GOOD * float(cost_scale(smooth, best.outcome))
    limits = [*problem.constraints, *at_most(problem.objective, level)]

    def add_least(objective: Objective) -> None:
        if found := search(replace(problem, objective=objective, constraints=limits), equals):
            equals.append(found.outcome)

    add_least(entry(name))
    add_least(-entry(name))
    add_least(worst_of(problem.engine, var_contribution))
    return equals


def _steadiest(problem: Problem, equals: Sequence[Outcome]) -> Outcome:
    """By the variance of contributions; then by that over all years; then the quickest to pay.

    Of those that hardly differ the first is taken, since it has the very least cost.
    """
    engine, rounding = problem.engine, (AS_GOOD * problem.space.money) ** 2

    def over_all_years(outcome: Outcome) -> float:
        seen = engine.examine(_values_of(problem, outcome), (), with_years=True)
        return max(
            float(np.mean([year["sd_contribution"] ** 2 for year in one.years]))
            + float(np.var([year["mean_contribution"] for year in one.years]))
            for one in seen.scenarios.values() or [seen]
        )

    for unrest in (worst_of(engine, var_contribution).measure, over_all_years):
        if len(equals) > 1 and (engine.horizon or unrest is not over_all_years):
            values = [float(unrest(one)) for one in equals]
            least = min(values) * (1 + 100 * AS_GOOD) + rounding
            equals = [one for one, v in zip(equals, values, strict=True) if not v > least]
    factors = [float(one.get("spread_factor", 0.0)) for one in equals]
    return equals[int(np.argmax(np.isclose(factors, max(factors), rtol=0.05)))]


def problem_of(engine: Engine, request: Request) -> Problem:
    """For a frontier, that of its first objective."""
    limits = in_every_scenario(engine, request.constraints)
    return Problem(engine, SearchSpace.of(engine.case), worst_of(engine, request.costs[0]), limits)


def _values_of(problem: Problem, outcome: Outcome) -> dict[str, float]:
    return {name: float(outcome[name]) for name in problem.engine.case.searched}


def best_or_why_not(problem: Problem) -> Candidate | Verdict:
    """The optimum; or if there is none, the infeasible or unstable policy that explains it."""
    best = _search_from_today(problem)
    if best is None:
        steadiest = _most_stable(problem)
        if is_unstable(steadiest) or not problem.constraints:
            verdict = verdict_on(steadiest, problem.constraints, _values_of(problem, steadiest))
            return replace(verdict, warnings=[*verdict.warnings, NONE_STABLE], outcome=steadiest)
        diagnosis = Diagnosis(problem, steadiest)
        nearest = diagnosis.nearest()
        # The nearest policy may lie in a feasible region that was too small for the scan.
        if all(constraint.is_met(nearest) for constraint in problem.constraints):
            best = search(problem, [nearest])
        if best is None:
            return _infeasible(problem, diagnosis)
    outcome = best.outcome
    if problem.engine.case.exposure and not math.isfinite(best.cost):
        verdict = verdict_on(outcome, problem.constraints, _values_of(problem, outcome))
        return replace(verdict, warnings=[*verdict.warnings, NONE_IN_RANGE], outcome=outcome)
    if problem.space.gain_runs_away(best.outcome):
        raise InputError(
            "there is no optimum: the objective improves without end as the rate gain grows",
            "Give it a min and a max, or constrain a variance",
            "policy.rate_gain",
            problem.engine.case.searched["rate_gain"],
        )
    return best


def _search_from_today(problem: Problem) -> Candidate | None:
    """Today's policy may be the only one that is no worse than today's, which no scan would hit."""
    values = todays_values(problem.engine)
    if values is None:
        return search(problem)
    today = problem.engine.evaluate({**problem.space.pinned, **values, **problem.given})
    best = search(problem, [today])
    if not all(limit.is_met(today) for limit in problem.limits):
        return best
    cost = float(problem.cost(today))
    if best is None or cost <= best.cost + AS_GOOD * float(cost_scale(problem, today)):
        return Candidate(today, cost)
    return best


def _most_stable(problem: Problem) -> Outcome:
    """The policy that is furthest inside the stability limit, or least far outside."""
    space = problem.space
    if space.gain:  # Stability does not depend on it.
        gain = min(max(0.0, space.gain[0]), space.gain[1])
        space = replace(space, gain=None, pinned={**space.pinned, "rate_gain": gain})
    unrest = entry("var_fund" if problem.engine.horizon else INSTABILITY)
    found = search(Problem(problem.engine, space, unrest, keep_stable=False))
    assert found is not None, "a search with no constraints always ends somewhere"
    return found.outcome


def optimal_verdict(problem: Problem, best: Candidate, shown: int) -> Verdict:
    """The first ``shown`` constraints are the user's."""
    outcome = best.outcome
    checks = [checked(limit, outcome) for limit in problem.constraints[:shown]]
    prices: list[float | None] = [0.0] * shown
    if any(check.binding for check in checks):
        prices = shadow_prices(smooth_at(problem, outcome), outcome)
    checks = [replace(c, shadow_price=price) for c, price in zip(checks, prices, strict=False)]
    warnings = [] if best.settled else [UNSETTLED]
    return Verdict("optimal", _values_of(problem, outcome), checks, warnings, outcome=outcome)


def _infeasible(problem: Problem, diagnosis: Diagnosis) -> Verdict:
    nearest, conflict = diagnosis.nearest(), diagnosis.conflict()
    checks = []
    for index, constraint in enumerate(problem.constraints):
        check = checked(constraint, nearest)
        if index in conflict or not check.satisfied:
            attainable = diagnosis.attainable(index)
            check = replace(
                check,
                in_conflict=index in conflict,
                attainable=attainable.value,
                attainable_with_others=attainable.with_others_met,
            )
        checks.append(check)
    values = _values_of(problem, nearest)
    return Verdict("infeasible", values, checks, [about_conflict(checks)], outcome=nearest)
