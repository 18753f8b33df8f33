"""The cheapest schedule of contributions that closes a deficit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...engines.core import ALONE, Case, Engine, Work, WorstCaseEngine
from ...engines.rules import Setup
from ...engines.simulation import SimulatedEngine
from ...models import Horizon, InputError, Plan, Policy, Recovery, ReturnModel, Simulation
from ...models.plan import figures_of
from ...models.values import Array, Caution, NoSuchCaseError, check_needs, without_code
from ...objectives import Objective, cvar_deficit, pv_contributions
from ...objectives.metrics import cvar_of
from ..answers import (
    Displayed,
    ModelsOf,
    Record,
    Result,
    Status,
    Warned,
    amount_text,
    coded_warnings,
    figure_text,
    fixed_result,
    for_json,
    restored_result,
)
from ..problems import Request
from ..solvers.recovery import TIE, RecoveryPaths, solve_programme, steadier_than
from ._dispatch import feasible

_MOST_CELLS = 20_000_000
_NOISE_ERRORS = 3


@dataclass(frozen=True)
class RecoveryPlan(Displayed, Warned):
    """A schedule of contributions, and what it does. Amounts are in the plan's money.

    Args:
        contributions: For each year before the target, from today.
        searched_cvar: The CVaR of the deficit on the paths that the schedule was chosen on.
        fresh: What the schedule does on fresh paths.
    """

    contributions: tuple[float, ...]
    searched_cvar: float
    fresh: Result

    @property
    def status(self) -> Status:
        return self.fresh.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fresh.warnings

    @property
    def _coded(self) -> tuple[str, ...]:
        return coded_warnings(self.fresh)

    def to_dict(self) -> dict[str, Any]:
        own = {"contributions": self.contributions, "searched_cvar": self.searched_cvar}
        return self.fresh.to_dict() | dict(for_json(own))


def restored_recovery_plan(record: Record, models_of: ModelsOf) -> RecoveryPlan:
    """Rebuild the `RecoveryPlan` that a stored record holds."""
    fresh = restored_result(record, models_of)
    return RecoveryPlan(tuple(record["contributions"]), record["searched_cvar"], fresh)


def recover(
    recovery: Recovery,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | None = None,
    *,
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> RecoveryPlan:
    """The contributions with the least present value that keep the deficit's CVaR in a limit.

    Args:
        recovery: The target and the limits.
        plan: Its money is that of the schedule.
        returns: The return model.
        policy: It gives only the weights, as ``Policy(weights=...)``.
        metrics: Reported beside the usual ones.
        horizon: It says only how returns start.
        simulation: The paths; 10,000 by default.

    Raises:
        InfeasibleError: If the cap and the steps put the limit out of reach.
    """
    engine = recovery_engine(recovery, plan, returns, policy or Policy(), horizon, simulation)
    found = solve_recovery(engine, recovery, tuple(metrics))
    feasible(found.fresh)
    return found


def recovery_engine(
    recovery: Recovery,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    horizon: Horizon | None,
    simulation: Simulation | None,
) -> Engine:
    if horizon and horizon.years != recovery.years:
        problem = f"the recovery plan runs for {recovery.years} years"
        raise InputError(problem, "Make them agree", "horizon.years", horizon.years)
    refuse_all_but_weights({name: getattr(policy, name) for name in policy.model_fields_set})
    case, horizon = Case(plan, returns, policy), horizon or Horizon(years=recovery.years)
    if case.open_values:
        name, span = next(iter(case.open_values.items()))
        problem = "a recovery plan is for one fixed mix and rate"
        raise InputError(problem, "Give a number", case.key_of(name), span)
    check_needs("recover", recovery, plan, case.space.short_rate is not None)
    engine = SimulatedEngine(case, horizon, simulation or Simulation()).for_search()
    if engine.draws.paths * recovery.years > _MOST_CELLS:
        remedy = f"Keep paths × years within {_MOST_CELLS:,}"
        raise InputError("too large a programme", remedy, "simulation.paths", engine.draws.paths)
    return engine


def refuse_all_but_weights(policy: Mapping[str, Any]) -> None:
    for name, value in policy.items():
        if name == "glide_path":
            problem = "a recovery plan is for one fixed mix"
            raise InputError(problem, "Give weights in its place", "policy.glide_path", value)
        if name != "weights":
            problem = "a recovery plan sets the contributions itself, so this would be ignored"
            raise InputError(problem, "Keep only the weights", f"policy.{name}", value)


def _simulating(engine: Engine, case: Case) -> SimulatedEngine:
    assert engine.simulation
    return SimulatedEngine(case, engine.horizon, engine.simulation).for_search(0)


def paying(engine: Engine, amounts: Array) -> Engine:
    """The engine with these contributions, in each year's own money, paid whatever happens."""
    if engine.scenarios:
        return WorstCaseEngine({name: paying(e, amounts) for name, e in engine.scenarios.items()})
    case = engine.case
    setup = Setup.of(case, {}, len(amounts))
    # The target year's own payment is past the schedule.
    paid = np.append(
        amounts * setup.deflator ** setup.years[:-1],
        max(setup.schedule.normal_cost[-1] + setup.expenses[-1], 0) * setup.timing[-1],
    )
    return _simulating(engine, Case(case.plan, case.returns, case.policy, case.space, paid))


def _to_results_money(plan: Plan, years: int) -> Array:
    """Return the factors that turn each year's own money into the money of results."""
    return np.asarray(
        figures_of(plan).schedule(years).unit[:-1]
        / (1 + figures_of(plan).basis().growth) ** np.arange(years)
    )


def amounts_of(plan: RecoveryPlan) -> Array:
    """Return a recovery plan's contributions in each year's own money."""
    unit = _to_results_money(plan.fresh.plan, len(plan.contributions))
    return np.asarray(np.array(plan.contributions) / unit)


def solve_recovery(
    engine: Engine, recovery: Recovery, metrics: tuple[Objective, ...] = (), work: Work = ALONE
) -> RecoveryPlan:
    """With scenarios, one schedule meets the limit in each, at the least of its greatest cost."""
    money, growth = engine.case.plan.liability, engine.case.figures.basis().growth
    scenarios = [
        RecoveryPaths(_simulating(member, member.case).on_searched_paths(), money, growth)
        for member in engine.scenarios.values() or [engine]
    ]
    best = solve_programme(scenarios, recovery, meets_limit=True)
    steadier = best and steadier_than(best, scenarios, recovery)
    solved = steadier or best or solve_programme(scenarios, recovery, meets_limit=False)
    if solved is None:
        problem = "no schedule is within the floor, the cap, the steps and the members' own rate"
        raise NoSuchCaseError(problem, "Widen them", "recover")
    searched = [
        cvar_of(paths.deficits(solved.contributions), recovery.level)[0] * paths.unit
        for paths in scenarios
    ]
    amounts = solved.contributions * money * (1 + growth) ** np.arange(recovery.years)
    target = cvar_deficit(recovery.level) <= recovery.limit
    request = Request(
        goal=("minimize", pv_contributions()),
        constraints=(target,),
        metrics=metrics,
        with_years=True,
    )
    request.check(engine)
    fresh = fixed_result(paying(engine, amounts).doing(work), request)
    if best:
        prices = [
            p * money / paths.unit + 0.0 for p, paths in zip(best.prices, scenarios, strict=True)
        ]
        fresh = _as_optimal(fresh, prices, target.left.name)
    else:
        fresh = _as_infeasible(fresh, searched, target.expression)
    if steadier:
        text = (
            f"Schedules that differ materially cost within {TIE:.1%} of the least, so the cost "
            "does not settle the choice. This one has the steadiest contributions."
        )
        fresh = replace(fresh, warnings=(*fresh.warnings, Caution("tie", text)))
    contributions = amounts * _to_results_money(fresh.plan, recovery.years)
    return RecoveryPlan(tuple(contributions.tolist()), max(searched), _trimmed(fresh))


def _as_optimal(fresh: Result, prices: Sequence[float], cvar: str) -> Result:
    warnings: list[str] = []
    if "assets-run-out" in fresh.warning_codes:
        text = (
            "The schedule was chosen as if the fund could borrow. Where it runs out, the sponsor "
            "pays the benefits on top, so the figures on fresh paths include payments beyond the "
            "schedule, and a cheaper one may meet the limit. A floor keeps the fund from running "
            "out."
        )
        warnings.append(Caution("schedule-borrows", text))
    checks = []
    each = fresh.scenarios or {"": fresh}
    for (name, result), check, price in zip(each.items(), fresh.constraints, prices, strict=True):
        checks.append(replace(check, binding=price < 0, shadow_price=price, attainable=None))
        if not check.satisfied:
            how_far = _how_far(check.value - check.limit, (result.standard_errors or {})[cvar])
            text = (
                "The limit is met on the paths that the schedule was chosen on. On fresh paths "
                f"the CVaR is {amount_text(check.value)}, {how_far}."
            )
            warnings.append(
                Caution("failed-on-fresh-paths", f"In {name}: {text}" if name else text)
            )
    return replace(
        fresh, status="optimal", constraints=tuple(checks), warnings=(*warnings, *fresh.warnings)
    )


def _how_far(excess: float, error: float) -> str:
    if not error > 0:
        return "which is above it. Its tail gives no standard error, so use more paths"
    if excess <= _NOISE_ERRORS * error:
        return f"{excess / error:.1f} standard errors above it, which is sampling noise"
    return f"{excess / error:.1f} standard errors above it, so use more paths"


def _as_infeasible(fresh: Result, searched: Sequence[float], target: str) -> Result:
    checks = []
    for check, value in zip(fresh.constraints, searched, strict=True):
        if value > check.limit or value == max(searched):
            check = replace(check, satisfied=False, binding=False, in_conflict=True)
            check = replace(check, attainable=value, attainable_with_others=True)
        checks.append(check)
    text = (
        f"No schedule within the cap and the steps meets {target}. The best attainable value is "
        f"{figure_text(max(searched))}. Raise the cap, the step or the limit, or allow more "
        "years."
    )
    warnings = (Caution("infeasible", text), *fresh.warnings)
    return replace(fresh, status="infeasible", constraints=tuple(checks), warnings=warnings)


def _trimmed(result: Result) -> Result:
    """The contribution of the target year is no part of the schedule."""
    names = [name for name in result.metrics if not name.endswith("_contribution")]
    return replace(
        result,
        metrics={name: result.metrics[name] for name in names},
        standard_errors={name: (result.standard_errors or {})[name] for name in names},
        warnings=tuple(without_code(coded_warnings(result), "constraint-missed", "rough-variance")),
        scenarios=result.scenarios and {n: _trimmed(one) for n, one in result.scenarios.items()},
    )
