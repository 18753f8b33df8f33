"""Which money each table is in: today's, or each year's own."""

from collections.abc import Sequence
from dataclasses import replace

from ...studies import StudyResult, Sweep
from ..prose import money_note
from ..views import main_result, money_of
from ._sheets import Sheet

_OWN = "Amounts are in each year's own money."
_TODAYS = "Amounts are in today's money."
_BY_ROW = (
    "Amounts are in today's money, net of each row's payroll growth; but in each year's own money "
    "for a stress path, or a plan that is projected year by year or has random inflation or "
    "revisions."
)
_WITHOUT_AMOUNTS = (
    "best_rule",
    "efficient_spread_periods",
    "headline",
    "policy_glide_path",
    "policy_table",
    "risk_sources",
    "sample",
    "simulation",
    "sobol",
    "stress_assumptions",
)
_IN_ANY_RESULT = {
    **dict.fromkeys(
        ("stress", "stress_scenarios", "standards", "base_schedules", "cash_flows"), _OWN
    ),
    **dict.fromkeys(("study", "notes"), "Amounts are as the study and its files give them."),
    **dict.fromkeys(_WITHOUT_AMOUNTS, "This table holds no amounts of money."),
    "warnings": "Each amount is in the money of the table that it comes from.",
    "plan": _TODAYS,
}


def with_money(sheets: Sequence[Sheet], result: StudyResult) -> list[Sheet]:
    """Each table with a sentence on its money, and then the table of those sentences."""
    usual, unit = _of_the_answer(result), money_of(result)
    told = []
    for sheet in sheets:
        sentence = _IN_ANY_RESULT.get(sheet.name, usual)
        if unit and sheet.name not in _WITHOUT_AMOUNTS:
            sentence += f" The unit is {unit}."
        told.append(replace(sheet, money=sentence))
    return [*told, Sheet.of("money", ({"table": one.name, "money": one.money} for one in told))]


def _of_the_answer(result: StudyResult) -> str:
    if "annuitize" in result.study:
        return _OWN
    main = main_result(result)
    if main is None or isinstance(result.answer, Sweep):
        return _BY_ROW
    # Without growth the two moneys are one.
    notes = {money_note(one) or _OWN for one in (main, *(main.scenarios or {}).values())}
    if len(notes) > 1:
        return _BY_ROW.replace("each row's", "each scenario's")
    return notes.pop()
