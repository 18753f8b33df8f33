"""The summary of the stress paths."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ...models import StressPath
from ...optim import StressResult
from ...optim.analyses import Ledger
from ._blocks import Summary, Table
from ._side_by_side import column_groups, column_name
from ._words import amount, number, percent, rate, series, set_rate

_MOST_YEARS = 61
_MOST_DESCRIBED = 12
_MOST_IN_WORDS = 5
_YEARLY = {
    "returns": "the fund earns {}",
    "rate_change": "the interest rate moves by {}",
    "inflation": "inflation is {}",
    "expected_inflation_change": "expected inflation moves by {}",
    "pay_change": "pay growth differs from its assumption by {}",
    "liability_change": "the liability is revised by {}",
    "share_paid": "the employer pays {} of what is due",
}


def path_in_words(path: StressPath) -> str:
    """Return what happens on a path, as a clause."""
    clauses = []
    for key, words in _YEARLY.items():
        if values := getattr(path, key):
            span = "the first year" if len(values) == 1 else f"the first {len(values)} years"
            if len(values) > 1 and all(value == values[0] for value in values):
                span = f"each of {span}"
            clauses.append(f"{words.format(_rates_in_words(values))} in {span}")
        if key == "returns" and path.then is not None:
            lead = "after that it earns" if values else "the fund earns"
            clauses.append(f"{lead} {set_rate(path.then)} a year")
    if path.mortality is not None:
        clauses.append(f"death rates are {set_rate(path.mortality)} of those assumed")
    if path.contributions == "baseline":
        clauses.append("contribution rates stay as if every assumption were met")
    return "; ".join(clauses) or "every assumption is met"


def _rates_in_words(values: Sequence[Any]) -> str:
    if any(isinstance(value, dict) for value in values):
        return ", then ".join(map(_year_in_words, values))
    if len(set(values)) == 1:
        return set_rate(values[0])
    if len(values) > _MOST_IN_WORDS:
        return f"between {set_rate(min(values))} and {set_rate(max(values))}"
    return series([set_rate(value) for value in values])


def _year_in_words(value: float | Mapping[str, float]) -> str:
    if isinstance(value, Mapping):
        return series([f"{set_rate(one)} on {name}" for name, one in value.items()])
    return set_rate(value)


def members_keys(stress: StressResult) -> list[str]:
    """Return the members' figures that the paths have."""
    ledgers = [*stress.paths.values(), *(stress.current or {}).values()]
    ledgers += [years for own in stress.policies.values() for years in own.values()]
    keys = []
    if all("purchasing_power" in years[0] for years in ledgers):
        keys.append("purchasing_power")
    if any("member_rate" in years[0] for years in ledgers):
        keys.append("member_rate")
    return keys


def stress_column(years: Ledger, key: str) -> list[Any]:
    """Return a figure by year. A ledger leaves out a members' rate that its policy holds."""
    if key == "member_rate" and key not in years[0]:
        return [row["contribution_rate"] - row["employer_rate"] for row in years]
    return [row[key] for row in years]


def _paid(key: str, value: float | None) -> str:
    if value is None or key != "employer_rate":
        return number(value)
    return set_rate(value) if value == 0 else percent(value, 2)


def paths_in_words(stress: StressResult) -> dict[str, str]:
    """Return what happens on each path, as a clause."""
    given = stress.given.items()
    return {name: stress.descriptions.get(name) or path_in_words(path) for name, path in given}


def stress_summary(
    stress: StressResult, money: str = "", leads: bool = False, proposes: bool = True
) -> Summary:
    """It ``leads`` where the study has no other figures.

    Unless the study ``proposes`` a policy, its own ledgers only repeat those of another.
    """
    told = {name: f'On "{name}", {words}.' for name, words in paths_in_words(stress).items()}
    sentences, details = [], []
    headings = list(_ledgers_by_policy(stress, proposes))
    rows: list[tuple[str, ...]] = []
    worlds = {f" [{name}]": one for name, one in stress.scenarios.items()} or {"": stress}
    for path, (where, world) in product(stress.paths, worlds.items()):
        ledgers = [own[path] for own in _ledgers_by_policy(world, proposes).values()]
        rows += _rows_of_path(path + where, ledgers, members_keys(world), money)
        if path in world.assumes:
            sentences.append(f'On the path "{path}"{where}: {world.assumes[path]}')
        today = world.current[path] if world.current and proposes else None
        details.append(_stress_table(path + where, world.paths[path], today, told.get(path, "")))
    tables = [
        Table(
            "Stress paths",
            ("", *(column_name(headings[place]) for place in group)),
            [(row[0], *(row[1 + place] for place in group)) for row in rows],
            leads=leads,
        )
        for group in column_groups(headings)
    ]
    if len(told) <= _MOST_DESCRIBED:
        tables[-1] = replace(tables[-1], note=" ".join(told.values()))
    if len(headings) > 1:
        sentences.append(_about_mixes(stress, "both" if len(headings) == 2 else "all"))
    return Summary(sentences, [*tables, *details])


def _ledgers_by_policy(stress: StressResult, proposes: bool) -> dict[str, Mapping[str, Ledger]]:
    found = {"current": stress.current} if stress.current else {}
    if proposes:
        found["proposed" if stress.current or stress.policies else "This policy"] = stress.paths
    return found | {f"policies.{name}": own for name, own in stress.policies.items()}


def _rows_of_path(
    name: str, ledgers: Sequence[Ledger], of_members: Sequence[str], money: str
) -> Iterator[tuple[str, ...]]:
    last = ledgers[0][-1]
    paid = "employer rate" if employer_key(ledgers[0]) == "employer_rate" else "contribution"
    end = last.get("calendar_year") or f"year {last['year']}"
    yield (f"{name}: highest {paid}", *(_peak(one, money) for one in ledgers))
    yield (f"  funded ratio in {end}", *(percent(one[-1]["funded_ratio"] or 0) for one in ledgers))
    if "purchasing_power" in of_members:
        left = (percent(one[-1]["purchasing_power"]) for one in ledgers)
        yield (f"  purchasing power in {end}", *left)
    if "member_rate" in of_members:
        highest = (rate(max(stress_column(one, "member_rate"))) for one in ledgers)
        yield ("  highest members' rate", *highest)


def _about_mixes(stress: StressResult, how_many: str) -> str:
    but = "whatever their mix"
    if stress.assumes:
        but = "but for any response of their own mix to a move of the rate"
    given = (entry for path in stress.given.values() for entry in path.returns)
    if any(isinstance(entry, Mapping) for entry in given):
        return "Where a stress path gives returns by asset, each policy earns those of its own mix."
    return f"On a stress path {how_many} policies earn the same returns, {but}."


def year_name(row: Mapping[str, Any]) -> str:
    return str(row.get("calendar_year", row["year"]))


def employer_key(years: Ledger) -> str:
    return "employer_rate" if all(row["payroll"] for row in years) else "employer_contribution"


def _peak(years: Ledger, money: str) -> str:
    key = employer_key(years)
    values = [row[key] or 0 for row in years]
    highest = max(values)
    text = rate(highest) if key == "employer_rate" else amount(highest, money)
    level = highest - 1e-9 * abs(highest)
    if min(values) >= level:
        return f"{text} throughout"
    peak = next(row for row, value in zip(years, values, strict=True) if value >= level)
    when = peak.get("calendar_year") or f"year {peak['year']}"
    return f"{text} in {when}"


def _stress_table(name: str, years: Ledger, today: Ledger | None, story: str) -> Table:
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
        columns["Its rate"] = [_paid(key, row[key]) for row in years]
    columns["Funded"] = [percent(row["funded_ratio"] or 0) for row in years]
    for extra, words in (("purchasing_power", "Purchasing power"), ("member_rate", "Members")):
        if extra in years[0]:
            columns[words] = [percent(row[extra]) for row in years]
    if today:
        columns["Today's policy: rate" if key == "employer_rate" else "Today's policy: cost"] = [
            _paid(key, row[key]) for row in today
        ]
        columns["Its funding"] = [percent(row["funded_ratio"] or 0) for row in today]
    rows = list(zip(map(year_name, years), *columns.values(), strict=True))
    step = math.ceil(len(rows) / _MOST_YEARS)
    note = (
        "Amounts are in each year's own money. AVA is the actuarial value of the assets, and UAAL "
        "the liability less that. The funded ratio is at market value."
    )
    return Table(
        f"Stress: {name}",
        ("", *columns),
        [*rows[:-1:step], rows[-1]],
        f"{story} {note}".strip(),
        is_detail=True,
        has_amounts=True,
    )


def _beside(value: float | None, scale: float | None) -> str:
    """What is only rounding beside a larger amount shows as 0."""
    return number(0.0 if value and abs(value) < 1e-9 * (scale or 0) else value)
