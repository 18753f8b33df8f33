"""The tables that say what is studied (plan, returns, policy), turned into an engine."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...calibration import BasesFile, ByYearFile, LifeTableFile
from ...calibration.members import RatesFile
from ...engines.core import Case, Engine, UnmeasuredEngine, WorstCaseEngine
from ...models import InputError, Plan, Policy, ReturnModel
from ...models.members import RATE_TABLES
from ...models.policy import RAMPS
from ...optim.analyses import RISKLESS, engine_for
from ..file import METHODS, Document, StudyTables, Table, build, choose, dotted, keyed, with_value
from ._inputs import Inputs
from ._plan import resolve_plan
from ._plan_files import FLOW_FILE_KEYS
from ._returns import changes_the_fit, resolve_returns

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
    """Where a period stands beside it."""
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
        """With [scenarios], the engine is the worst of them."""
        alone = cls._alone(document, tables, inputs, make)
        if tables.scenarios is None:
            return alone
        members, keys = {}, list[str]()
        for name, table in tables.scenarios.items():
            with keyed(f"scenarios.{name}"):
                changes = scenario_changes(table)
                keys += changes
                own = in_scenario_of(
                    alone.resolved | tables_to_reread(document, list(changes)), changes
                )
                own_tables = tables.replace(**{part: own.get(part) for part in _WORLD})
                members[name] = cls._alone(own, own_tables, inputs, make).engine
        with_files = tables_to_reread(document, keys) | {"scenarios": tables.scenarios}
        return cls(WorstCaseEngine(members), alone.resolved | inputs.with_full_paths(with_files))

    @classmethod
    def _alone(
        cls, document: Mapping[str, Any], tables: StudyTables, inputs: Inputs, make: EngineMaker
    ) -> "Setting":
        plan, resolved = resolve_plan(tables.plan, tables.mortality, inputs)
        if tables.returns is None:
            return cls(make(plan, RISKLESS, tables), {**document, **resolved})
        returns = resolve_returns(tables.returns, inputs, plan.market)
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


_WORLD = ("plan", "returns", "mortality")


def in_scenario_of(document: Document, changes: Mapping[str, Any]) -> Document:
    for key, value in changes.items():
        if key.partition(".")[0] not in _WORLD:
            problem = "a scenario changes the world, not the policy or the question"
            remedy = "Change only keys under plan, returns and mortality"
            raise InputError(problem, remedy, key, value)
        document = with_value(document, key, value)
    return document


def with_current_policy(document: Document) -> Document:
    """The study, with the [current] table's values in place of its policy's own."""
    policy, table = dict(document.get("policy", {})), dict(document["current"])
    inherits = table.pop("inherit", True)
    if not isinstance(inherits, bool):
        raise InputError("neither true nor false", "Write one of them", "current.inherit", inherits)
    if not inherits:
        policy = {}
    if "weights" in table and "glide_path" in table:
        problem = "glide_path sets the mix, so these would be ignored"
        raise InputError(
            problem, "Remove weights or glide_path", "current.weights", table["weights"]
        )
    if "method" in table:
        policy = _kept_for(table["method"], policy)
    if "rate_gain" not in table:  # Few plans have the term today.
        policy = {k: v for k, v in policy.items() if k not in ("rate_gain", "reference_rate")}
    document = document | {"policy": policy}
    for key, value in table.items():
        document = with_value(document, Case.key_of(key), value)
    return document


def _kept_for(method: object, policy: Table) -> Table:
    """The keys of a policy that still mean something under another method."""
    if not isinstance(method, str) or method not in METHODS:
        return policy
    unread = {"losses": (), "fixed": ("lag", "valuation_interval")}.get(method, RAMPS)
    known = METHODS[method].model_fields
    return {key: value for key, value in policy.items() if key in known and key not in unread}


def scenario_changes(table: Table) -> Document:
    """A table with a model in it replaces the returns; any other changes single keys."""
    return dotted(table, lambda inner: bool(inner.keys() & {"model", "min", "max"}))


def tables_to_reread(given: Mapping[str, Any], keys: Sequence[str]) -> Document:
    """The tables whose files these keys read another way. Other keys change the figures read."""
    options = {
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
