"""The tables that say what is studied (plan, returns, policy), turned into an engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...calibration import ByYearFile, LifeTableFile
from ...models import InputError, Policy
from ...optim.questions import Engine, engine_for, recovery_simulator
from ..file import METHODS, Document, StudyTables, Table, build, choose, dotted, keyed, with_value
from ._inputs import Inputs
from ._plan import resolve_plan
from ._returns import changes_the_fit, resolve_returns


@dataclass(frozen=True)
class Setting:
    tables: StudyTables
    engine: Engine
    resolved: Document
    """The study's tables again, with figures in place of files where they are few enough."""

    @classmethod
    def of(cls, document: Mapping[str, Any], inputs: Inputs) -> "Setting":
        tables = build(StudyTables, document, "")
        plan, resolved = resolve_plan(tables.plan, tables.mortality, inputs)
        returns = resolve_returns(tables.returns, inputs)
        engine: Engine
        if tables.recover:
            method = choose(METHODS, tables.policy, "policy.method", "spread")
            for key in [
                key for key in tables.policy if key != "weights" and key in method.model_fields
            ]:
                problem = "a recovery plan sets the contributions itself, so this would be ignored"
                raise InputError(
                    problem, "Keep only the weights", f"policy.{key}", tables.policy[key]
                )
            weights = build(Policy, tables.policy, "policy")
            engine = recovery_simulator(
                tables.recover, plan, returns.model, weights, tables.horizon, tables.simulation
            )
        else:
            engine = engine_for(
                plan, returns.model, _policy(tables.policy), tables.horizon, tables.simulation
            )
        return cls(tables, engine, {**document, **resolved, "returns": returns.table})

    def scenario(self, name: str, given: Mapping[str, Any], inputs: Inputs) -> Engine:
        with keyed(f"scenarios.{name}"):
            changes = scenario_changes((self.tables.scenarios or {})[name])
            document = self.resolved | tables_to_reread(given, list(changes))
            for key, value in changes.items():
                if key.partition(".")[0] not in ("plan", "returns", "mortality"):
                    problem = "a scenario changes the world, not the policy or the question"
                    raise InputError(
                        problem, "Change only keys under plan, returns and mortality", key, value
                    )
                document = with_value(document, key, value)
            return Setting.of(document, inputs).engine

    def today(self, table: Table, inputs: Inputs) -> Engine:
        """The study's policy, with the [current] table's values in place of its own."""
        policy = dict(self.tables.policy)
        if (table.get("method") == "aggregate") != (
            policy.get("method") == "aggregate"
        ) and "method" in table:
            policy = {key: value for key, value in policy.items() if key in Policy.model_fields}
        if "rate_gain" not in table:  # Few plans have the term today.
            policy = {k: v for k, v in policy.items() if k not in ("rate_gain", "reference_rate")}
        document = self.resolved | {"policy": policy}
        for key, value in table.items():
            document = with_value(
                document, f"{'plan' if key == 'valuation_rate' else 'policy'}.{key}", value
            )
        try:
            engine = Setting.of(document, inputs).engine
        except InputError as error:
            raise InputError(
                error.problem, error.remedy, error.key.replace("policy.", "current."), error.value
            ) from None
        for name, span in engine.case.open_values.items():
            raise InputError(
                f"the study searches this ({span}), so today's value is needed",
                "Add it",
                f"current.{name}",
            )
        return engine


def scenario_changes(table: Table) -> Document:
    """A table with a model in it replaces the returns; any other changes single keys."""
    return dotted(table, lambda inner: bool(inner.keys() & {"model", "min", "max"}))


def tables_to_reread(given: Mapping[str, Any], keys: Sequence[str]) -> Document:
    """The tables whose files these keys read another way. Other keys change the figures read."""
    options = {
        "mortality": [f"mortality.{k}" for k in (*LifeTableFile.model_fields, "fit")],
        "plan": [f"plan.by_year.{k}" for k in ByYearFile.model_fields],
    }
    names = [name for name, own in options.items() if any(k.startswith(tuple(own)) for k in keys)]
    names += ["returns"] * changes_the_fit(keys)
    return {name: given[name] for name in names if name in given}


def _policy(table: Table) -> Policy:
    # A choice of methods is a choice among those that have a spread period.
    named = table | {"method": "spread"} if isinstance(table.get("method"), dict) else table
    return build(choose(METHODS, named, "policy.method", "spread"), table, "policy")
