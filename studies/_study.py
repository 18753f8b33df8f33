"""A funding study: the tables of its file, checked and turned into objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..constraints import Constraint
from ..engines._exact import lagged_covariances
from ..engines._progress import Progress, silent
from ..engines._simulator import Simulator
from ..engines._surface import Surface
from ..models import InputError
from ..objectives import Objective, var_contribution
from ..objectives._metrics import PLAN_VALUES, entry
from ..optim import Frontier, RecoveryPlan, Result, RobustResult
from ..optim._comparison import compare_with_optimum
from ..optim._engines import (
    Engine,
    Goal,
    answer_frontier,
    answer_one,
    beside_a_search,
    check_measurable,
    surface_of,
)
from ..optim._frontier import check_pair
from ..optim._gain_band import band_of
from ..optim._recover import solve_recovery
from ..optim._region import check_axes, map_region
from ..optim._result import metric_names, policy_value_names
from ..optim._robust import check_scenarios, solve_robust
from ..optim._space import SearchSpace
from ._document import Document
from ._expressions import Vocabulary
from ._findings import Findings
from ._inputs import Inputs
from ._returns import changes_the_fit
from ._setting import Setting, scenario_changes
from ._tables import StudyTables, keyed

FundingAnswer = Result | Frontier | RobustResult | RecoveryPlan


@dataclass(frozen=True)
class Expressions:
    """A study's expressions, parsed."""

    goal: Goal | None
    pair: tuple[Objective, Objective] | None
    constraints: tuple[Constraint, ...]
    metrics: tuple[Objective, ...]
    watched: Objective | None
    """What [sensitivity] follows."""

    @classmethod
    def of(cls, tables: StudyTables, engine: Engine) -> "Expressions":
        names = (
            *metric_names(engine),
            *policy_value_names(engine.funding),
            "valuation_rate",
            *PLAN_VALUES,
        )
        words = Vocabulary({name: entry(name) for name in names}, tables.constants)
        goal: Goal | None = None
        pair = watched = None
        if curve := tables.frontier:
            objectives = [words.objective(text, "frontier.minimize") for text in curve.minimize]
            with keyed("frontier.minimize"):
                pair = check_pair(objectives)
        if (best := tables.optimize) and best.minimize is not None:
            goal = "minimize", words.objective(best.minimize, "optimize.minimize")
        if best and best.maximize is not None:
            goal = "maximize", words.objective(best.maximize, "optimize.maximize")
        question, key = curve or best, f"{'frontier' if curve else 'optimize'}.subject_to"
        constraints = tuple(
            words.constraint(text, key) for text in (question.subject_to if question else ())
        )
        if tables.sensitivity:
            default, text = goal[1] if goal else var_contribution, tables.sensitivity.of
            watched = default if text is None else words.objective(text, "sensitivity.of")
        metrics = tuple(words.objective(text, "metrics") for text in tables.metrics)
        for name in [name for name in tables.constants if name not in words.used]:
            problem = "no expression uses this constant, so it would be ignored"
            raise InputError(
                problem, "Use it, or remove it", f"constants.{name}", tables.constants[name]
            )
        measured = [
            *(pair or ()),
            *(goal[1:] if goal else ()),
            *metrics,
            *([watched] if watched else []),
        ]
        check_measurable(engine, measured, constraints)
        return cls(goal, pair, constraints, metrics, watched)


@dataclass(frozen=True)
class FundingStudy:
    """One question about one plan."""

    tables: StudyTables
    resolved: Document
    engine: Engine
    asked: Expressions
    today: Engine | None
    scenarios: Mapping[str, Surface]

    @classmethod
    def of(
        cls, document: Mapping[str, Any], inputs: Inputs, batched: bool = False
    ) -> "FundingStudy":
        """With ``batched``, ranges stand for arrays that the caller will supply."""
        setting = Setting.of(document, inputs)
        tables, engine, resolved = setting.tables, setting.engine, setting.resolved
        asked = Expressions.of(tables, engine)
        if not (asked.goal or asked.pair or batched):
            engine.funding.refuse_ranges()
        if (
            tables.simulation
            and "trials" in tables.simulation.model_fields_set
            and not engine.funding.open_values
        ):
            problem = "nothing is searched, so this would be ignored"
            raise InputError(problem, "Remove it", "simulation.trials", tables.simulation.trials)
        if tables.region:
            with keyed("region"):
                check_axes(tables.region.over, SearchSpace.of(engine.funding))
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
        scenarios = {name: one for name, one in engines.items() if isinstance(one, Surface)}
        if tables.scenarios is not None:
            check_scenarios(scenarios, asked.constraints)
            if any(changes_the_fit(scenario_changes(c)) for c in tables.scenarios.values()):
                resolved = resolved | {"returns": inputs.with_full_paths(tables.returns)}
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
        if "plan.valuation_rate" not in varied or not self.engine.funding.plan.implies_growth:
            return []
        return [
            "The plan gives both benefits and normal_cost, so its payroll growth moves in step "
            "with the valuation rate. To hold growth, give plan.growth in place of normal_cost."
        ]

    def answer(self, progress: Progress = silent, in_full: bool = False) -> FundingAnswer:
        asked, engine = self.asked, self.engine
        if isinstance(engine, Simulator):
            engine = replace(engine, progress=progress)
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

    def findings(self, progress: Progress = silent, in_full: bool = True) -> Findings:
        """A sweep's rows are not ``in_full``: they leave out the years and the band of gains."""
        answer, asked = self.answer(progress, in_full), self.asked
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
        if not isinstance(self.engine, Surface):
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
