"""The exhibits of the years ahead: along each stress path, and over all the random paths."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ...engines.liabilities import is_random
from ...optim import Result
from ...optim.analyses import Ledger
from ..prose import employer_key, stress_column, year_name
from ._exhibit import Exhibit, Row, Section, Unit
from ._policies import Compared
from ._terms import path_name

Year = Mapping[str, Any]
ByPolicy = Mapping[str, Mapping[str, Ledger]]
_MOST_POLICIES_IN_A_CHART = 5
_MOST_PATHS_DRAWN = 10
_PERCENTILES = {
    0.95: "95th percentile",
    0.75: "75th percentile",
    0.5: "Middle case",
    0.25: "25th percentile",
    0.05: "5th percentile",
}
_AROUND_THE_MEAN = {1: "Expected, plus its spread", 0: "Expected", -1: "Expected, less its spread"}
_ABOUT_PERCENTILES = (
    "In each year, half the paths are above the middle case. One path in 20 is above the 95th "
    "percentile, and one in 20 is below the 5th. No single path follows any of these lines."
)
_ABOUT_SPREAD = (
    "The spread is one standard deviation across the paths that the future could take. Roughly "
    "two paths in three lie within it. Percentiles need a simulation, and this study has none."
)
_RATE, _FUNDED = "Employer's rate (% of payroll)", "Funded ratio (market value)"


def _years(rows: Sequence[Year]) -> tuple[list[int], str]:
    across = "Year" if "calendar_year" in rows[0] else "Years from today"
    return [int(float(year_name(row))) for row in rows], across


def _in_money(words: str, money: str) -> str:
    return f"{words} ({money})" if money else words


def _paid_on_paths(policies: ByPolicy) -> tuple[str, str, Unit]:
    """Return the key of what the employer pays in the ledgers, with its words and its unit."""
    keys = {employer_key(years) for own in policies.values() for years in own.values()}
    if keys == {"employer_rate"}:
        return "employer_rate", "employer's rate", "share"
    return "employer_contribution", "employer's contribution", "amount"


def _column(years: Ledger, key: str) -> list[float]:
    return [value for value in stress_column(years, key) if value is not None]


def stress_exhibit(policies: ByPolicy, money: str) -> Exhibit | None:
    """Return the exhibit of policies against stresses, if the study has any."""
    if not policies:
        return None
    paths = list(next(iter(policies.values())))
    ledgers = [years for own in policies.values() for years in own.values()]
    final = ledgers[0][-1]
    end = final.get("calendar_year") or f"year {final['year']}"

    def section(
        title: str, key: str, pick: Callable[[list[float]], float], unit: Unit = "share"
    ) -> Section:
        rows = []
        for name, own in policies.items():
            columns = [_column(own[path], key) for path in paths]
            rows.append(Row(name, [pick(one) if one else None for one in columns], unit))
        return Section(title, rows, title)

    key, words, unit = _paid_on_paths(policies)
    paid = f"Highest {words} (% of payroll)" if unit == "share" else f"Highest {words}"
    sections = [
        section(paid if unit == "share" else _in_money(paid, money), key, max, unit),
        section("Lowest funded ratio", "funded_ratio", min),
        section(f"Funded ratio in {end}", "funded_ratio", lambda values: values[-1]),
    ]
    if all("purchasing_power" in years[0] for years in ledgers):
        title = f"What a pension buys in {end}, beside today"
        bought = section(title, "purchasing_power", lambda values: values[-1])
        if len({tuple(row.texts()) for row in bought.rows}) > 1 or len(policies) == 1:
            sections.append(bought)
    if any("member_rate" in years[0] for years in ledgers):
        sections.append(section("Highest members' rate (% of payroll)", "member_rate", max))
    note = (
        "A stress is a what-if, and has no probability. Highest and lowest are over the years from "
        f"today to {end}. The funded ratio is the market value of the assets over the liability."
    )
    title = "How each policy fares under stress"
    if len(policies) == 1:
        title = "How the policy fares under stress"
    return Exhibit("Stresses", title, [*map(path_name, paths)], sections, note, "bars", "Stress")


def stress_paths_exhibit(policies: ByPolicy, money: str) -> Exhibit | None:
    """Return what the employer pays year by year: a chart for each path, or for each policy."""
    if not policies:
        return None
    key, words, unit = _paid_on_paths(policies)
    axis = _RATE if unit == "share" else _in_money("Employer's contribution", money)
    every = list(next(iter(policies.values())))
    paths = every[:_MOST_PATHS_DRAWN]

    def row(label: str, policy: str, path: str) -> Row:
        return Row(label, stress_column(policies[policy][path], key), unit)

    if len(policies) <= _MOST_POLICIES_IN_A_CHART:
        sections = [
            Section(path_name(path), [row(one, one, path) for one in policies], axis)
            for path in paths
        ]
    else:
        sections = [
            Section(one, [row(path_name(path), one, path) for path in paths], axis)
            for one in policies
        ]
    note = "Where lines run together, they hide one another."
    if unit == "amount":
        note += " Amounts are in each year's own money."
    if len(paths) < len(every):
        note += f" The first {len(paths)} of {len(every)} stresses are drawn."
    years, across = _years(next(iter(policies.values()))[paths[0]])
    title = f"The {words} under each stress"
    return Exhibit("Stresses by year", title, years, sections, note, "lines", across)


def percentile_exhibits(policies: Sequence[Compared]) -> Iterator[Exhibit]:
    """Yield the range of the employer's rate and of the funded ratio, by year and policy."""
    results = {policy.name: policy.result for policy in policies if policy.result.years}
    if not results:
        return
    first = next(iter(results.values()))
    years, across = _years(first.years)
    note = _ABOUT_PERCENTILES if first.simulation else _ABOUT_SPREAD
    per = "payroll" if all(year.get("payroll") for year in first.years) else "liability"
    words, axis = "rate", _RATE
    if per == "liability":
        words, axis = "contribution", "Employer's contribution (% of the liability)"
    paid = [Section(name, _paid(result, per), axis) for name, result in results.items()]
    title = f"The employer's {words}, year by year"
    yield Exhibit(f"Employer {words}", title, years, paid, note, "fan", across)
    funded = [Section(name, _funded(result), _FUNDED) for name, result in results.items()]
    if not first.simulation and any(is_random(one.plan, one.policy) for one in results.values()):
        note += " Here the spread is that of the surplus, over the expected liability."
    title = "The funded ratio, year by year"
    yield Exhibit("Funded ratio", title, years, funded, note, "fan", across)


def _share(amount: float, whole: float) -> float | None:
    return amount / whole if whole > 0 and math.isfinite(amount / whole) else None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _paid(result: Result, per: str) -> list[Row]:
    def members(year: Year) -> float:
        return float((result.plan.member_rate or 0.0) * year.get("payroll", 0.0))

    def percentile(year: Year, level: float) -> float | None:
        if per == "payroll" and f"quantile_employer_rate({level})" in year:
            return _finite(year[f"quantile_employer_rate({level})"])
        # Release 0.1 stored only the total.
        total = year[f"quantile_contribution({level})"] - members(year)
        return _share(year.get(f"quantile_employer_contribution({level})", total), year[per])

    def around_the_mean(year: Year, side: int) -> float | None:
        paid = year["mean_contribution"] - members(year)
        return _share(paid + side * year["sd_contribution"] if side else paid, year[per])

    return _fan(result, percentile, around_the_mean)


def _funded(result: Result) -> list[Row]:
    def percentile(year: Year, level: float) -> float | None:
        if f"quantile_funded_ratio({level})" in year:
            return _finite(year[f"quantile_funded_ratio({level})"])
        return _share(year[f"quantile_fund({level})"], year["liability"])

    def around_the_mean(year: Year, side: int) -> float | None:
        spread = side * year.get("sd_surplus", year["sd_fund"]) if side else 0.0
        return _share(year["mean_fund"] + spread, year["liability"])

    return _fan(result, percentile, around_the_mean)


def _fan(
    result: Result,
    percentile: Callable[[Year, float], float | None],
    around_the_mean: Callable[[Year, int], float | None],
) -> list[Row]:
    if result.simulation:
        return [
            Row(words, [percentile(year, level) for year in result.years])
            for level, words in _PERCENTILES.items()
        ]
    return [
        Row(words, [around_the_mean(year, side) for year in result.years])
        for side, words in _AROUND_THE_MEAN.items()
    ]
