"""Scenarios in wide tables: one for each asset, on its own sheet or in its own rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...models import InputError
from ...models.values import show, suggest
from ..flows import Periods
from ..tables import as_in_file, bare_name, is_word, narrow_tables, note, spell_rows, tidy, warn
from ._file import ONLY_ASSET, Paths, ScenarioFile, WrittenScenarios, is_asset, named_series
from ._long import is_weight, warn_of_weights
from ._panels import SUMMARY, Panel

_MOST_LISTED = 10


class _Labelled(NamedTuple):
    scenarios: list[str] | None
    periods: Periods | None
    paths: Paths


def read_wide(panels: Sequence[Panel], source: ScenarioFile) -> WrittenScenarios:
    wanted = named_series(source)
    if not source.columns:
        wanted = {f"columns.{ONLY_ASSET}": ""} | wanted
    panels = [part for panel in panels for part in _by_asset(narrow_tables([panel], source)[0])]
    if source.block is not None:
        if not 1 <= source.block <= len(panels) or len(panels) == 1:
            problem = f"the tables of scenarios in {panels[0].grid.file} number {len(panels)}"
            raise InputError(problem, "Use one of several, or remove this key", "block")
        panels = [panels[source.block - 1]]
    rates = {k: _choose(panels, k, wanted[k], len(wanted)) for k in wanted if not is_asset(k)}
    if not source.columns:  # The only asset is the table that is not a rate.
        panels = [p for p in panels if not any(p is rate for rate in rates.values())]
    count = len(wanted) if source.columns else 1
    chosen = {k: _choose(panels, k, wanted[k], count) for k in wanted if is_asset(k)} | rates
    first, series = next(iter(chosen.values())), {}
    for key, whole in chosen.items():
        with as_in_file(whole.grid):
            panel = _without_summaries(whole)
            series[key] = _Labelled(_scenario_names(panel), panel.periods, _paths(panel))
            _describe(panel, key, source)
    remedy = "Give every period once, with none left out"
    step = first.periods.step(first.title, remedy, "file") if first.periods else 12
    title = first.title if len(chosen) == 1 else first.grid.file
    lead = next(iter(series.values()))
    aligned = {key: _aligned(one, lead, key, source) for key, one in series.items()}
    return WrittenScenarios(aligned, title, first.periods, step, True)


def _by_asset(panel: Panel) -> list[Panel]:
    """A column in which a few words repeat says which asset each row is."""
    splits = []
    for place in panel.label_places:
        texts = panel.text(place)
        counts = Counter(text for text in texts if text and not SUMMARY.fullmatch(text))
        if counts and all(map(is_word, counts)) and min(counts.values()) > 1:
            splits.append((len(counts), place, texts, list(counts)))
    if not splits:
        return [panel]
    _, place, texts, assets = min(splits, key=lambda split: (split[0] == 1, split[0]))
    labels = [other for other in panel.label_places if other != place]
    parts = []
    for asset in assets:
        rows = [k for k, text in enumerate(texts) if text in (asset, "")]
        parts.append(replace(panel.take(rows), label_places=labels, asset=asset))
    return parts


def _names(panel: Panel) -> list[str]:
    """What the file calls a table, the most particular first."""
    titles = reversed(panel.caption.split("; "))
    return [name for name in (panel.asset, panel.grid.sheet, *titles) if name]


def _choose(panels: Sequence[Panel], key: str, header: str, wanted: int) -> Panel:
    for spelling in (tidy, str.casefold, bare_name):
        found = [p for p in panels if header and spelling(header) in map(spelling, _names(p))]
        if len(found) == 1:
            return found[0]
    if len(panels) == 1 and wanted == 1 and not (header and panels[0].asset):
        return panels[0]
    file = panels[0].grid.file
    counts = Counter(name for panel in panels for name in _names(panel))
    names = [next((n for n in _names(panel) if counts[n] == 1), "") for panel in panels]
    if len(panels) == 1 and wanted > 1:
        problem = f"{panels[0].title} is a wide table of one series"
        remedy = "Name one asset; or give each a sheet, name those in columns, and set no sheet"
        raise InputError(problem, remedy, key, header or None)
    if not all(names):
        problem = f"{file} has {len(panels)} tables of scenarios"
        remedy = "Write each asset's name above its table, or set block = 1 for the top one alone"
        raise InputError(problem, remedy, "block")
    if header:
        problem = f"no one sheet or table of {file} has this name"
        raise InputError(problem, suggest(header, names), key, header)
    listed = " or ".join(map(show, names[:_MOST_LISTED]))
    remedy = f"Name the one for each asset, as in columns = {show({ONLY_ASSET: names[0]})}"
    raise InputError(f"{file} has several tables of scenarios: {listed}", remedy, "columns")


def _without_summaries(panel: Panel) -> Panel:
    """A mean under the scenarios is not one of them, whether or not it is labelled."""
    grid, places = panel.grid, panel.left_places
    labels = {row: [tidy(grid.cell(row, place)) for place in places] for row in panel.rows}
    summaries = [row for row in panel.rows if any(map(SUMMARY.fullmatch, labels[row]))]
    rest = [row for row in panel.rows if row not in summaries]
    odd = []
    if places and rest:
        usual = r"[\d,. ]+" if labels[rest[0]][0].isdecimal() else ".+"
        while len(rest) > 2 and not re.fullmatch(usual, labels[rest[-1]][0]):
            odd.append(rest.pop())
    if summaries:
        note(f"Left out as summaries: {spell_rows(grid, summaries)} of {panel.title}.")
    if odd:
        remark = f"Left out {spell_rows(grid, odd)} of {panel.title}, for want of a label"
        warn("row-left-out", f"{remark} like the others'. Give one to any that is a scenario.")
    if len(rest) < 2:
        raise InputError(f"{panel.title} has fewer than two scenarios", "Give more", "file")
    return replace(panel, rows=rest)


def _scenario_names(panel: Panel) -> list[str] | None:
    if not (columns := [panel.text(place) for place in panel.left_places]):
        return None
    if unique := [texts for texts in columns if len(set(texts)) == len(texts)]:
        return unique[0]
    name = Counter(columns[0]).most_common(1)[0][0]
    raise InputError(
        f"{panel.title} gives scenario {show(name)} more than once",
        "Give each scenario one row. If a row is one year of a scenario, head the columns "
        "Scenario, Year and each asset's name",
        "file",
    )


def _paths(panel: Panel) -> Paths:
    values = np.column_stack([panel.needed_numbers(place) for place in panel.period_places])
    for row, column in np.argwhere(np.isnan(values)):
        problem = f"{panel.row_name(row)} has no value in column {panel.period_places[column] + 1}"
        raise InputError(problem, "Give every scenario a value for every period", "file")
    signs = np.array([panel.has_percent_signs(place) for place in panel.period_places])
    if signs.any() and values[:, ~signs].any():
        problem = f"only some columns of {panel.title} have percent signs"
        raise InputError(problem, "Write them all the same way", "file")
    if panel.periods:
        _, order, counts = np.unique(panel.periods.months, return_index=True, return_counts=True)
        if counts.max() > 1:
            label = panel.periods.labels[order[counts.argmax()]]
            problem = f"{panel.title} has more than one column for {label}"
            raise InputError(problem, "Give each asset a sheet, or rows, of its own", "file")
        values = values[:, order]
    subject = f"{show(panel.asset)} of {panel.title}" if panel.asset else panel.title
    top = panel.header_row
    over = [tidy(panel.grid.cell(top, k)) for k in (0, panel.period_places[-1]) if top >= 0]
    heading = " ".join([panel.asset or "", panel.grid.sheet or "", *over])
    has_signs, is_book = bool(signs.any()), panel.grid.sheet is not None
    return Paths(values, subject, heading, has_signs, is_book, panel.caption, has_own_title=True)


def _describe(panel: Panel, key: str, source: ScenarioFile) -> None:
    places = panel.period_places
    note(
        f"Read {key.partition('.')[2] or 'short_rate'} from "
        f"{spell_rows(panel.grid, panel.rows)} of {panel.title}: a row for each scenario, and its "
        f"periods in columns {places[0] + 1} to {places[-1] + 1}.",
        *panel.notes,
    )
    for place in panel.label_places:
        header = panel.headers[place]
        warn_of_weights(panel, place)
        could_be_returns = any(re.search(r"\d[.,]\d*[1-9]|%", text) for text in panel.text(place))
        if (place > places[0] or could_be_returns) and not is_weight(header):
            remark = f"Column {show(header)} of {panel.title} names no period, and was left out."
            if SUMMARY.fullmatch(header):
                note(remark)
            else:
                warn("unused-column", remark)
    is_bare = panel.periods is None and not panel.label_places
    if is_bare and len(panel) < len(places) and not source.scenarios_in:
        warning = (
            f"{panel.title} has no labels, and was read as {len(panel)} scenarios of {len(places)} "
            'periods. Set scenarios_in = "rows" to confirm, or "columns" if it is the other way.'
        )
        warn("scenario-layout", warning)


def _aligned(own: _Labelled, lead: _Labelled, key: str, source: ScenarioFile) -> Paths:
    """Return a series with its scenarios in the order of the first, since they move together."""
    paths, shape = own.paths, lead.paths.values.shape
    labels = [[p.labels[k] for k in np.argsort(p.months)] for p in (lead.periods, own.periods) if p]
    scenarios, count = paths.values.shape
    if not is_asset(key) and source.values != "prices" and count == shape[1] + 1:
        count -= 1  # A rate may be given at both ends.
        if len(labels) == 2:
            paths = replace(paths, starts_earlier=labels[0] == labels[1][1:])
            labels[1] = labels[1][1:] if paths.starts_earlier else labels[1][:-1]
    names = [set(one.scenarios) for one in (lead, own) if one.scenarios]
    if (scenarios, count) != shape or names[:1] != names[-1:] or labels[:1] != labels[-1:]:
        problem = f"{paths.subject} has other scenarios or periods than {lead.paths.subject}"
        raise InputError(problem, "Give every series the same ones", key)
    if not (own.scenarios and lead.scenarios):
        return paths
    row_of = {name: row for row, name in enumerate(own.scenarios)}
    return replace(paths, values=paths.values[[row_of[name] for name in lead.scenarios]])
