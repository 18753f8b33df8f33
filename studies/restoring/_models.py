"""The plan, the returns and the policy of each answer in a stored result."""

from pathlib import Path

from ...models import (
    Choice,
    Horizon,
    Inflation,
    Plan,
    Policy,
    Range,
    ReturnModel,
    Simulation,
    StressPath,
)
from ...models.policy import (
    inner_values,
    is_rule_record,
    linear_settings,
    rule_numbers,
    with_own_values,
    with_settings,
)
from ...optim.analyses import RISKLESS
from ...optim.answers import Models, Record, from_json, leaves
from ..cases import NamedCase, Scenario, alternatives_of, leading_policy, todays_policy
from ..file import Document, Table, build
from ..resolve import (
    Inputs,
    names_a_file,
    policy_of,
    resolve_plan,
    resolve_returns,
    with_previous_policy,
    with_risks,
    without_factor,
)
from ._stand_ins import RecordedPlan, RecordedReturns, RecordedRule


class StoredModels:
    """Rebuilds a stored result's models without its files, which may have changed or gone."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._inputs = Inputs(Path())

    def __call__(self, record: Record, scenario: str | None) -> Models:
        document = self._document
        if lead := leading_policy(document):
            document = lead.applied_to(document)
        if scenario is not None:
            document = Scenario.of(scenario, document["scenarios"][scenario]).applied_to(document)
        horizon = simulation = None
        if "horizon" in document or "recover" in document:
            horizon = Horizon(**document.get("horizon") or {"years": document["recover"]["years"]})
        if "simulation" in record:
            simulation = Simulation(**document.get("simulation", {}) | record["simulation"])
        plan, returns = self._plan(document, record), self._returns(document.get("returns"), record)
        if names_a_file(document.get("inflation"), "inflation"):  # It is known only to be random.
            plan = plan.model_copy(update={"inflation_risk": Inflation.model_construct()})
            document = document | {"inflation": None}
        plan = with_risks(plan, document, self._inputs)[0]
        return Models(plan, returns, _policy(document, record, scenario), horizon, simulation)

    def today(self) -> "StoredModels":
        """Return the models of the [current] policy."""
        if "current" not in self._document:
            return self
        return self.of_case(todays_policy(self._document))

    def alternatives(self) -> dict[str, "StoredModels"]:
        """Return the models of each of [policies], by name."""
        return {name: self.of_case(case) for name, case in alternatives_of(self._document).items()}

    def stress_paths(self) -> dict[str, StressPath]:
        """Return the stress paths that the study writes out."""
        table = self._document["stress"]
        if not isinstance(table, dict):
            return {}
        return {name: StressPath(**one) for name, one in table.items() if isinstance(one, dict)}

    def of_case(self, case: NamedCase) -> "StoredModels":
        """Return the models of the study as this case changes it."""
        return StoredModels(case.applied_to(self._document))

    def _plan(self, document: Document, record: Record) -> Plan:
        table, mortality = document["plan"], document.get("mortality")
        if names_a_file(table, "plan") or names_a_file(mortality, "mortality"):
            return RecordedPlan.of(record, table)
        if "valuation_rate" in record["policy"]:  # It was searched.
            table = table | {"valuation_rate": record["plan"]["valuation_rate"]}
        return resolve_plan(table, mortality, self._inputs)[0]

    def _returns(self, table: Table | None, record: Record) -> ReturnModel:
        if table is None:
            return RISKLESS
        if names_a_file(table, "returns"):
            mix = record["policy"].get("glide_path", record["policy"])
            return RecordedReturns(names=tuple(mix.get("weights", ())))
        return resolve_returns(table, self._inputs).model


def _policy(document: Document, record: Record, scenario: str | None) -> Policy:
    table = with_previous_policy(without_factor(document.get("policy", {})), document, scenario)
    if given_rules := table.get("rules"):
        records = [given_rules] if is_rule_record(given_rules) else given_rules
        rules = [RecordedRule.of(one) for one in records]
        table = table | {"rules": with_own_values(rules, record["policy"])}
    policy = build(Policy, table, "policy") if "recover" in document else policy_of(table)
    chosen = dict(leaves(record["policy"]))
    for name, value in record["policy"].items():
        chosen |= inner_values(name, from_json(value)) | {name: value}
    given = linear_settings(policy) | rule_numbers(policy)
    searched = [name for name, value in given.items() if isinstance(value, Range | Choice)]
    return with_settings(policy, {name: chosen[name] for name in searched})
