"""A result as tables of data, at full precision, for CSV files and the workbook.

The tables follow from the shape of the result's JSON, so a new entry there needs no code here.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...engines.core import Progress, silent
from ...optim.answers import Record, are_records, flat_lines, leaves
from ...studies import StudyResult, Sweep
from ...studies.running import outline
from ..prose import plain

_PROGRESS_EVERY = 5000
_SENTENCE_LISTS = {"warnings": "warning", "notes": "note"}
_IN_SUMMARY = ("objective",)


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    size: int
    lines: Callable[[], Iterable[Record]]
    """Makes the lines afresh each time, since a sweep's are too many to keep."""

    @classmethod
    def of(cls, name: str, lines: Iterable[Record]) -> "Sheet":
        kept = list(lines)
        return cls(name, *_survey(kept), lambda: kept)

    @property
    def file_name(self) -> str:
        return f"{self.name}.csv"

    def rows(self) -> Iterator[list[Any]]:
        """None stands for a value that is missing or infinite."""
        return (list(map(line.get, self.columns)) for line in self.lines())


def cell_text(value: object) -> str:
    """A cell that is not a number, on one line. A list or a table is written as JSON."""
    return plain(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def counted(items: Iterable[Any], work: str, total: int, progress: Progress) -> Iterator[Any]:
    for done, item in enumerate(items, 1):
        yield item
        if total > _PROGRESS_EVERY and (done % _PROGRESS_EVERY == 0 or done == total):
            progress(work, done, total)


def sheets_of(result: StudyResult, progress: Progress = silent) -> list[Sheet]:
    """The summary, then a table for each part of the result that has one."""
    record = outline(result)
    summary: dict[str, Any] = {}
    sheets = []
    for key, value in record.items():
        if key == "rows" and isinstance(result.answer, Sweep):
            sheets.append(_sweep(result.answer, progress))
        elif key == "rows" and "objectives" in record:
            sheets.append(Sheet.of("frontier", _lines(value)))
        else:
            sheets += _OWN_LAYOUT.get(key, _by_shape)(key, value, summary)
    sheets.insert(0, Sheet.of("summary", _pairs(summary)))
    return [sheet for sheet in sheets if sheet.size]


def _survey(lines: Iterable[Record]) -> tuple[list[str], int]:
    seen: dict[str, Any] = {}
    size = 0
    for line in lines:
        seen.update(line)
        size += 1
    return sorted(seen, key=lambda name: name == "warnings"), size


def _sweep(sweep: Sweep, progress: Progress) -> Sheet:
    def lines(rows: Iterable[Record]) -> Iterator[Record]:
        return (line for row in rows for line in flat_lines(row))

    surveyed = lines(counted(sweep.rows, "Laying out the rows", len(sweep.rows), progress))
    return Sheet("sweep", *_survey(surveyed), lambda: lines(sweep.rows))


def _lines(records: Iterable[Record]) -> Iterator[Record]:
    for record in records:
        if {"status", "warnings"} <= record.keys():
            yield from flat_lines(record)
        else:
            yield dict(leaves(record))


def _pairs(record: Record) -> list[Record]:
    return [{"name": name, "value": value} for name, value in leaves(record)]


def _named(records: Mapping[str, Record]) -> list[Record]:
    return [{"name": name, **line} for name, one in records.items() for line in _lines([one])]


def _by_shape(key: str, value: Any, summary: dict[str, Any]) -> list[Sheet]:
    """A list of records or a table makes a sheet. Anything else joins the summary."""
    if value in ([], {}):
        return []
    if key in _SENTENCE_LISTS:
        return [Sheet.of(key, ({_SENTENCE_LISTS[key]: text} for text in value))]
    if are_records(value):
        return [Sheet.of(key, _lines(value))]
    if isinstance(value, Mapping) and key not in _IN_SUMMARY:
        return [Sheet.of(key, _named(value) if are_records([*value.values()]) else _pairs(value))]
    summary[key] = value
    return []


def _settings(key: str, table: Record, summary: dict[str, Any]) -> list[Sheet]:
    return [Sheet.of(key, _pairs(table))]


def _intervals(key: str, spans: Sequence[Sequence[float]], summary: dict[str, Any]) -> list[Sheet]:
    return [Sheet.of(key, ({"low": low, "high": high} for low, high in spans))]


def _with_ends(record: Record) -> dict[str, Any]:
    """Each interval as two numbers."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        is_interval = isinstance(value, list)
        flat |= (
            {f"{name}.low": value[0], f"{name}.high": value[1]} if is_interval else {name: value}
        )
    return flat


def _band(key: str, band: Record, summary: dict[str, Any]) -> list[Sheet]:
    return [Sheet.of(key, _pairs(_with_ends(band)))]


def _current(key: str, current: Record, summary: dict[str, Any]) -> list[Sheet]:
    summary[key] = {"efficient": current["efficient"]}
    today = next(flat_lines(current))
    better = next(flat_lines(current["better"])) if current["better"] else {}
    shares = {name: change["share"] for name, change in current["changes"].items()}
    for name, change in current["changes"].items():
        today[name], better[name] = change["current"], change["better"]
    lines = (
        {"name": name, "current": today.get(name)}
        | ({"better": better.get(name), "change_share": shares.get(name)} if better else {})
        for name in sorted(today | better, key=lambda name: name == "warnings")
    )
    return [Sheet.of(key, lines)]


def _region(key: str, region: Record, summary: dict[str, Any]) -> list[Sheet]:
    summary[key] = {"share_feasible": region["share_feasible"], **dict(leaves(region["held"]))}
    across, up = region["over"]
    lines = (
        {across: x, up: y, "feasible": feasible}
        for y, row in zip(region["y"], region["feasible"], strict=True)
        for x, feasible in zip(region["x"], row, strict=True)
    )
    return [Sheet.of(key, lines)]


def _sensitivity(key: str, sensitivity: Record, summary: dict[str, Any]) -> list[Sheet]:
    rest = dict(sensitivity)
    effects, sobol = rest.pop("effects"), dict(rest.pop("sobol") or {})
    indices = sobol.pop("indices", [])
    summary |= {key: rest} | ({"sobol": sobol} if sobol else {})
    return [Sheet.of(key, effects), Sheet.of("sobol", map(_with_ends, indices))]


def _uncertainty(key: str, uncertainty: Record, summary: dict[str, Any]) -> list[Sheet]:
    summary[key] = {name: value for name, value in uncertainty.items() if name != "intervals"}
    return [Sheet.of(key, _named(uncertainty["intervals"]))]


_OWN_LAYOUT: dict[str, Callable[[str, Any, dict[str, Any]], list[Sheet]]] = {
    "uncertainty": _uncertainty,
    "current": _current,
    "efficient_spread_periods": _intervals,
    "policy": _settings,
    "rate_gain_band": _band,
    "region": _region,
    "sensitivity": _sensitivity,
    "study": _settings,
}
