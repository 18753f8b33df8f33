"""A funding study: the tables of its file, checked and turned into objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..constraints import Constraint
from ..engines._funding import Funding
from ..engines._surface import Surface
from ..models import InputError, Plan
from ..objectives import Objective, var_contribution
from ..objectives._metrics import EXACT_METRICS, PLAN_VALUES, entry
from ..optim import Frontier, Result, RobustResult
from ..optim._comparison import compare_with_optimum
from ..optim._frontier import check_pair, trace
from ..optim._gain_band import band_of
from ..optim._region import check_axes, map_region
from ..optim._result import policy_value_names
from ..optim._robust import check_scenarios, solve_robust
from ..optim._solve import Sense, check_policy, solve
from ..optim._space import SearchSpace
from ._document import Document, dotted, with_value
from ._expressions import Vocabulary
from ._findings import Findings
from ._inputs import Inputs
from ._returns import ResolvedReturns, changes_the_fit, resolve_returns, with_full_path
from ._tables import METHODS, StudyTables, Table, build, choose, keyed


@dataclass(frozen=True)
class FundingStudy:
    """One question about one plan."""

    tables: StudyTables
    resolved: Document
    """The tables again, with fitted figures in place of files."""
    returns: ResolvedReturns
    surface: Surface
    goal: tuple[Sense, Objective] | None
    pair: tuple[Objective, Objective] | None
    constraints: tuple[Constraint, ...]
    metrics: tuple[Objective, ...]
    watched: Objective | None
    """What [sensitivity] follows."""
    today: Surface | None
    scenarios: Mapping[str, Surface]

    @classmethod
    def of(
        cls, document: Mapping[str, Any], inputs: Inputs, batched: bool = False
    ) -> "FundingStudy":
        """With ``batched``, ranges stand for arrays that the caller will supply."""
        tables = build(StudyTables, document, "")
        returns = resolve_returns(tables.returns, inputs)
        resolved = {**document, "returns": returns.table}
        surface = _surface(tables.plan, returns, tables.policy)
        names = (
            *EXACT_METRICS,
            *policy_value_names(surface.funding),
            "valuation_rate",
            *PLAN_VALUES,
        )
        words = Vocabulary({name: entry(name) for name in names}, tables.constants)
        goal, pair, constraints = _question(tables, words)
        watched = None
        if tables.sensitivity:
            default = goal[1] if goal else var_contribution
            text = tables.sensitivity.of
            watched = default if text is None else words.objective(text, "sensitivity.of")
        metrics = tuple(words.objective(text, "metrics") for text in tables.metrics)
        for name in [name for name in tables.constants if name not in words.used]:
            problem = "no expression uses this constant, so it would be ignored"
            raise InputError(
                problem, "Use it, or remove it", f"constants.{name}", tables.constants[name]
            )
        if not (goal or pair or batched):
            surface.funding.refuse_ranges()
        if tables.region:
            with keyed("region"):
                check_axes(tables.region.over, SearchSpace.of(surface.funding))
        scenarios = {
            name: _scenario(name, changes, document, resolved, inputs)
            for name, changes in (tables.scenarios or {}).items()
        }
        if tables.scenarios is not None:
            check_scenarios(scenarios, constraints)
            if any(changes_the_fit(_scenario_changes(c)) for c in tables.scenarios.values()):
                resolved["returns"] = with_full_path(tables.returns, inputs)
        today = None if tables.current is None else _today(tables.current, tables, returns)
        return cls(
            tables,
            resolved,
            returns,
            surface,
            goal,
            pair,
            constraints,
            metrics,
            watched,
            today,
            scenarios,
        )

    def side_effects(self, varied: Sequence[str]) -> list[str]:
        """What else moves with these keys, or with those of [sensitivity] or [scenarios]."""
        plan, scenarios = self.surface.funding.plan, self.tables.scenarios or {}
        varied = [
            *varied,
            *(key for table in scenarios.values() for key in _scenario_changes(table)),
        ]
        if table := self.tables.sensitivity:
            varied += [*(table.inputs or ()), *table.ranges] or ["plan.valuation_rate"]
        if "plan.valuation_rate" not in varied or None in (plan.benefits, plan.normal_cost):
            return []
        return [
            "The plan gives both benefits and normal_cost, so its payroll growth moves in "
            "step with "
            "the valuation rate. To hold growth, give plan.growth in place of normal_cost."
        ]

    def answer(self) -> Result | Frontier | RobustResult:
        if self.pair and self.tables.frontier:
            points = self.tables.frontier.points
            return trace(
                self.pair, self.surface, points, self.constraints, self.metrics, self.today
            )
        if self.scenarios:
            goal = self.goal or ("minimize", var_contribution)
            return solve_robust(*goal, self.scenarios, self.constraints, self.metrics)
        if self.goal is None:
            return check_policy(self.surface, self.surface({}), self.constraints, self.metrics)
        return solve(*self.goal, self.surface, self.constraints, self.metrics)

    def findings(self, with_band: bool = True) -> Findings:
        answer = self.answer()
        found = Findings(
            answer=answer, cautions=self.returns.fit.warnings if self.returns.fit else ()
        )
        shown = headline(answer)
        if with_band and not self.scenarios:
            fixed = replace(self.surface, funding=Funding(shown.plan, shown.returns, shown.policy))
            found = replace(found, rate_gain_band=band_of(fixed))
        if self.today and self.goal:
            outcome = self.today({})
            current = check_policy(self.today, outcome, self.constraints, self.metrics)
            value = float(self.goal[1].measure(outcome))
            found = replace(found, current=compare_with_optimum(current, value, shown))
        if table := self.tables.region:
            region = map_region(
                table.over, self.surface, self.constraints, table.count, shown.policy_values
            )
            found = replace(found, region=region)
        return found


def headline(answer: Result | Frontier | RobustResult) -> Result:
    """The one policy that stands for an answer: for a frontier, its last."""
    if isinstance(answer, Frontier):
        return answer.nearest or answer.rows[-1]
    return answer.worst if isinstance(answer, RobustResult) else answer


def _surface(plan: Table, returns: ResolvedReturns, policy: Table, key: str = "policy") -> Surface:
    method = choose(METHODS, policy, f"{key}.method", "spread")
    return Surface(Funding(build(Plan, plan, "plan"), returns.model, build(method, policy, key)))


def _question(
    tables: StudyTables, words: Vocabulary
) -> tuple[
    tuple[Sense, Objective] | None, tuple[Objective, Objective] | None, tuple[Constraint, ...]
]:
    if curve := tables.frontier:
        objectives = [words.objective(text, "frontier.minimize") for text in curve.minimize]
        with keyed("frontier.minimize"):
            pair = check_pair(objectives)
        return (
            None,
            pair,
            tuple(words.constraint(text, "frontier.subject_to") for text in curve.subject_to),
        )
    if not (best := tables.optimize):
        return None, None, ()
    goal: tuple[Sense, Objective] | None = None
    if best.minimize is not None:
        goal = "minimize", words.objective(best.minimize, "optimize.minimize")
    if best.maximize is not None:
        goal = "maximize", words.objective(best.maximize, "optimize.maximize")
    return (
        goal,
        None,
        tuple(words.constraint(text, "optimize.subject_to") for text in best.subject_to),
    )


def _scenario_changes(table: Table) -> Document:
    """A table with a model in it replaces the returns; any other changes single keys."""
    return dotted(table, lambda inner: bool(inner.keys() & {"model", "min", "max"}))


def _scenario(
    name: str, changes: Table, given: Mapping[str, Any], resolved: Document, inputs: Inputs
) -> Surface:
    with keyed(f"scenarios.{name}"):
        flat = _scenario_changes(changes)
        document = dict(given) if changes_the_fit(flat) else resolved
        for key, value in flat.items():
            if key.partition(".")[0] not in ("plan", "returns"):
                remedy = "Change only keys under plan and returns"
                raise InputError(
                    "a scenario changes the world, not the policy or the question",
                    remedy,
                    key,
                    value,
                )
            document = with_value(document, key, value)
        tables = build(StudyTables, document, "")
        return _surface(tables.plan, resolve_returns(tables.returns, inputs), tables.policy)


def _today(table: Table, tables: StudyTables, returns: ResolvedReturns) -> Surface:
    """The study's policy, with the [current] table's values in place of its own."""
    document: Document = {"plan": tables.plan, "policy": tables.policy}
    if table.get("method", tables.policy.get("method")) != tables.policy.get("method"):
        document["policy"] = {
            key: value for key, value in tables.policy.items() if key == "weights"
        }
    for key, value in table.items():
        document = with_value(
            document, f"{'plan' if key == 'valuation_rate' else 'policy'}.{key}", value
        )
    if "rate_gain" not in table:  # Few plans have the term today.
        plain = document["policy"].keys() - ({"rate_gain", "reference_rate"} - table.keys())
        document["policy"] = {key: document["policy"][key] for key in plain}
    try:
        surface = _surface(document["plan"], returns, document["policy"], "current")
        for name, span in surface.funding.searched.items():
            raise InputError(
                f"the study searches this ({span}), so today's value is needed",
                "Add it",
                f"current.{name}",
            )
    except InputError as error:
        raise InputError(
            error.problem, error.remedy, error.key.replace("policy.", "current."), error.value
        ) from None
    return surface
