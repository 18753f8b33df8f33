"""The tables that say what is studied (plan, returns, policy), turned into an engine."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...calibration import BasesFile, ByYearFile, LifeTableFile
from ...calibration.members import RatesFile
from ...engines.core import Case, Engine, UnmeasuredEngine, WorstCaseEngine
from ...models import InputError, Plan, Policy, ReturnModel, StressPath
from ...models.members import RATE_TABLES
from ...models.policy import WEIGHT_PREFIX, rule_numbers
from ...optim.analyses import engine_for, given_returns
from ..cases import Scenario, scenarios_of, todays_policy
from ..file import METHODS, Document, StudyTables, Table, build, choose
from ._inputs import Inputs
from ._plan import resolve_plan
from ._plan_files import FLOW_FILE_KEYS, rereads_a_tranche
from ._returns import changes_the_fit, resolve_returns
from ._risks import with_risks

EngineMaker = Callable[[Plan, ReturnModel, StudyTables], Engine]


def policy_engine(plan: Plan, returns: ReturnModel, tables: StudyTables) -> Engine:
    policy = _pasted_policy(plan, returns, tables.policy)
    return engine_for(plan, returns, policy, tables.horizon, tables.simulation)


def unmeasured_engine(plan: Plan, returns: ReturnModel, tables: StudyTables) -> Engine:
    return UnmeasuredEngine(
        Case(plan, returns, _pasted_policy(plan, returns, tables.policy)), tables.horizon
    )


def _pasted_policy(plan: Plan, returns: ReturnModel, table: Table) -> Policy:
    """A result gives both the period and its factor, so the two may be given if they agree."""
    factor = table.get("spread_factor")
    if isinstance(factor, float | int) and isinstance(table.get("spread_period"), float | int):
        policy = policy_of(without_factor(table))
        case = Case(plan, returns, policy)
        own = math.nan if case.open_values else case.linear_rule({}).values["spread_factor"]
        if math.isclose(own, factor, rel_tol=1e-9):
            return policy
    return policy_of(table)


def without_factor(table: Table) -> Table:
    """Return a policy's table less its spread factor, if it also gives a period."""
    if "spread_period" not in table:
        return table
    return {key: value for key, value in table.items() if key != "spread_factor"}


@dataclass(frozen=True)
class Setting:
    engine: Engine
    resolved: Document
    """The study's tables again, with figures in place of files where they are few enough."""

    @classmethod
    def of(
        cls, document: Mapping[str, Any], tables: StudyTables, inputs: Inputs, make: EngineMaker
    ) -> "Setting":
        """Resolve a study's tables. With [scenarios], the engine is the worst of them."""
        alone = cls._alone(document, tables, inputs, make)
        if tables.scenarios is None:
            return alone

        def engine_of(name: str, own: Document) -> Engine:
            changed = {table: own[table] for table in Scenario.TABLES if table in own}
            engine = cls._alone(own, tables.replace(**changed), inputs, make, name).engine
            _check_same_search(alone.engine.case, engine.case)
            return engine

        members, keys = {}, list[str]()
        for scenario in scenarios_of({"scenarios": tables.scenarios}):
            keys += scenario.changes
            start = alone.resolved | tables_to_reread(document, list(scenario.changes))
            members[scenario.name] = scenario.resolve(start, partial(engine_of, scenario.name))
        with_files = tables_to_reread(document, keys) | {"scenarios": tables.scenarios}
        return cls(WorstCaseEngine(members), alone.resolved | inputs.with_full_paths(with_files))

    @classmethod
    def _alone(
        cls,
        document: Mapping[str, Any],
        tables: StudyTables,
        inputs: Inputs,
        make: EngineMaker,
        scenario: str | None = None,
    ) -> "Setting":
        plan, resolved = resolve_plan(tables.plan, tables.mortality, inputs)
        plan, risks = with_risks(plan, dict(tables), inputs)
        resolved |= risks
        tables = tables.model_copy(
            update={"policy": with_previous_policy(tables.policy, document, scenario)}
        )
        if tables.returns is None:
            return cls(make(plan, _given_returns(document), tables), {**document, **resolved})
        returns = resolve_returns(tables.returns, inputs, plan.market, risks.get("inflation"))
        if "uncertainty" in document and tables.returns.get("history", {}).get("factors"):
            raise InputError(
                "resampled years would join yields from different decades, with jumps that no "
                "bond's return matches, so the range would be wrong",
                "Remove it. To see how far the answer rests on the fit, use [sensitivity], or "
                "sweep returns.persistence",
                "uncertainty",
            )
        engine = make(plan, returns.model, tables)
        return cls(engine, {**document, **resolved, "returns": returns.table})


def _given_returns(document: Mapping[str, Any]) -> ReturnModel:
    """Return the stand-in for a study with no returns, whose stress paths may name assets."""
    stress = document.get("stress")
    tables = stress.items() if isinstance(stress, Mapping) else ()
    own = [(name, table) for name, table in tables if isinstance(table, Mapping)]
    return given_returns(build(StressPath, table, f"stress.{name}") for name, table in own)


def with_previous_policy(table: Table, document: Mapping[str, Any], scenario: str | None) -> Table:
    """Return a policy's table with today's policy in it, if it takes effect at a date."""
    if "previous" in table:
        raise InputError("unknown key", "Give today's policy as [current]", "policy.previous")
    if table.get("effective_year") is None or document.get("current") is None:
        return table
    policy_of(without_factor(table))  # Its own faults come first, since today's may inherit them.
    today = todays_policy(dict(document))
    if today.applied_to(dict(document))["plan"] != document["plan"]:
        problem = "the discount rate cannot change at a date"
        remedy = "Remove it, or give [current] the plan's own rate"
        raise InputError(problem, remedy, "policy.effective_year", table["effective_year"])

    def policy_in(own: Document) -> Policy:
        if scenario is not None:
            own = Scenario.of(scenario, own["scenarios"][scenario]).applied_to(own)
        return policy_of(without_factor(own["policy"]))

    return table | {"previous": today.resolve(dict(document), policy_in)}


def _check_same_search(study: Case, scenario: Case) -> None:
    """Refuse a scenario that changes what the study's policy leaves to the search."""
    for name in {**study.open_values, **scenario.open_values}:
        # The plan's rate may be given a range by every scenario, which the worst case checks.
        if name == "valuation_rate" or study.open_values.get(name) == scenario.open_values.get(
            name
        ):
            continue
        if name in study.open_values:
            problem = "the study searches this, so a scenario cannot fix it or do without it"
            remedy = "Remove it from the scenario, or give it one value in [policy]"
        else:
            problem = "one search serves every scenario, so a scenario cannot have its own"
            remedy = "Give one value here, or move the range to [policy]"
        values = rule_numbers(scenario.policy) | scenario.settings
        raise InputError(problem, remedy, Case.key_of(name), values.get(name))
    # The searched weights share out what the others leave, which must then be the same.
    if any(name.startswith((WEIGHT_PREFIX, "glide_path.")) for name in study.open_values):
        for key in ("weights", "glide_path"):
            if getattr(study.policy, key) != getattr(scenario.policy, key):
                problem = "the study searches the asset mix, so a scenario cannot also set it"
                remedy = "Remove it from the scenario, or fix the whole mix in [policy]"
                raise InputError(problem, remedy, f"policy.{key}")


def tables_to_reread(given: Mapping[str, Any], keys: Sequence[str]) -> Document:
    """Return the tables whose files these keys read another way, rather than change once read."""
    options = {
        "inflation": ["inflation.history"],
        "mortality": [
            f"mortality.{sex}{part}{k}"
            for sex in ("", "female.", "male.")
            for part in ("", "before_retirement.", "improvement.")
            for k in (*LifeTableFile.model_fields, "fit")
        ],
        "plan": [
            *(f"plan.by_year.{k}" for k in ByYearFile.model_fields),
            *(f"plan.bases.{k}" for k in BasesFile.model_fields),
            *FLOW_FILE_KEYS,
            *filter(rereads_a_tranche, keys),
            *(f"plan.scheme.{t}.{k}" for t in RATE_TABLES for k in RatesFile.model_fields),
        ],
    }
    names = [name for name, own in options.items() if any(k.startswith(tuple(own)) for k in keys)]
    if changes_the_fit(keys):
        names.append("returns")
    return {name: given[name] for name in names if name in given}


def policy_of(table: Table) -> Policy:
    # A choice of methods is a choice among those that have a spread period.
    named = table | {"method": "spread"} if isinstance(table.get("method"), dict) else table
    return build(choose(METHODS, named, "policy.method", "spread"), table, "policy")
