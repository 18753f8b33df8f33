"""From what a solver concluded to a `Result`, on any engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.core import Engine, Examination
from ...engines.liabilities import is_random
from ...models import Policy
from ...models.policy import RULE_KEYS, rule_values
from ...models.values import Caution, reworded, with_code, without_code
from ...objectives import Objective
from ...objectives.metrics import (
    EXACT_METRICS,
    LIABILITY_MOMENTS,
    MARKET_METRICS,
    MOMENTS,
    metrics_read,
)
from ...objectives.sums import MetricCall, entry
from ..problems import Request, in_every_scenario, standard_error
from ._blind_spots import about_choice, about_last_year, about_today, already_below
from ._result import ConstraintResult, ObjectiveResult, Result, Status, checked, policy_value_names
from ._search import Search
from ._warned import coded_warnings
from ._warnings import about_failures, about_inputs, about_policy, about_years, is_unstable

_TIE = 1e-12
"""Costs that differ by less than this share differ only by rounding."""


@dataclass(frozen=True)
class Verdict:
    """What was concluded about one policy."""

    status: Status
    values: Mapping[str, Any]
    """Of everything that the case left open."""
    checks: Sequence[ConstraintResult] = ()
    warnings: Sequence[str] = ()
    search: Search | None = None
    outcome: Outcome | None = None
    """If it is exact, so that it need not be found again."""


def verdict_on(
    outcome: Outcome, limits: Sequence[Constraint], values: Mapping[str, Any]
) -> Verdict:
    """For a policy that was given, not searched."""
    checks = [checked(limit, outcome) for limit in limits]
    failed = [(check.expression, check.value) for check in checks if not check.satisfied]
    if not failed:
        return Verdict("unstable" if is_unstable(outcome) else "evaluated", values, checks)
    checks = [c if c.satisfied else replace(c, attainable=c.value) for c in checks]
    return Verdict("infeasible", values, checks, [about_failures(failed)])


def _measured(engine: Engine, request: Request) -> tuple[MetricCall, ...]:
    if not is_random(engine.case.plan, engine.case.policy):
        return request.measured
    return tuple(dict.fromkeys([*request.measured, *map(MetricCall, LIABILITY_MOMENTS)]))


def fixed_result(
    engine: Engine, request: Request, values: Mapping[str, Any] | None = None
) -> Result:
    values = values or {}
    seen = engine.examine(values, _measured(engine, request), request.with_years)
    verdict = verdict_on(seen.outcome, in_every_scenario(engine, request.constraints), values)
    return _result(engine, request, verdict, seen)


def result_of(engine: Engine, request: Request, verdict: Verdict) -> Result:
    needs_more = engine.scenarios or (request.with_years and engine.horizon)
    if verdict.outcome is None or needs_more:
        seen = engine.examine(verdict.values, _measured(engine, request), request.with_years)
    else:
        seen = Examination(verdict.outcome)
    if verdict.status == "optimal":
        said = [*about_last_year(engine, request), *_about_choice(engine, request, seen)]
        verdict = replace(verdict, warnings=[*said, *verdict.warnings])
    elif verdict.status == "infeasible" and (reason := _ruled_out(engine, request, seen)):
        verdict = replace(verdict, warnings=[reason])
    return _result(engine, request, verdict, seen)


def _about_choice(engine: Engine, request: Request, seen: Examination) -> list[str]:
    if not engine.scenarios:
        return about_choice(engine, request, seen.outcome).get(0, [])
    members = engine.scenarios.items()
    return _by_scenario({n: _about_choice(one, request, seen.scenarios[n]) for n, one in members})


def _ruled_out(engine: Engine, request: Request, seen: Examination) -> str | None:
    """Why no search could succeed, if today's funded ratio breaks a limit."""
    if "valuation_rate" in engine.case.open_values and engine.case.figures.moves_with_rate:
        return None  # Another rate would give another ratio.
    outcomes = [one.outcome for one in seen.scenarios.values()] or [seen.outcome]
    for limit in request.constraints:
        read = metrics_read((), [limit])
        if any(
            len(read) == len(already_below(read, o)) > 0 and not limit.is_met(o) for o in outcomes
        ):
            text = f"No policy can meet {limit.expression}: today's funded ratio already breaks it."
            return Caution("infeasible", text)
    return None


def _result(engine: Engine, request: Request, verdict: Verdict, seen: Examination) -> Result:
    if engine.scenarios:
        return _in_worst_scenario(engine, request, verdict, seen)
    outcome, (plan, policy) = seen.outcome, engine.case.plan_and_policy(verdict.values)
    shown = shown_metrics(request, outcome)
    values = {name: float(outcome[name]) for name in policy_value_names(engine.case)}
    case = engine.case.fixed(verdict.values) if policy.glide_path else engine.case
    own = [*about_policy(case, outcome).get(0, []), *about_years(engine.case, seen.years)]
    warnings = (
        *without_code(verdict.warnings, "none-stable"),
        *about_today(request, outcome),
        *with_code(own, "unstable"),
        *seen.cautions,
        *without_code(own, "unstable"),
        *about_inputs(engine, plan),
        *with_code(verdict.warnings, "none-stable"),
    )
    result = Result(
        status=verdict.status,
        plan=plan,
        returns=engine.case.returns,
        policy=policy,
        policy_values=values | rule_values(policy) | _searched_keys(policy, verdict),
        metrics={metric.name: float(metric.measure(outcome)) for metric in shown},
        constraints=tuple(verdict.checks),
        warnings=warnings,
        liability=float(outcome.liability),
        horizon=engine.horizon,
        years=tuple(seen.years),
        search=verdict.search,
    )
    if request.goal:
        direction, objective = request.goal
        value = ObjectiveResult(direction, objective.name, float(objective.measure(outcome)))
        result = replace(result, objective=value)
        shown.append(objective)
    if engine.simulation:
        result = replace(
            result,
            simulation=engine.simulation.replace(paths=seen.paths),
            standard_errors={metric.name: standard_error(metric, outcome) for metric in shown},
        )
    return result


def _searched_keys(policy: Policy, verdict: Verdict) -> dict[str, Any]:
    """Also those that were chosen at the value at which they are off."""
    return {name: getattr(policy, name) for name in verdict.values if name in RULE_KEYS}


def shown_metrics(request: Request, outcome: Outcome) -> list[Objective]:
    """The usual ones, any others that the question reads, and those that it asks for."""
    names = [name for name in EXACT_METRICS if name in outcome]
    if "hedge_ratio" in outcome or all(name in outcome for name in LIABILITY_MOMENTS):
        names += [name for name in (*MARKET_METRICS, "inflation_hedge_ratio") if name in outcome]
    names += [one.name for one in request.measured if one.name not in names and not one.of_today]
    return [*map(_entry, names), *request.reported]


_entry = lru_cache(maxsize=256)(entry)


def _in_worst_scenario(
    engine: Engine, request: Request, verdict: Verdict, seen: Examination
) -> Result:
    results = {}
    for name, member in engine.scenarios.items():
        own = seen.scenarios[name]
        checked = verdict_on(own.outcome, request.constraints, verdict.values)
        results[name] = _result(member, request, checked, own)

    def worst_for(cost: Objective) -> str:
        costs = np.array([cost.measure(seen.scenarios[name].outcome) for name in results])
        ties = np.isclose(costs, costs.max(), rtol=_TIE, atol=0, equal_nan=True)
        tied = {name: seen.scenarios[name].outcome for name in compress(results, ties)}
        return _most_strained(tied, request.constraints)

    worst = worst_for(request.costs[-1]) if request.costs else None
    headline = results[next(iter(results)) if worst is None else worst]
    if request.pair:
        headline = _with_metric(headline, request.pair[0].name, results[worst_for(request.pair[0])])
    said = {
        name: without_code(coded_warnings(r), "constraint-missed") for name, r in results.items()
    }
    return replace(
        headline,
        status=verdict.status,
        constraints=tuple(verdict.checks),
        warnings=(*verdict.warnings, *_by_scenario(said)),
        search=verdict.search,
        scenarios=results,
        worst_scenario=worst,
    )


def _most_strained(outcomes: Mapping[str, Outcome], limits: Sequence[Constraint]) -> str:
    """The one with the greatest excess over a limit, as a share of that constraint's size."""
    excesses: dict[str, list[float]] = {name: [] for name in outcomes}
    for limit in limits:
        size = max(float(limit.size(outcome)) for outcome in outcomes.values()) or 1.0
        for name, outcome in outcomes.items():
            excesses[name].append(-float(limit.margin(outcome)) / size)
    return max(excesses, key=lambda name: sorted(excesses[name], reverse=True))


def _with_metric(result: Result, name: str, source: Result) -> Result:
    """One metric from another scenario. A variance and its square root go together."""
    names = [name]
    if name in MOMENTS and name.startswith(("var_", "sd_")):
        names = [f"{statistic}_{name.partition('_')[2]}" for statistic in ("var", "sd")]
    result = replace(result, metrics={**result.metrics, **{n: source.metrics[n] for n in names}})
    if result.standard_errors and source.standard_errors:
        errors = {n: source.standard_errors[n] for n in names}
        result = replace(result, standard_errors={**result.standard_errors, **errors})
    return result


def _by_scenario(own: Mapping[str, Sequence[str]]) -> list[str]:
    """One that is not every scenario's names its own."""
    shared = [t for t in next(iter(own.values())) if all(t in texts for texts in own.values())]
    named: list[str] = [
        reworded(text, f"In {name}: {text}")
        for name, texts in own.items()
        for text in texts
        if text not in shared
    ]
    return named + shared
