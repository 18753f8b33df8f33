"""Summaries of a real plan: what the standards ask for, and its path under each stress."""

import math
from collections.abc import Mapping
from typing import Any

from ...optim import StressResult
from ...optim.questions import Ledger, Standards
from ._blocks import Summary, Table
from ._words import number, percent

_MOST_YEARS = 61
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
    "amortization_paid": "Payment on the unfunded liability",
    "interest": "Interest on the unfunded liability",
    "assets_over_payroll": "Assets over payroll",
    "liability_over_payroll": "Liability over payroll",
    "net_cash_flow_over_assets": "Net cash flow over assets",
}


def standards_summary(standards: Standards) -> Summary:
    sets = {"Value": standards.figures}
    sentences = [
        _about_payment(standards.figures),
        _about_full_funding(standards.figures, "the plan is"),
    ]
    if standards.current:
        sets = {"Current": standards.current.figures, "Proposed": standards.figures}
        sentences.append(
            _about_full_funding(sets["Current"], "under the current policy the plan is")
        )
    rest, unfunded = (standards.figures[n] for n in ("unexplained_by_bases", "unfunded_liability"))
    if rest:
        sentences.append(
            f"The bases leave {number(rest)} of the unfunded liability of {number(unfunded)} "
            "unexplained."
        )
    elif rest is not None:
        sentences.append(f"The bases explain the whole unfunded liability of {number(unfunded)}.")
    rows = [
        (words, *(_measure(name, one.get(name)) for one in sets.values()))
        for name, words in _MEASURES.items()
        if any(one.get(name) is not None for one in sets.values())
    ]
    note = (
        "The tread-water rate keeps the unfunded liability from growing. Interest is valued when "
        "contributions are paid."
    )
    return Summary(
        sentences, [Table("This year", ("", *sets), rows, note), _bases_table(standards)]
    )


def _measure(name: str, value: float | None) -> str:
    if value is not None and name.endswith(("_rate", "_over_assets")):
        return percent(value, 2)
    return number(value)


def _about_payment(figures: Mapping[str, Any]) -> str:
    def amount(name: str, rate: str) -> str:
        text = number(figures[name])
        return text if figures[rate] is None else f"{text} ({percent(figures[rate], 2)} of payroll)"

    if figures["adc"] is None:
        return f"This year the employer pays {amount('employer_contribution', 'employer_rate')}."
    required = amount("adc", "adc_rate")
    text = f"This year the employer's actuarially determined contribution is {required}."
    if lag := figures.get("next_adc_year"):
        when = "next year" if lag == 1 else f"{lag} years from now"
        text += f" This valuation sets {amount('next_adc', 'next_adc_rate')} for {when}."
    return text


def _about_full_funding(figures: Mapping[str, Any], subject: str) -> str:
    years, lead = figures["years_to_full_funding"], f"If every assumption is met, {subject}"
    if years is None and (nearly := figures["years_to_99_percent"]) is not None:
        last = figures["years_projected"]
        return f"{lead} 99% funded after {nearly} years, but not fully within {last}."
    if years is None:
        return f"{lead} not fully funded within {figures['years_projected']} years."
    if years == 0:
        return f"{subject.capitalize()} fully funded today."
    return f"{lead} fully funded in {figures['full_funding_year'] or f'year {years}'}."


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
    return Table("Base", columns, rows, "The files of the report have each base's whole schedule.")


def stress_summary(stress: StressResult) -> Summary:
    sentences, tables = [], []
    for name, years in stress.paths.items():
        today = stress.current[name] if stress.current else None
        sentence = f'On the path "{name}", {_extremes(years)}'
        sentences.append(
            f"{sentence}; under the current policy, {_extremes(today)}."
            if today
            else f"{sentence}."
        )
        if name in stress.assumes:
            sentences[-1] += f" {stress.assumes[name]}"
        tables.append(_stress_table(name, years, today))
    if stress.current and stress.assumes:
        sentences.append(
            "On a stress path both policies earn the same returns, but for any response of their "
            "own mix to a move of the rate."
        )
    elif stress.current:
        sentences.append(
            "On a stress path both policies earn the same returns, whatever their mix."
        )
    return Summary(sentences, tables)


def year_name(row: Mapping[str, Any]) -> str:
    return str(row.get("calendar_year", row["year"]))


def employer_key(years: Ledger) -> str:
    return "employer_rate" if all(row["payroll"] for row in years) else "employer_contribution"


def _extremes(years: Ledger) -> str:
    key = employer_key(years)
    shown = [_measure(key, row[key]) for row in years]
    highest = _measure(key, max(row[key] or 0 for row in years))
    course = f"stays at {highest}"
    if len(set(shown)) > 1:
        peak = years[shown.index(highest)]
        when = peak.get("calendar_year") or f"year {peak['year']}"
        course = f"peaks at {highest} in {when}"
    return (
        f"the employer's {key.removeprefix('employer_')} {course}, and the plan ends "
        f"{percent(years[-1]['funded_ratio'] or 0)} funded"
    )


def _stress_table(name: str, years: Ledger, today: Ledger | None) -> Table:
    key = employer_key(years)
    columns = {
        "Liability": [number(row["liability"]) for row in years],
        "Assets": [number(row["assets"]) for row in years],
        "AVA": [number(row["actuarial_assets"]) for row in years],
        "UAAL": [_beside(row["unfunded_liability"], row["liability"]) for row in years],
        "Amortization": [_beside(row["amortization"], row["benefits"]) for row in years],
        "Employer": [number(row["employer_contribution"]) for row in years],
    }
    if key == "employer_rate":
        columns["Its rate"] = [_measure(key, row[key]) for row in years]
    columns["Funded"] = [percent(row["funded_ratio"] or 0) for row in years]
    if today:
        columns[f"Current {'rate' if key == 'employer_rate' else 'cost'}"] = [
            _measure(key, row[key]) for row in today
        ]
        columns["Current funded"] = [percent(row["funded_ratio"] or 0) for row in today]
    rows = list(zip(map(year_name, years), *columns.values(), strict=True))
    step = math.ceil(len(rows) / _MOST_YEARS)
    note = (
        "Amounts are in each year's own money. AVA is the actuarial value of the assets, and UAAL "
        "the liability less that. The funded ratio is at market value."
    )
    return Table(f"Stress: {name}", ("", *columns), [*rows[:-1:step], rows[-1]], note)


def _beside(value: float | None, scale: float | None) -> str:
    """What is only rounding beside a larger amount shows as 0."""
    return number(0.0 if value and abs(value) < 1e-9 * (scale or 0) else value)
