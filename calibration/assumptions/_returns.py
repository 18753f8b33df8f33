"""Each asset's expected return and volatility, from a table with a row for each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...models import Asset, InputError
from ...models.economy import MOST_ASSETS
from ...models.values import show
from ..tables import Reading, is_missing, needless, note, reader, spell_rows, warn
from ._columns import (
    average_of,
    candidates,
    choose_column,
    columns_headed,
    is_nominal,
    read_fractions,
    stated_average,
)
from ._files import AssumptionsFile
from ._names import as_written, is_measure, matches, suggest_near, without_marks
from ._sections import Section, choose_section, read_sections


@dataclass(frozen=True)
class Assumptions(Reading):
    assets: dict[str, dict[str, float]]
    """The arithmetic ``mean`` and the ``sd``, by the study's name for each asset."""
    labels: dict[str, str]
    """The file's name for each."""
    all_labels: list[str]


def wanted_assets(use: object) -> dict[str, str]:
    """The name to look for, by the name that the study will use."""
    use = [use] if isinstance(use, str) else use
    pairs = list(use.items()) if isinstance(use, Mapping) else []
    if isinstance(use, list | tuple):
        pairs = [(name, name) for name in use]
    if not pairs or not all(isinstance(n, str) and n.strip() for pair in pairs for n in pair):
        remedy = 'Write ["U.S. Large Cap", "TIPS"], or { equity = "U.S. Large Cap", tips = "TIPS" }'
        raise InputError("not a list of assets' names", remedy, value=use)
    if len(pairs) > MOST_ASSETS:
        raise InputError(f"{len(pairs):,} assets", f"Give at most {MOST_ASSETS}")
    if len(dict(pairs)) < len(pairs):
        raise InputError("an asset is listed twice", "List each once", value=use)
    return dict(pairs)


def arithmetic_mean(compound: float, sd: float) -> float:
    """Of a lognormal return. With A = 1 + mean and G = 1 + compound, A² = G²·(1 + sd²/A²)."""
    growth = 1 + compound
    return math.sqrt(growth * (growth + math.hypot(growth, 2 * sd)) / 2) - 1


@reader
def read_assumptions(
    source: AssumptionsFile, wanted: Mapping[str, str] | None, folder: Path
) -> Assumptions:
    """Without ``wanted``, every asset is read. An error about a wanted name has the key "use"."""
    section = _find_section(source, folder, list((wanted or {}).values()))
    title = section.title
    places = {role: choose_column(section, source, role) for role in ("mean", "sd")}
    if places["mean"] == places["sd"]:
        problem = "one column is named for both the return and the volatility"
        raise InputError(problem, "Name a column for each", "columns")
    labels = _labels(section, source, list(places.values()))
    rows = _find_rows(section, labels, wanted or _every_asset(labels, title))
    average = _average(section, source, places["mean"])
    means, mean_unit = read_fractions(section, source, "mean", places["mean"], [*rows.values()])
    sds, sd_unit = read_fractions(section, source, "sd", places["sd"], [*rows.values()])
    assets = {
        name: _asset(float(mean), float(sd), average, f"{show(labels[row])} in {title}")
        for (name, row), mean, sd in zip(rows.items(), means, sds, strict=True)
    }
    mean_header, sd_header = (show(section.name_of(place)) for place in places.values())
    note(
        f"Read {len(rows)} of the {len(labels)} named rows of {title}: {average} returns from "
        f"{mean_header}, {mean_unit}, and volatilities from {sd_header}, {sd_unit}."
    )
    if average == "compound":
        note("Each compound return became the arithmetic mean of a lognormal return.")
    if others := [k for k in columns_headed(section, "mean") if k not in places.values()]:
        note(f"Returns that were not used: {show([section.name_of(k) for k in others])}.")
    used = {name: labels[row] for name, row in rows.items()}
    _check_sizes(assets, title)
    if not is_nominal(section.headings[places["mean"]]):
        text = (
            f"Column {mean_header} of {title} may hold real or excess returns. They were taken as "
            "they stand, so the plan's discount rate and growth must be on the same basis."
        )
        warn("returns-not-nominal", text)
    _check_measures(list(labels.values()), list(used.values()), bool(wanted), title)
    unnamed = [row for row in section.rows if row not in labels]
    if unnamed and not wanted:
        text = f"Left out of {title}, for want of a name or figures: "
        warn("row-left-out", f"{text}{spell_rows(section.grid, unnamed)}.")
    return Assumptions(assets, used, list(labels.values()))


def _find_section(source: AssumptionsFile, folder: Path, names: Sequence[str]) -> Section:
    headers = [header for _, header in source.columns if header]
    sections = [one for one in read_sections(source, folder, [*headers, *names]) if one.header_rows]
    if not sections:
        remedy = "Give each asset a row, under headers such as Asset, Arithmetic return, Volatility"
        raise InputError("it has no table of figures with headers", remedy, "file", source.file)
    found = [sum(bool(candidates(one, source, r)) for r in ("mean", "sd")) for one in sections]
    best = [one for one, count in zip(sections, found, strict=True) if count == max(found)]
    joined = best[:1]
    for section in best[1:]:
        if joined[-1].is_continued_by(section):
            joined[-1] = replace(joined[-1], rows=[*joined[-1].rows, *section.rows])
        else:
            joined.append(section)
    return choose_section(joined, source)


def _labels(section: Section, source: AssumptionsFile, figures: Sequence[int]) -> dict[int, str]:
    """The name in each row that has one, and is more than a footnote."""
    grid, place = section.grid, section.name_column(source.columns.asset)
    labels, width = {}, max(len(grid.rows[row]) for row in section.header_rows)
    for row in section.rows:
        if place is None or is_missing(grid.cell(row, place)):
            continue
        if grid.separator and any(grid.rows[row][width:]):
            problem = f"row {grid.row_numbers[row]} of {grid.title} has more cells than the header"
            remedy = "Head every column, and put quotes round a cell that holds the separator"
            raise InputError(problem, remedy, "file")
        if any(grid.cell(row, column) != "" for column in figures):
            labels[row] = as_written(grid.cell(row, place))
    if not labels:
        problem = f"{grid.title} has no column of assets' names"
        raise InputError(problem, "Add one, or name it in columns.asset", "columns.asset")
    return labels


def _every_asset(labels: Mapping[int, str], title: str) -> dict[str, str]:
    held = list(dict.fromkeys(label for label in labels.values() if not is_measure(label)))
    if not 1 <= len(held) <= MOST_ASSETS:
        remedy = f"List from 1 to {MOST_ASSETS} of its rows"
        raise InputError(f"{title} has {len(held):,} assets", remedy, "use")
    bare = [without_marks(label) for label in held]
    if len(set(bare)) < len(bare):  # Only the marks tell some of them apart.
        bare = held
    return dict(zip(bare, held, strict=True))


def _find_rows(
    section: Section, labels: Mapping[int, str], wanted: Mapping[str, str]
) -> dict[str, int]:
    rows, names, title = list(labels), list(labels.values()), section.title
    chosen: dict[str, int] = {}
    for name, label in wanted.items():
        found = [rows[k] for k in matches(label, names)]
        if not found:
            problem = f"{title} has no asset named {show(label)}"
            raise InputError(problem, suggest_near(label, names), "use")
        if len(found) > 1:
            raise _ambiguous(section, label, {row: labels[row] for row in found})
        if found[0] in chosen.values():
            raise InputError(f"{show(labels[found[0]])} is listed twice", "List each once", "use")
        chosen[name] = found[0]
    return chosen


def _ambiguous(section: Section, name: str, labels: Mapping[int, str]) -> InputError:
    grid = section.grid
    problem = f"{show(name)} could be any of {spell_rows(grid, list(labels))} of {grid.title}"
    if len(set(labels.values())) == len(labels):
        return InputError(problem, f"Write {' or '.join(map(show, labels.values()))}", "use")
    figures = [*columns_headed(section, "mean"), *columns_headed(section, "sd")]
    for place in range(section.width):
        values = [as_written(grid.cell(row, place)) for row in labels]
        if place not in figures and all(values) and len(set(values)) == len(values):
            tables = (f"{{ {show(section.name_of(place))} = {show(v)} }}" for v in values[:10])
            return InputError(problem, f"Set where = {' or where = '.join(tables)}", "where")
    return InputError(problem, "Give each row its own name, or keep one of them", "file")


def _average(section: Section, source: AssumptionsFile, place: int) -> str:
    said, stated = average_of(section.headings[place]), stated_average(source)
    subject = f"column {show(section.name_of(place))} of {section.title}"
    if said and stated and said != stated:
        raise needless(f"{subject} says that its returns are {said}", "average", source.average)
    if average := said or stated:
        return average
    raise InputError(
        f"{subject} does not say whether its returns are arithmetic or compound (geometric), "
        "which differ by about half the variance",
        'See what the publisher says, and set average = "arithmetic" or average = "compound"',
        "average",
    )


def _asset(mean: float, sd: float, average: str, subject: str) -> dict[str, float]:
    # Fifteen figures are all that a spreadsheet shows; the rest is left over from its arithmetic.
    mean, sd = float(f"{mean:.15g}"), float(f"{sd:.15g}")
    try:
        Asset(mean=mean, sd=sd)
        if average == "compound":
            mean = Asset(mean=arithmetic_mean(mean, sd), sd=sd).mean
    except InputError:
        problem = f"{subject} has a return of {mean:.2%} and a volatility of {sd:.2%}"
        remedy = (
            "Correct the row, or leave it out of returns.use: both must be below 100%, and a "
            "volatility cannot be negative"
        )
        raise InputError(problem, remedy, "file") from None
    return {"mean": mean, "sd": sd}


def _check_sizes(assets: Mapping[str, Mapping[str, float]], title: str) -> None:
    for name, asset in assets.items():
        mean, sd = asset["mean"], asset["sd"]
        if abs(mean) > 0.3 or 0 < abs(mean) < 0.001 or 0 < sd < min(0.002, 4 * abs(mean)):
            text = (
                f"{show(name)} in {title} has a mean return of {mean:.3%} and a volatility of "
                f"{sd:.3%}. Check that its row is in the same units as the others."
            )
            warn("unlikely-units", text)


def _check_measures(
    labels: Sequence[str], used: Sequence[str], were_listed: bool, title: str
) -> None:
    for label in filter(is_measure, labels):
        subject = f"{show(label)} in {title} does not look like an asset that a fund can hold"
        if label in used:
            warn("not-an-asset", f"{subject}, but returns.use lists it, so it is treated as one.")
        elif not were_listed:
            text = f"{subject}, and was left out. To choose the assets, list them in returns.use."
            warn("not-an-asset", text)
