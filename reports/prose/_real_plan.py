"""The summary of what the standards ask for."""

import math
from collections.abc import Mapping
from typing import Any

from ...optim.analyses import Standards
from ._blocks import Summary, Table
from ._units import year_in_words
from ._words import amount, number, percent, rate, set_rate

_LONG_TAIL = 10
"""If the last 1% takes more years than this, the year of full funding alone would mislead."""
_VISIBLY_SHORT = 0.9995
_TREAD_WATER = {
    "tread_water": ("first", "unfunded liability"),
    "market_tread_water": ("one at market value", "net pension liability"),
}
_MEASURES = {
    "actuarial_assets": "Actuarial value of assets",
    "unfunded_liability": "Unfunded liability (UAAL)",
    "unexplained_by_bases": "  not explained by the existing bases",
    "net_pension_liability": "Net pension liability (at market value)",
    "adc": "Employer's actuarially determined contribution (ADC)",
    "adc_rate": "  as a share of payroll",
    "next_adc": "The ADC that this valuation sets",
    "next_adc_rate": "  as a share of that year's payroll",
    "employer_rate": "Employer's rate paid",
    "employer_tread_water_rate": "Employer's tread-water rate",
    "tread_water_rate": "  with the members' contributions",
    "employer_market_tread_water_rate": "Employer's tread-water rate at market value",
    "market_tread_water_rate": "  with the members' contributions",
    "amortization_paid": "Payment on the unfunded liability",
    "interest": "Interest on the unfunded liability",
    "assets_over_payroll": "Assets over payroll",
    "liability_over_payroll": "Liability over payroll",
    "net_cash_flow_over_assets": "Net cash flow over assets",
}


def standards_summary(standards: Standards, money: str = "", first: int | None = None) -> Summary:
    """``first`` is today's calendar year, if the plan has one."""
    sets = {"Value": standards.figures}
    funding = f"If every assumption is met, the plan is {_when_funded(standards.figures, first)}"
    stays_funded = not standards.figures.get("years_to_relapse")
    if standards.figures["years_to_full_funding"] == 0 and stays_funded:
        funding = f"The plan is {_when_funded(standards.figures, first)}"
    if standards.current:
        sets = {"Today's policy": standards.current.figures, "Proposed policy": standards.figures}
        today, proposed = (_when_funded(one, first) for one in sets.values())
        funding += (
            ", under either policy"
            if today == proposed and not standards.policies
            else f"; under today's policy, {today}"
        )
    for name, own in standards.policies.items():
        funding += f'; under "{name}", {_when_funded(own.figures, first)}'
    sentences = [_about_payment(standards.figures, money, first), f"{funding}."]
    rest, unfunded = (standards.figures[n] for n in ("unexplained_by_bases", "unfunded_liability"))
    whole = f"unfunded liability of {amount(unfunded, money)}"
    if rest:
        sentences.append(f"The bases leave {amount(rest, money)} of the {whole} unexplained.")
    elif rest is not None:
        sentences.append(f"The bases explain the whole {whole}.")
    rows = [
        (words, *(_measure(name, one.get(name)) for one in sets.values()))
        for name, words in _MEASURES.items()
        if any(one.get(name) is not None for one in sets.values())
    ]
    note = (
        f"{_about_tread_water(list(sets.values()))}Interest is valued when contributions are paid."
    )
    table = Table("This year", ("", *sets), rows, note, is_detail=True, has_amounts=True)
    return Summary(sentences, [table, _bases_table(standards)])


def _about_tread_water(policies: list[Mapping[str, Any]]) -> str:
    """It claims only what the baseline bears out under each policy."""
    if all(one["tread_water_rate"] is None for one in policies):
        return ""
    text = "A tread-water rate pays the normal cost, expenses and interest. "
    if "tread_water_holds" not in policies[0]:  # The result was stored by release 0.2.
        return text
    for name, (which, shortfall) in _TREAD_WATER.items():
        if all(one[f"{name}_holds"] for one in policies):
            text += (
                f"The {which} keeps the {shortfall} level this year, if every assumption is met. "
            )
        else:
            text += (
                f"The {which} need not keep the {shortfall} level, as more than interest moves it. "
            )
    return text


def _measure(name: str, value: float | None) -> str:
    if value is not None and name.endswith(("_rate", "_over_assets")):
        return set_rate(value) if value == 0 else percent(value, 2)
    return number(value)


def _about_payment(figures: Mapping[str, Any], money: str, first: int | None) -> str:
    def payment(name: str, share: str) -> str:
        text = amount(figures[name], money)
        return text if figures[share] is None else f"{text} ({rate(figures[share])} of payroll)"

    if figures["adc"] is None:
        return f"This year the employer pays {payment('employer_contribution', 'employer_rate')}."
    required = payment("adc", "adc_rate")
    text = f"This year the employer's actuarially determined contribution is {required}."
    if lag := figures.get("next_adc_year"):
        when = "next year" if lag == 1 else f"{lag} years from now"
        when = str(first + lag) if first else when
        text += f" This valuation sets {payment('next_adc', 'next_adc_rate')} for {when}."
    return text


def _when_funded(figures: Mapping[str, Any], first: int | None) -> str:
    """With whatever else the baseline shows that the year alone would hide."""
    text, asides = _first_funded(figures, first), []
    if not math.isclose(
        figures["unfunded_liability"],
        figures["net_pension_liability"],
        abs_tol=1e-9 * abs(figures["actuarial_assets"]),
    ):
        text += " on the actuarial value"
    ratio = figures.get("funded_ratio_at_full_funding")
    if ratio is not None and ratio < _VISIBLY_SHORT:
        asides.append(f"{percent(ratio, 1)} at market value")
    if relapse := figures.get("years_to_relapse"):
        asides.append(f"it is below 99% again in {year_in_words(first, relapse)}")
    return f"{text} ({'; '.join(asides)})" if asides else text


def _first_funded(figures: Mapping[str, Any], first: int | None) -> str:
    years, nearly = figures["years_to_full_funding"], figures["years_to_99_percent"]
    last = figures["years_projected"]
    if years == 0:
        return "fully funded today"
    if nearly is None:
        return f"not fully funded within {last} years"
    almost = f"99% funded in {year_in_words(first, nearly)}" if nearly else "99% funded today"
    if years is None:
        return f"{almost}, but not fully within {last} years"
    if years - nearly > _LONG_TAIL:
        return f"{almost}, and fully in {year_in_words(first, years)}"
    return f"fully funded in {year_in_words(first, years)}"


def _bases_table(standards: Standards) -> Table:
    rows = []
    for base in standards.bases:
        this, following = [*base["payments"], 0.0][:2]
        rows.append(
            (
                base["name"],
                number(base["balances"][0]),
                number(this),
                number(following),
                str(sum(map(bool, base["payments"]))),
            )
        )
    columns = ("", "Balance", "This year", "Next year", "Payments left")
    note = "The files of the report have each base's whole schedule."
    return Table("Base", columns, rows, note, is_detail=True, has_amounts=True)
