"""The [plan] table: figures as they are given, read from a table, or valued from members."""

from ...calibration import (
    BasesFile,
    ByYearFile,
    read_bases,
    read_by_year,
)
from ...models import CashFlowPlan, InputError, MemberPlan, Plan
from ...models.plan import model_plan_keys
from ...models.values import suggest
from ..file import Table, build, keyed
from ._inputs import Inputs
from ._members import resolve_members
from ._mortality import resolve_mortality
from ._scheme import resolve_tiers, with_rates_from_files

PRESETS = {"huang-cairns": model_plan_keys}
_ONLY_WITH_MEMBERS = MemberPlan.model_fields.keys() - CashFlowPlan.model_fields.keys()


def resolve_plan(table: Table, mortality: Table | None, inputs: Inputs) -> tuple[Plan, Table]:
    """The plan; and its tables again, made so that they can be run from any folder."""
    _check_keys(table)
    if "members" not in table and "preset" not in table:
        unread = {f"plan.{key}": table[key] for key in table if key in _ONLY_WITH_MEMBERS}
        for key, value in (unread | {"mortality": mortality}).items():
            if value is not None:
                problem = "with no members to value, it would be ignored"
                raise InputError(problem, "Add plan.members, or remove it", key, value)
        table = with_figures_from_files(table, inputs)
        return _without_members(table), {"plan": table}
    if "cash_flows" in table:
        problem = "the members' valuation gives the cash flows, so these would be ignored"
        raise InputError(problem, "Remove one of the two", "plan.cash_flows")
    table = _with_bases(table, inputs)
    if "scheme" in table:
        with keyed("plan.scheme"):
            table = table | {"scheme": with_rates_from_files(table["scheme"], inputs)}
    keys, resolved = dict(table), {"plan": dict(table)}
    if "preset" in keys:
        name = keys.pop("preset")
        if not isinstance(name, str) or name not in PRESETS:
            raise InputError(
                "not one of the choices", suggest(str(name), PRESETS), "plan.preset", name
            )
        keys = PRESETS[name]() | keys
    if "members" in table:
        with keyed("plan.members"):
            keys["members"], recorded = resolve_members(
                table["members"], table.get("valuation_date"), inputs
            )
        resolved["plan"]["members"] = recorded
    if "tiers" in table:
        with keyed("plan"):
            keys["tiers"], resolved["plan"]["tiers"] = resolve_tiers(table, inputs)
    if mortality is not None:
        keys["mortality"], resolved["mortality"] = resolve_mortality(mortality, inputs)
    try:
        return MemberPlan(**keys), resolved
    except InputError as error:
        raise (error if error.key == "mortality" else error._under("plan")) from None


def _without_members(table: Table) -> Plan:
    if "cash_flows" in table:
        return build(CashFlowPlan, table, "plan")
    valued: Table = {key: table[key] for key in ("membership", "spot_rates") if key in table}
    if not valued:
        return build(Plan, table, "plan")
    if not table.keys() & {"duration", "stated_at"}:
        key, value = next(iter(valued.items()))
        problem = "with no members or cash flows to value, it would be ignored"
        remedy = "Add plan.members, plan.cash_flows or plan.duration, or remove it"
        raise InputError(problem, remedy, f"plan.{key}", value)
    figures = {key: value for key, value in table.items() if key not in valued}
    profiled = build(Plan, {"market": {}} | figures, "plan")
    if valued.get("membership", "stationary") == "stationary":
        valued |= {"membership": "stationary", "growth": profiled._basis().growth}
        if profiled._has_yearly_figures:
            problem = "the plan's figures change from year to year"
            raise InputError(problem, "Remove it", "plan.membership", "stationary")
    elif figures.get("normal_cost"):
        problem = "a closed plan has no normal cost"
        raise InputError(problem, "Remove it, or remove plan.membership", "plan.normal_cost")
    profile = ("liability", "benefits", "normal_cost", "duration", "stated_at")
    kept = {key: value for key, value in figures.items() if key not in profile}
    return build(CashFlowPlan, kept | valued | {"cash_flows": profiled._cash_flows()}, "plan")


def _check_keys(table: Table) -> None:
    known = [*MemberPlan.model_fields, "cash_flows", "preset"]
    for key, value in table.items():
        if key == "mortality":
            remedy = "Make it a table of its own: [mortality]"
            raise InputError("unknown key", remedy, "plan.mortality", value)
        if key not in known:
            raise InputError("unknown key", suggest(key, known), f"plan.{key}", value)


def with_figures_from_files(table: Table, inputs: Inputs) -> Table:
    return _with_bases(_with_figures_by_year(table, inputs), inputs)


def _with_bases(table: Table, inputs: Inputs) -> Table:
    given = table.get("bases")
    if isinstance(given, str):
        given = {"file": given}
    if not isinstance(given, dict):
        return table
    if given.keys() & {"balance", "years"}:
        remedy = "Put even one base in a list: bases = [{ balance = 100, years = 20 }]"
        raise InputError("not a list of bases", remedy, "plan.bases", given)
    source = build(BasesFile, given, "plan.bases")
    with keyed("plan.bases"):
        read = inputs.once("bases", given, lambda: read_bases(source, inputs.folder))
    bases = [base.model_dump(mode="json", exclude_defaults=True) for base in read.bases]
    return table | {"bases": bases}


def _with_figures_by_year(table: Table, inputs: Inputs) -> Table:
    by_year = table.get("by_year")
    if not isinstance(by_year, dict) or not by_year.keys() & ByYearFile.model_fields.keys():
        return table
    source = build(ByYearFile, by_year, "plan.by_year")
    with keyed("plan.by_year"):
        read = inputs.once("by_year", by_year, lambda: read_by_year(source, inputs.folder))
    return table | {
        "by_year": {name: list(column) for name, column in read.by_year.columns.items()}
    }
