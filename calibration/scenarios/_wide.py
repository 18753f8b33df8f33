"""Scenarios in wide tables: one for each asset, on its own sheet or in its own rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import Array, show, suggest
from ..tables import as_in_file, bare_name, is_word, narrow_tables, note, spell_rows, tidy, warn
from ._file import ONLY_ASSET, Paths, ScenarioFile, WrittenScenarios, is_asset, named_series
from ._long import is_weight, warn_of_weights
from ._panels import SUMMARY, Panel

_MOST_LISTED = 10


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
    rates = {
        k: _choose(panels, k, text, len(wanted)) for k, text in wanted.items() if not is_asset(k)
    }
    assets = {key: header for key, header in wanted.items() if is_asset(key)}
    if not source.columns:  # The only asset is the table that is not a rate.
        panels = [p for p in panels if not any(p is rate for rate in rates.values())]
    count = len(wanted) if source.columns else 1
    chosen = {key: _choose(panels, key, header, count) for key, header in assets.items()} | rates
    series, names = {}, {}
    for key, whole in chosen.items():
        with as_in_file(whole.grid):
            panel = _without_summaries(whole)
            names[key] = _scenario_names(panel)
            series[key] = _paths(panel)
            _describe(panel, key, source)
    first = next(iter(chosen.values()))
    remedy = "Give every period once, with none left out"
    step = first.periods.step(first.title, remedy, "file") if first.periods else 12
    title = first.title if len(chosen) == 1 else first.grid.file
    aligned = _aligned(series, names, chosen, source)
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
        remedy = (
            "Name one asset; or give each a sheet, name the sheets in columns, and set no sheet"
        )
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
    grid = panel.grid
    places = [place for place in panel.label_places if place < panel.period_places[0]]
    labels = {row: [tidy(grid.cell(row, place)) for place in places] for row in panel.rows}
    summaries = [row for row in panel.rows if any(map(SUMMARY.fullmatch, labels[row]))]
    rest = [row for row in panel.rows if row not in summaries]
    odd = []
    if places and rest:
        is_numbered = labels[rest[0]][0].isdecimal()
        while len(rest) > 2 and _is_odd_label(labels[rest[-1]][0], is_numbered):
            odd.append(rest.pop())
    if summaries:
        note(f"Left out as summaries: {spell_rows(grid, summaries)} of {panel.title}.")
    if odd:
        warning = (
            f"Left out {spell_rows(grid, odd)} of {panel.title}, for want of a label like the "
            "other scenarios'. Give one to any that is a scenario."
        )
        warn("row-left-out", warning)
    if len(rest) < 2:
        raise InputError(f"{panel.title} has fewer than two scenarios", "Give more", "file")
    return replace(panel, rows=rest)


def _is_odd_label(label: str, is_numbered: bool) -> bool:
    return not label or (is_numbered and not re.fullmatch(r"[\d,. ]+", label))


def _scenario_names(panel: Panel) -> list[str] | None:
    places = [place for place in panel.label_places if place < panel.period_places[0]]
    if not places:
        return None
    columns = [panel.text(place) for place in places]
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
    values: Array = np.column_stack([panel.needed_numbers(place) for place in panel.period_places])
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        problem = f"{panel.row_name(row)} has no value in column {panel.period_places[column] + 1}"
        raise InputError(problem, "Give every scenario a value for every period", "file")
    signs = np.array([panel.has_percent_signs(place) for place in panel.period_places])
    if signs.any() and values[:, ~signs].any():
        problem = f"only some columns of {panel.title} have percent signs"
        raise InputError(problem, "Write them all the same way", "file")
    subject = panel.title
    if panel.asset:
        subject = f"{show(panel.asset)} of {subject}"
    top = panel.header_row
    over = [tidy(panel.grid.cell(top, k)) for k in (0, panel.period_places[-1]) if top >= 0]
    heading = " ".join([panel.asset or "", panel.grid.sheet or "", *over])
    is_workbook = panel.grid.sheet is not None
    values = _earliest_first(panel, values)
    return Paths(values, subject, heading, bool(signs.any()), is_workbook, panel.caption, True)


def _earliest_first(panel: Panel, values: Array) -> Array:
    if panel.periods is None:
        return values
    months = panel.periods.months
    if len(set(months)) < len(months):
        label = panel.periods.labels[int((months == Counter(months).most_common(1)[0][0]).argmax())]
        problem = f"{panel.title} has more than one column for {label}"
        raise InputError(problem, "Give each asset a sheet or a block of rows of its own", "file")
    return values[:, np.argsort(months)]


def _describe(panel: Panel, key: str, source: ScenarioFile) -> None:
    places = panel.period_places
    note(
        f"Read {key.partition('.')[2] or 'short_rate'} from "
        f"{spell_rows(panel.grid, panel.rows)} of {panel.title}: a row for each scenario, and its "
        f"periods in columns {places[0] + 1} to {places[-1] + 1}.",
        *panel.notes,
    )
    headers = panel.headers
    for place in panel.label_places:
        warn_of_weights(panel, place)
        could_be_returns = any(re.search(r"\d[.,]\d*[1-9]|%", text) for text in panel.text(place))
        if (place > places[0] or could_be_returns) and not is_weight(headers[place]):
            remark = (
                f"Column {show(headers[place])} of {panel.title} names no period, and was left out."
            )
            if SUMMARY.fullmatch(headers[place]):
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


def _aligned(
    series: dict[str, Paths],
    names: dict[str, list[str] | None],
    panels: dict[str, Panel],
    source: ScenarioFile,
) -> dict[str, Paths]:
    """Every series with its scenarios in the order of the first, since they move together."""
    lead = next(iter(series))
    first, order = series[lead], names[lead]
    aligned = {}
    for key in series:
        paths, own = series[key], names[key]
        periods = [panels[one].periods for one in (lead, key)]
        labels = [[one.labels[k] for k in np.argsort(one.months)] for one in periods if one]
        scenarios, count = paths.values.shape
        may_be_longer = not is_asset(key) and source.values != "prices"
        if may_be_longer and count == first.values.shape[1] + 1:  # It has both ends.
            count -= 1
            if len(labels) == 2:
                paths = replace(paths, starts_earlier=labels[0] == labels[1][1:])
                labels[1] = labels[1][1:] if paths.starts_earlier else labels[1][:-1]
        if (
            (scenarios, count) != first.values.shape
            or (own and order and set(own) != set(order))
            or (len(labels) == 2 and labels[0] != labels[1])
        ):
            problem = f"{paths.subject} has other scenarios or periods than {first.subject}"
            raise InputError(problem, "Give every series the same ones", key)
        aligned[key] = paths
        if own and order:
            row_of = {name: row for row, name in enumerate(own)}
            aligned[key] = replace(paths, values=paths.values[[row_of[name] for name in order]])
    return aligned
