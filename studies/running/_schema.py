"""The study file's JSON Schema, for editors. It knows keys and their kinds; a run checks more."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from ...calibration import (
    BasesFile,
    ByYearFile,
    CashFlowFile,
    HistoryFile,
    InflationFile,
    LifeTableFile,
    MemberGrids,
    MemberLists,
    ScenarioFile,
    SpotRateFile,
)
from ...calibration.assumptions import AssumptionsFile, CorrelationFile
from ...calibration.fits import FIT_OPTIONS, FUND_MODELS
from ...calibration.life import ImprovementFile, ImprovementRate, LawFit
from ...engines.simulation import STANDARD_STRESSES
from ...models import (
    Annuitant,
    ByYear,
    CashFlowPlan,
    FixedPolicy,
    ForceTable,
    Inflation,
    InsurerBasis,
    LiabilityChange,
    LifeTable,
    Makeham,
    MemberPlan,
    Members,
    SpreadPolicy,
    StressPath,
    TablePolicy,
    Tier,
    Tranche,
)
from ...models.life import Adjustment, Improvement
from ...models.values import SHARE_SCHEMA
from ..assembly import annuity_tables, funding_tables
from ..file import METHODS, RETURN_MODELS
from ..resolve import MEMBER_FILES, PRESETS, CohortYear
from ._meanings import MEANINGS

Schema = dict[str, Any]
_TEXT = {"type": "string"}


class _ForToml(GenerateJsonSchema):
    """TOML has no null. And no key is required, since a sweep or ``--set`` may give it."""

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Schema:
        found = super().default_schema(schema)
        return {key: part for key, part in found.items() if part is not None}

    def model_schema(self, schema: Any) -> Schema:
        found = super().model_schema(schema)
        if "description" in found:  # The rest of a docstring is for those who write Python.
            found["description"] = found["description"].partition("\n\n")[0]
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False


class _Tables:
    """Schemas of models, and the definitions that they refer to."""

    def __init__(self) -> None:
        self.definitions: dict[str, Schema] = {}

    def of(self, *models: type[BaseModel], **keys: Schema | None) -> Schema:
        """One table with the keys of these models, and these others; None removes one."""
        properties: Schema = {}
        for model in models:
            schema = model.model_json_schema(schema_generator=_ForToml)
            self.definitions |= schema.get("$defs", {})
            properties |= schema["properties"]
        for key, inner in keys.items():
            meaning = MEANINGS.get(key) or properties.get(key, {}).get("description")
            described = {"description": meaning} if meaning else {}
            properties[key] = None if inner is None else described | inner
        kept = {key: inner for key, inner in properties.items() if inner is not None}
        return {"type": "object", "properties": kept, "additionalProperties": False}

    def named(self, name: str, schema: Schema) -> Schema:
        self.definitions[name] = schema
        return {"$ref": f"#/$defs/{name}"}


def _any_of(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _alias(key: str) -> Schema:
    return {"description": f"another name for {key}, which is the name that results use"}


def _assumption_keys(tables: _Tables) -> Schema:
    names = {"type": "array", "items": _TEXT}
    return {
        "assumptions": _any_of(_TEXT, tables.of(AssumptionsFile)),
        "correlation_matrix": _any_of(_TEXT, tables.of(CorrelationFile)),
        "use": _any_of(_TEXT, names, {"type": "object", "additionalProperties": _TEXT}),
    }


def _returns(tables: _Tables) -> Schema:
    history = tables.named("History", tables.of(HistoryFile))
    choices = []
    for name, model in RETURN_MODELS.items():
        if name == "scenarios":
            rate = {"additionalProperties": _any_of(_TEXT, {"type": "array"})}
            choices.append(tables.of(ScenarioFile, model, factors={"type": "object", **rate}))
        elif name in FIT_OPTIONS:
            options: Schema = {
                key: {} for key in FIT_OPTIONS[name] if key not in model.model_fields
            }
            if name == "assets":
                options |= _assumption_keys(tables)
            choices.append(tables.of(model, history=history, **options))
        else:
            choices.append(tables.of(model))
    return _any_of(*choices)


def _plan(tables: _Tables) -> Schema:
    paths: Mapping[str, Any] = tables.of(MemberGrids)["properties"]
    files = {key: _any_of(_TEXT, paths[key]) for key in MEMBER_FILES}
    grids = tables.of(MemberGrids, **files)
    member_file = tables.of(MemberLists, pensioners=files["pensioners"], deferred=files["deferred"])
    members = tables.named("MemberSource", _any_of(_TEXT, member_file, grids, tables.of(Members)))
    flows = _any_of({"type": "array"}, _TEXT, tables.of(CashFlowFile))
    return tables.of(
        CashFlowPlan,
        MemberPlan,
        members=members,
        tiers={"type": "array", "items": tables.of(Tier, members=members)},
        by_year=_any_of(tables.of(ByYearFile), tables.of(ByYear)),
        bases=_any_of(_TEXT, tables.of(BasesFile), tables.of(MemberPlan)["properties"]["bases"]),
        cash_flows=flows,
        tranches={"type": "object", "additionalProperties": tables.of(Tranche, cash_flows=flows)},
        spot_rates=_any_of({"type": "array"}, _TEXT, tables.of(SpotRateFile)),
        discount_rate=tables.of(MemberPlan)["properties"]["valuation_rate"]
        | _alias("valuation_rate"),
        preset={"enum": list(PRESETS)},
        mortality=None,
    )


def _annuitant(tables: _Tables, mortality: Schema) -> Schema:
    line = tables.of(start=SHARE_SCHEMA, slope=SHARE_SCHEMA)
    by_age = {"type": "object", "propertyNames": {"pattern": r"^[0-9.]+$"}}
    curve = _any_of(SHARE_SCHEMA, line, by_age)
    basis = tables.of(InsurerBasis, insurer_mortality=mortality)
    return tables.of(Annuitant, payout_rate=curve, moneys_worth=_any_of(curve, basis))


def _mortality(tables: _Tables) -> tuple[Schema, Schema]:
    """That of [mortality], and that of an insurer."""
    forms = (LifeTableFile, LifeTable, ForceTable, LawFit, Adjustment)
    law = tables.of(Makeham)
    scale = tables.named(
        "ImprovementTable", tables.of(ImprovementFile, ImprovementRate, Improvement)
    )
    rates = tables.named("DeathRates", tables.of(*forms, makeham=law))
    before = tables.of(*forms, makeham=law, female=rates, male=rates)
    sex = tables.named(
        "MortalityOfOneSex",
        tables.of(*forms, makeham=law, improvement=scale, before_retirement=rates),
    )
    plan = tables.of(
        *forms, makeham=law, improvement=scale, before_retirement=before, female=sex, male=sex
    )
    person = tables.of(*forms, CohortYear, makeham=law, improvement=scale)
    # [mortality] serves both kinds of study, so it offers the keys of both.
    either = plan | {"properties": plan["properties"] | person["properties"]}
    return tables.named("MortalityTable", either), tables.named("PersonMortality", person)


def study_schema() -> dict[str, Any]:
    """The JSON Schema of a study file, which ``pensionopt schema`` prints."""
    tables = _Tables()
    mortality, insurer_mortality = _mortality(tables)
    link = {"$schema": _TEXT}
    searched = tables.of(SpreadPolicy)["properties"]["method"]
    method = _any_of({"enum": list(METHODS)}, searched)
    period = tables.of(SpreadPolicy)["properties"]["spread_period"] | _alias("spread_period")
    policy = tables.of(
        SpreadPolicy, FixedPolicy, TablePolicy, method=method, amortization_period=period
    )
    rate = SHARE_SCHEMA | {"description": "this policy's discount rate, in place of the plan's"}
    today = policy | {
        "properties": policy["properties"]
        | {"valuation_rate": rate, "discount_rate": rate | _alias("valuation_rate")}
        | tables.of(inherit={"type": "boolean", "default": True})["properties"]
    }
    based_on = _TEXT | {
        "description": (
            'the policy whose keys fill those that this one leaves out: "current", "policy" or '
            "the name of another"
        )
    }
    own_keys = {key: one for key, one in today["properties"].items() if key != "inherit"}
    alternative = today | {"properties": own_keys | {"based_on": based_on}}
    path = _any_of(tables.of(StressPath), {"enum": list(STANDARD_STRESSES)})
    funding = tables.of(
        funding_tables(),
        plan=_plan(tables),
        returns=_returns(tables),
        policy=policy,
        current=today,
        policies={"type": "object", "additionalProperties": alternative},
        stress=_any_of({"type": "object", "additionalProperties": path}, {"enum": ["standard"]}),
        inflation=tables.of(Inflation, history=tables.of(InflationFile)),
        liability_change=tables.of(LiabilityChange),
        mortality=mortality,
        **link,
    )
    annuity = tables.of(
        annuity_tables(),
        annuitize=_annuitant(tables, insurer_mortality),
        fund=_any_of(*map(tables.of, FUND_MODELS.values())),
        mortality=mortality,
        **link,
    )
    # Both kinds' keys at the top, where editors look for what to offer.
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A pensionopt study",
        **funding,
        "properties": funding["properties"] | annuity["properties"],
        "if": {"required": ["annuitize"]},
        "then": _only(annuity, "fund", "mortality"),
        "else": _only(funding, "plan")
        | _any_of({"required": ["returns"]}, {"required": ["stress"]}),
        "$defs": tables.definitions,
    }


def _only(table: Schema, *required: str) -> Schema:
    return {"required": list(required), "propertyNames": {"enum": list(table["properties"])}}
