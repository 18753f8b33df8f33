"""A funding study: the tables of its file, checked and turned into objects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...engines.core import ALONE, Work
from ...engines.exact import ExactEngine, lagged_covariances
from ...engines.simulation import SimulatedEngine
from ...models import InputError, Range
from ...models.economy import SampledReturns
from ...objectives import Objective, var_contribution
from ...optim import Frontier, RecoveryPlan, Result, RobustResult
from ...optim.answers import compare_with_optimum, is_unstable
from ...optim.problems import SearchSpace
from ...optim.questions import (
    Engine,
    Reading,
    answer_frontier,
    answer_one,
    band_of,
    beside_a_search,
    check_axes,
    check_scenarios,
    map_region,
    solve_recovery,
    solve_robust,
    surface_of,
)
from ...optim.solvers.exact import outcome_of
from ...optim.solvers.simulated import measuring
from ..file import Document, StudyTables, keyed
from ..resolve import Inputs, Setting, scenario_changes, tables_to_reread
from ._asked import Asked
from ._findings import Findings

FundingAnswer = Result | Frontier | RobustResult | RecoveryPlan


@dataclass(frozen=True)
class FundingStudy:
    """One question about one plan."""

    tables: StudyTables
    resolved: Document
    engine: Engine
    asked: Asked
    today: Engine | None
    scenarios: Mapping[str, ExactEngine]

    @classmethod
    def of(
        cls, document: Mapping[str, Any], inputs: Inputs, batched: bool = False
    ) -> "FundingStudy":
        """With ``batched``, ranges stand for arrays that the caller will supply."""
        setting = Setting.of(document, inputs)
        tables, engine, resolved = setting.tables, setting.engine, setting.resolved
        asked = Asked.of(tables, engine)
        if not (asked.goal or asked.pair or batched):
            engine.case.refuse_ranges()
        if (
            tables.simulation
            and "trials" in tables.simulation.model_fields_set
            and not engine.case.open_values
        ):
            problem = "nothing is searched, so this would be ignored"
            raise InputError(problem, "Remove it", "simulation.trials", tables.simulation.trials)
        if tables.region:
            with keyed("region"):
                check_axes(tables.region.over, SearchSpace.of(engine.case))
        if (
            tables.autocovariance
            and tables.horizon
            and tables.autocovariance.lags > tables.horizon.years
        ):
            remedy = f"Use {tables.horizon.years} or less"
            raise InputError(
                "that reaches back before today",
                remedy,
                "autocovariance.lags",
                tables.autocovariance.lags,
            )
        engines = {
            name: setting.scenario(name, document, inputs) for name in tables.scenarios or ()
        }
        scenarios = {name: one for name, one in engines.items() if isinstance(one, ExactEngine)}
        if tables.scenarios is not None:
            check_scenarios(scenarios, asked.constraints)
            keys = [key for table in tables.scenarios.values() for key in scenario_changes(table)]
            with_files = tables_to_reread(document, keys) | {"scenarios": tables.scenarios}
            resolved = resolved | inputs.with_full_paths(with_files)
        today = None if tables.current is None else setting.today(tables.current, inputs)
        return cls(tables, resolved, engine, asked, today, scenarios)

    def side_effects(self, varied: Sequence[str]) -> list[str]:
        """What else moves with these keys, or with those of [sensitivity] or [scenarios]."""
        scenarios = self.tables.scenarios or {}
        varied = [
            *varied,
            *(key for table in scenarios.values() for key in scenario_changes(table)),
        ]
        if table := self.tables.sensitivity:
            varied += [*(table.inputs or ()), *table.ranges] or ["plan.valuation_rate"]
        plan = self.engine.case.plan
        if "plan.valuation_rate" in varied and plan.by_year:
            return [
                "The plan's figures by year were made at one valuation rate, and are held as that "
                "rate moves. A real valuation would change them."
            ]
        if "plan.valuation_rate" not in varied or not plan._implies_growth:
            return []
        return [
            "The plan gives both benefits and normal_cost, so its payroll growth moves in step "
            "with the valuation rate. To hold growth, give plan.growth in place of normal_cost."
        ]

    @property
    def metric_names(self) -> tuple[str, ...]:
        return tuple(metric.name for metric in self.asked.metrics)

    @property
    def seed(self) -> int | None:
        return self.engine.simulation.seed if isinstance(self.engine, SimulatedEngine) else None

    @property
    def watched(self) -> Objective:
        """What [sensitivity] follows."""
        return self.asked.watched or var_contribution

    @property
    def worst(self) -> float:
        """Where a sample with no answer ranks."""
        raises = (
            self.asked.goal
            and self.asked.goal[0] == "maximize"
            and self.watched is self.asked.goal[1]
        )
        return -math.inf if raises else math.inf

    @property
    def slope_step(self) -> float:
        """A simulated chance moves in jumps of one path, which a tiny step would fall between."""
        return 0.02 if isinstance(self.engine, SimulatedEngine) else 1e-4

    def reoptimizes(self, asked: bool | None) -> bool:
        searches = bool(self.asked.goal and self.engine.case.open_values)
        if asked and not searches:
            remedy = "Remove it, or add [optimize] and a range to search"
            raise InputError("there is nothing to optimise", remedy, "sensitivity.reoptimize", True)
        return searches and asked is not False

    def unmovable(self, reoptimize: bool) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Keys that cannot move alone, and those that are not moved unless they are named."""
        case = self.engine.case
        has_slack = any(isinstance(w, str | Range) for w in (case.policy.weights or {}).values())
        idle = ("returns.",) * isinstance(case.returns, SampledReturns) + ("constants.",) * (
            not reoptimize
        )
        return ("policy.weights.",) * (not has_slack), idle

    def reading(self, best: Result | None) -> Reading:
        """The watched value under the policy that ``best`` chose; with none, under the optimum."""
        result, engine = best or headline(self.answer()), self.engine
        if best is None and result.status == "infeasible":
            return Reading(math.nan, "infeasible")
        if isinstance(engine, SimulatedEngine):
            engine = measuring(engine, [self.watched], ())
        outcome = outcome_of(engine, result)
        status = "unstable" if is_unstable(outcome) else "evaluated" if best else "optimal"
        return Reading(float(self.watched.measure(outcome)), status)

    def answer(self, work: Work = ALONE, in_full: bool = False) -> FundingAnswer:
        asked, engine = self.asked, self.engine
        if isinstance(engine, SimulatedEngine):
            engine = replace(engine, work=work)
            if self.tables.recover:
                return solve_recovery(engine, self.tables.recover, asked.metrics)
        if asked.pair and self.tables.frontier:
            points = self.tables.frontier.points
            return answer_frontier(
                asked.pair, engine, points, asked.constraints, asked.metrics, self.today
            )
        if self.scenarios:
            goal = asked.goal or ("minimize", var_contribution)
            return solve_robust(*goal, self.scenarios, asked.constraints, asked.metrics)
        return answer_one(engine, asked.goal, asked.constraints, asked.metrics, in_full)

    def findings(self, work: Work = ALONE, in_full: bool = True) -> Findings:
        """A sweep's rows are not ``in_full``: they leave out the years and the band of gains."""
        answer, asked = self.answer(work, in_full), self.asked
        found, shown = Findings(answer=answer), headline(answer)
        if self.today and asked.goal:
            current = answer_one(
                beside_a_search(self.today, self.engine),
                asked.goal,
                asked.constraints,
                asked.metrics,
                in_full,
            )
            found = replace(found, current=compare_with_optimum(current, shown))
        if not isinstance(self.engine, ExactEngine):
            return found
        if in_full and not self.scenarios:
            found = replace(found, rate_gain_band=band_of(surface_of(shown)))
        if table := self.tables.region:
            region = map_region(
                table.over, self.engine, asked.constraints, table.count, shown.policy_values
            )
            found = replace(found, region=region)
        if self.tables.autocovariance:
            lagged = lagged_covariances(surface_of(shown), self.tables.autocovariance.lags).tolist()
            records = (
                {"lag": k, "fund": pair[0], "contribution": pair[1]}
                for k, pair in enumerate(lagged)
            )
            found = replace(found, autocovariances=tuple(records))
        return found


def headline(answer: FundingAnswer) -> Result:
    """The one policy that stands for an answer: for a frontier, its last."""
    if isinstance(answer, Frontier):
        return answer.nearest or answer.rows[-1]
    if isinstance(answer, RecoveryPlan):
        return answer.fresh
    return answer.worst if isinstance(answer, RobustResult) else answer
