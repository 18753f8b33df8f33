"""The cheapest schedule of contributions that closes a deficit.

For a fixed mix the fund in the target year is affine in the contributions, and the CVaR is a
least value over a threshold (Rockafellar and Uryasev, 2000). So this is a linear programme.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...engines.simulation import DEPLETION, ROUGH_VARIANCE, SimulatedEngine, cvar_of
from ...models import InputError, Recovery
from ...models.values import Array
from ...objectives import Objective, cvar_deficit, pv_contributions
from ..answers import Displayed, Result, Status, for_json
from ..solvers.simulated import simulated_result

_MOST_CELLS = 20_000_000
_NOISE_ERRORS = 3


@dataclass(frozen=True)
class RecoveryPlan(Displayed):
    contributions: tuple[float, ...]
    """For each year before the target, from today."""
    searched_cvar: float
    """The CVaR of the deficit on the paths that the schedule was chosen on."""
    fresh: Result
    """What the schedule does on fresh paths."""

    @property
    def status(self) -> Status:
        return self.fresh.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fresh.warnings

    def to_dict(self) -> dict[str, Any]:
        own = {"contributions": self.contributions, "searched_cvar": self.searched_cvar}
        return self.fresh.to_dict() | dict(for_json(own))


def check_recovery(engine: SimulatedEngine, recovery: Recovery) -> None:
    case, policy = engine.case, engine.case.policy
    for name in policy.model_fields_set - {"weights"}:
        problem = "a recovery plan sets the contributions itself, so this would be ignored"
        raise InputError(problem, "Keep only the weights", f"policy.{name}", getattr(policy, name))
    for name, span in case.open_values.items():
        raise InputError(
            "a recovery plan is for one fixed mix and rate",
            "Give a number",
            case.key_of(name),
            span,
        )
    for name in ("floor", "cap", "largest_step"):
        if getattr(recovery, name) and case.plan.payroll is None:
            raise InputError(
                "this is missing", f"Add it, since recover.{name} is a share of it", "plan.payroll"
            )
    if engine.draws(0).paths * recovery.years > _MOST_CELLS:
        remedy = f"Keep paths × years within {_MOST_CELLS:,}"
        raise InputError("too large a programme", remedy, "simulation.paths", engine.draws(0).paths)


class _Programme:
    """In units of today's liability, with payroll growth divided out."""

    def __init__(self, engine: SimulatedEngine, recovery: Recovery) -> None:
        plan, linear, draws = engine.case.plan, engine.case.linear_rule({}), engine.draws(0)
        self.recovery, self.schedule = recovery, plan._schedule(recovery.years)
        growth = np.hstack([draws.mixed(block, linear.weights, False)[0] for block in draws.blocks])
        # Entry [path, t]: what 1 paid in year t has become by the target year.
        self.grown = np.cumprod(growth[::-1] / (1 + linear.basis.growth), axis=0)[::-1].T
        benefits, money = self.schedule.benefits[:-1], plan.liability
        fund = self.grown[:, 0] * plan._opening_assets - np.einsum("pt,t->p", self.grown, benefits)
        self.unpaid = (self.schedule.liability[-1] - fund) / money
        self.discounts = np.exp(-linear.basis.net_force * np.arange(recovery.years))
        self.payroll = (
            np.ones(recovery.years) if self.schedule.payroll is None else self.schedule.payroll[:-1]
        ) / money
        self.unit = float(money * self.schedule.unit[-1])

    def deficits(self, contributions: Array) -> Array:
        deficits: Array = self.unpaid - np.einsum("pt,t->p", self.grown, contributions)
        return deficits

    def solve(self, limit: float | None) -> tuple[Array, float] | None:
        """The schedule and the limit's price; with no limit, the schedule with the least CVaR.

        Only paths in the tail matter, so the programme starts with likely ones and adds any others.
        """
        count = min(
            len(self.unpaid), math.ceil(2 * (1 - self.recovery.level) * len(self.unpaid)) + 10
        )
        rows = np.argsort(-self.unpaid, kind="stable")[:count]
        while solved := self._solve_on(rows, limit):
            contributions, threshold, price = solved
            deficits = self.deficits(contributions)
            missed = np.setdiff1d(np.flatnonzero(deficits > threshold + 1e-9), rows)
            if not len(missed):
                return contributions, price
            rows = np.union1d(rows, np.argsort(-deficits, kind="stable")[:count])
        return None

    def _solve_on(self, rows: np.ndarray, limit: float | None) -> tuple[Array, float, float] | None:
        import cvxpy as cp

        recovery = self.recovery
        paid, threshold = cp.Variable(recovery.years), cp.Variable()
        beyond = cp.Variable(len(rows), nonneg=True)
        cvar = threshold + np.ones(len(rows)) @ beyond / ((1 - recovery.level) * len(self.unpaid))
        limits: list[Any] = [beyond >= self.unpaid[rows] - self.grown[rows] @ paid - threshold]
        limits.append(paid >= recovery.floor * self.payroll)
        if recovery.cap is not None:
            limits.append(paid <= recovery.cap * self.payroll)
        if (step := recovery.largest_step) is not None:
            to_rates = np.diag(1 / np.maximum(self.payroll, 1e-9))
            moves = np.diff(to_rates, axis=0) @ paid if recovery.years > 1 else None
            first = (
                None
                if recovery.last_contribution is None
                else to_rates[0] @ paid - recovery.last_contribution
            )
            limits += [
                bound
                for move in (moves, first)
                if move is not None
                for bound in (move <= step, move >= -step)
            ]
        target = [] if limit is None else [cvar <= limit]
        problem = cp.Problem(
            cp.Minimize(self.discounts @ paid if target else cvar), target + limits
        )
        problem.solve(cp.SCIPY, scipy_options={"method": "highs"})  # type: ignore[no-untyped-call]
        if paid.value is None or threshold.value is None:
            if "infeasible" not in problem.status:
                raise RuntimeError(f"the recovery programme ended as {problem.status}")
            return None
        return (
            paid.value,
            float(threshold.value),
            -float(target[0].dual_value) if target else math.nan,
        )


def solve_recovery(
    engine: SimulatedEngine, recovery: Recovery, metrics: Sequence[Objective] = ()
) -> RecoveryPlan:
    programme, money = _Programme(engine, recovery), engine.case.plan.liability
    best = programme.solve(recovery.limit / programme.unit)
    solved = best or programme.solve(None)
    assert solved is not None, "the floor, the cap and the steps were checked to allow a schedule"
    paid, schedule = solved[0] * money, programme.schedule
    searched = cvar_of(programme.deficits(solved[0]), recovery.level)[0] * programme.unit
    target = cvar_deficit(recovery.level) <= recovery.limit
    fixed = replace(engine, contributions=np.append(paid, max(schedule.normal_cost[-1], 0)))
    fresh = simulated_result(fixed, [target], metrics, ("minimize", pv_contributions()))
    (check,), errors = fresh.constraints, fresh.standard_errors or {}
    warnings = [text for text in fresh.warnings[not check.satisfied :] if text != ROUGH_VARIANCE]
    if best is None:
        check = replace(
            check,
            satisfied=False,
            binding=False,
            in_conflict=True,
            attainable=searched,
            attainable_with_others=True,
        )
        warnings.insert(
            0,
            f"No schedule within the cap and the steps meets {target.expression}. The best "
            "attainable "
            f"value is {searched:.6g}. Raise the cap, the step or the limit, or allow more years.",
        )
    else:
        price = best[1] * money / programme.unit + 0.0
        if not check.satisfied:
            apart = (check.value - check.limit) / (errors[target.left.name] or math.nan)
            verdict = "which is sampling noise" if apart <= _NOISE_ERRORS else "so use more paths"
            warnings.insert(
                0,
                "The limit is met on the paths that the schedule was chosen on. On fresh "
                "paths the "
                f"CVaR is {check.value:.6g}, {apart:.1f} standard errors above it, {verdict}.",
            )
        check = replace(check, binding=price < 0, shadow_price=price, attainable=None)
    if best and any(text.startswith(DEPLETION) for text in warnings):
        warnings.insert(
            0,
            "The schedule was chosen as if the fund could borrow. Where it runs out, the sponsor "
            "pays the benefits on top, so the figures on fresh paths include payments beyond the "
            "schedule, and a cheaper one may meet the limit. A floor keeps the fund from running "
            "out.",
        )
    kept = {
        name: value for name, value in fresh.metrics.items() if not name.endswith("_contribution")
    }
    result = replace(
        fresh,
        status="optimal" if best else "infeasible",
        metrics=kept,
        standard_errors={name: errors[name] for name in kept},
        constraints=(check,),
        warnings=tuple(warnings),
    )
    return RecoveryPlan(tuple((paid * schedule.unit[:-1]).tolist()), searched, result)
