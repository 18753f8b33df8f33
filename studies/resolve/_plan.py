"""The [plan] table: figures as they are given, read from a table, or valued from members."""

from dataclasses import dataclass

from ...models import CashFlowPlan, InputError, MemberPlan, Plan
from ...models.plan import figures_of, model_plan_keys
from ...models.values import placed_under, suggest
from ..file import Table, build, keyed
from ._inputs import Inputs
from ._members import resolve_members
from ._mortality import resolve_mortality
from ._plan_files import with_bases, with_figures_from_files, with_spot_rates
from ._risks import RISK_TABLES
from ._scheme import resolve_tiers, with_rates_from_files

PRESETS = {"huang-cairns": model_plan_keys}
_ONLY_WITH_MEMBERS = MemberPlan.model_fields.keys() - CashFlowPlan.model_fields.keys()
_MOST_TRIES = 50


@dataclass(frozen=True)
class _Remarks:
    notes: tuple[str, ...]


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
        plan = _without_members(table)
        _note_change_of_value(plan, table, inputs)
        return plan, {"plan": table}
    for key in table.keys() & {"cash_flows", "tranches"}:
        problem = "the members' valuation gives the cash flows, so these would be ignored"
        raise InputError(problem, "Remove one of the two", f"plan.{key}")
    table = with_spot_rates(with_bases(table, inputs), inputs)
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
        raise (error if error.key == "mortality" else placed_under(error, "plan")) from None


def _without_members(table: Table) -> Plan:
    if table.keys() & {"cash_flows", "tranches"}:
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
    if "spot_rates" in valued and "valuation_rate" not in figures:
        return _profiled_on_curve(figures, valued)
    return _profiled(figures, valued)


def _profiled_on_curve(figures: Table, valued: Table) -> CashFlowPlan:
    """With no rate given, the figures hold at the one rate that is equivalent to the curve."""
    rate = 0.03
    for _ in range(_MOST_TRIES):
        plan = _profiled(figures | {"valuation_rate": rate}, valued, keeps_rate=False)
        rate, last = float(figures_of(plan).rate(None)), rate
        if abs(rate - last) < 1e-13:
            return plan
    remedy = "Give the rate at which the liability and its duration were measured"
    raise InputError("this is missing", remedy, "plan.valuation_rate")


def _profiled(figures: Table, valued: Table, keeps_rate: bool = True) -> CashFlowPlan:
    profiled = build(Plan, {"market": {}} | figures, "plan")
    if valued.get("membership", "stationary") == "stationary":
        valued = valued | {
            "membership": "stationary",
            "growth": figures_of(profiled).basis().growth,
        }
        if figures_of(profiled).has_yearly_figures:
            problem = "the plan's figures change from year to year"
            raise InputError(problem, "Remove it", "plan.membership", "stationary")
    elif figures.get("normal_cost"):
        problem = "a closed plan has no normal cost"
        raise InputError(problem, "Remove it, or remove plan.membership", "plan.normal_cost")
    profile = ("liability", "benefits", "normal_cost", "duration", "stated_at")
    kept = {key: value for key, value in figures.items() if key not in profile}
    if not keeps_rate:
        del kept["valuation_rate"]
    return build(
        CashFlowPlan, kept | valued | {"cash_flows": figures_of(profiled).cash_flows()}, "plan"
    )


def _note_change_of_value(plan: Plan, table: Table, inputs: Inputs) -> None:
    """Only the study's own plan is noted, and not those that a sweep or a question makes of it."""
    notes = []
    if factor := figures_of(plan).scaling.get("cash_flow_factor"):
        basis = "on the curve" if "spot_rates" in table else f"at {plan.valuation_rate:.2%}"
        notes.append(
            f"The cash flows are worth {plan.liability / factor:,.2f} {basis}, and were scaled by "
            f"{factor:.4f} ({factor - 1:+.2%}) to match the liability of {plan.liability:,.2f}."
        )
    elif {"spot_rates", "valuation_rate"} <= table.keys() and "cash_flows" not in table:
        notes.append(
            "The plan's figures were taken to hold at valuation_rate. Revalued on spot_rates, the "
            f"liability is {plan.liability:,.2f}. If they hold on the curve, remove valuation_rate."
        )
    inputs.once("plan", {}, lambda: _Remarks(tuple(notes)))


def _check_keys(table: Table) -> None:
    known = [*MemberPlan.model_fields, "cash_flows", "tranches", "preset"]
    for key, value in table.items():
        if key == "mortality" or key in RISK_TABLES:
            remedy = f"Make it a table of its own: [{RISK_TABLES.get(key, key)}]"
            raise InputError("unknown key", remedy, f"plan.{key}", value)
        if key not in known:
            raise InputError("unknown key", suggest(key, known), f"plan.{key}", value)
