"""A result as tables of data, at full precision, for CSV files and the workbook.

The tables follow from the shape of the result's JSON, so a new entry there needs no code here.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

import numpy as np

from ...engines.core import Progress, silent
from ...optim.answers import Record, are_records, in_released_order, leaves
from ...studies import StudyResult, Sweep
from ...studies.running import outline
from ..prose import RULE_TABLES, is_long, mix_at, report_lines, value_of

Block = Sequence[Sequence[Any]]
"""Some rows of a table, by column. None stands for a value that is missing or infinite."""

_ROWS_AT_ONCE, _PROGRESS_ABOVE = 2000, 5000
_SENTENCE_LISTS = {"warnings": "warning", "notes": "note"}
_MOST_TABLE_COLUMNS = 60
_IN_SUMMARY = ("objective",)


class _TableColumns:
    """Where the rows' policies have long tables, only the numbers that differ get columns."""

    def __init__(self) -> None:
        self._values: dict[str, set[Any]] = {}

    def read(self, cells: Mapping[str, Sequence[Any]]) -> None:
        for name, column in cells.items():
            if "." in name and name.partition(".")[0] in RULE_TABLES:
                seen = self._values.setdefault(name, set())
                if len(seen) < 2:
                    seen.update(cell for cell in column if cell is not None)

    def worth_showing(self, names: Iterable[str]) -> list[str]:
        fixed = {name for name, seen in self._values.items() if len(seen) < 2}
        are_few = len(self._values) <= _MOST_TABLE_COLUMNS
        return in_released_order(name for name in names if are_few or name not in fixed)


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    size: int
    blocks: Callable[[], Iterable[Block]]
    """Gives the rows afresh each time, since a sweep's are too many to keep in memory."""
    money: str = ""
    """A sentence on the money that its amounts are in."""

    @classmethod
    def of(cls, name: str, lines: Iterable[Record]) -> "Sheet":
        kept = list(lines)
        cells = _by_column(kept)
        tables = _TableColumns()
        tables.read(cells)
        columns = tables.worth_showing(cells)
        return cls(name, columns, len(kept), lambda: [[cells[column] for column in columns]])

    @property
    def file_name(self) -> str:
        return f"{self.name}.csv"


def counted(blocks: Iterable[Block], work: str, total: int, progress: Progress) -> Iterator[Block]:
    done = 0
    for block in blocks:
        yield block
        done += len(block[0])
        if total > _PROGRESS_ABOVE:
            progress(work, done, total)


def sheets_of(result: StudyResult, scratch: IO[bytes], progress: Progress = silent) -> list[Sheet]:
    """The summary, then a table for each part of the result that has one.

    A sweep's table is kept in ``scratch``, which must stay open while the sheets are in use.
    """
    record = outline(result)
    summary: dict[str, Any] = {}
    sheets = []
    for key, value in record.items():
        if key == "rows" and isinstance(result.answer, Sweep):
            sheets.append(_sweep(result.answer, scratch, progress))
        elif key == "rows" and "objectives" in record:
            sheets.append(Sheet.of("frontier", _lines(value)))
        else:
            sheets += _OWN_LAYOUT.get(key, _by_shape)(key, value, summary)
    sheets.insert(0, Sheet.of("summary", _pairs(summary)))
    return [sheet for sheet in sheets if sheet.columns]


def _by_column(lines: Sequence[Record]) -> dict[str, Sequence[Any]]:
    names: dict[str, Any] = {}
    for line in lines:
        names.update(line)
    return {name: [line.get(name) for line in lines] for name in names}


def _sweep(sweep: Sweep, scratch: IO[bytes], progress: Progress) -> Sheet:
    """Each row is parsed once. Its cells wait on disk, as the last row may still add a column."""

    def all_lines() -> Iterator[Record]:
        total = len(sweep.rows)
        for done, row in enumerate(sweep.rows, 1):
            yield from report_lines(row)
            if total > _PROGRESS_ABOVE and (done % _ROWS_AT_ONCE == 0 or done == total):
                progress("Laying out the rows", done, total)

    names: dict[str, None] = {}
    places_and_sizes, tables = [], _TableColumns()
    waiting = all_lines()
    while lines := list(islice(waiting, _ROWS_AT_ONCE)):
        cells = _by_column(lines)
        names |= dict.fromkeys(cells)
        tables.read(cells)
        places_and_sizes.append((scratch.tell(), len(lines)))
        pickle.dump(cells, scratch)
    columns = tables.worth_showing(names)

    def blocks() -> Iterator[Block]:
        for place, size in places_and_sizes:
            scratch.seek(place)
            cells, missing = pickle.load(scratch), [None] * size
            yield [cells.get(column, missing) for column in columns]

    return Sheet("sweep", columns, sum(size for _, size in places_and_sizes), blocks)


def _lines(records: Iterable[Record]) -> Iterator[Record]:
    for record in records:
        if {"status", "warnings"} <= record.keys():
            yield from report_lines(record)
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
        if are_records(list(value.values())):
            return [Sheet.of(key, _named(value))]
        return [Sheet.of(key, _pairs(value))]
    summary[key] = value
    return []


def _settings(key: str, table: Record, summary: dict[str, Any]) -> list[Sheet]:
    return [Sheet.of(key, _pairs(_less_long_tables(table)))]


def _less_long_tables(record: Record) -> dict[str, Any]:
    """Each long table of a rule gives way to its size."""
    kept = dict(record)
    for name, value in record.items():
        if isinstance(value, Mapping):
            is_table = name in RULE_TABLES and "funded_ratio" in value and is_long(value)
            kept[name] = value_of(name, value) if is_table else _less_long_tables(value)
    return kept


def _policy(key: str, policy: Record, summary: dict[str, Any]) -> list[Sheet]:
    sheets = _settings(key, policy, summary)
    for name in RULE_TABLES:
        if name in policy and is_long(policy[name]):
            sheets.append(Sheet.of(f"policy_{name}", _points({name: policy[name]})))
    return sheets


def _points(policy: Record) -> Iterator[dict[str, Any]]:
    """A line for each state and funded ratio. A table and a glide path must share their points."""
    axes = policy.get("table") or policy["glide_path"]
    ratios = axes["funded_ratio"]
    for row, state in enumerate(axes.get("state", [None])):
        columns = {} if state is None else {"state": [state] * len(ratios)}
        columns["funded_ratio"] = ratios
        if "table" in policy:
            columns["contribution"] = np.atleast_2d(axes["contribution"])[row].tolist()
        for name, weights in mix_at(policy, row, np.array(ratios)).items():
            columns[f"weights.{name}"] = weights.tolist()
        yield from (
            dict(zip(columns, one, strict=True)) for one in zip(*columns.values(), strict=True)
        )


def _any_rule(key: str, rule: Record, summary: dict[str, Any]) -> list[Sheet]:
    left_out = ("policy", "warnings", "warning_codes")
    figures = {
        name: one for name, one in rule.items() if one not in (None, {}) and name not in left_out
    }
    lines = list(_points(rule["policy"])) if rule["policy"] else []
    if rule["given"]:
        figures["given"] = {"metrics": rule["given"]["metrics"]}
        if given := rule["given"].get("policy"):
            for line, other in zip(lines, _points(given), strict=True):
                line |= {
                    f"given.{n}": v for n, v in other.items() if n not in ("state", "funded_ratio")
                }
    return [Sheet.of(key, _pairs(figures)), Sheet.of("best_rule", lines)]


def _intervals(key: str, spans: Sequence[Sequence[float]], summary: dict[str, Any]) -> list[Sheet]:
    return [Sheet.of(key, ({"low": low, "high": high} for low, high in spans))]


def _with_ends(record: Record) -> dict[str, Any]:
    """Each interval as two numbers."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, list):
            flat[f"{name}.low"], flat[f"{name}.high"] = value
        else:
            flat[name] = value
    return flat


def _band(key: str, band: Record, summary: dict[str, Any]) -> list[Sheet]:
    return [Sheet.of(key, _pairs(_with_ends(band)))]


def _current(key: str, current: Record, summary: dict[str, Any]) -> list[Sheet]:
    summary[key] = {"efficient": current["efficient"]}
    today = next(report_lines(current))
    better = next(report_lines(current["better"])) if current["better"] else {}
    shares = {name: change["share"] for name, change in current["changes"].items()}
    for name, change in current["changes"].items():
        today[name], better[name] = change["current"], change["better"]
    lines, tables = [], _TableColumns()
    tables.read(_by_column([today, better]))
    for name in tables.worth_showing(today | better):
        line = {"name": name, "current": today.get(name)}
        if better:
            line |= {"better": better.get(name), "change_share": shares.get(name)}
        lines.append(line)
    return [Sheet.of(key, lines)]


def _policies(key: str, policies: Record, summary: dict[str, Any]) -> list[Sheet]:
    years = (
        {"name": name, **year} for name, own in policies.items() for year in own.get("years", ())
    )
    return [Sheet.of(key, _named(policies)), Sheet.of("policies_years", years)]


def _headline(key: str, headline: Record, summary: dict[str, Any]) -> list[Sheet]:
    figures = dict(headline)
    compared = figures.pop("compared", {})
    lines = (
        {"policy": policy, "name": name, **figure}
        for part in ("leading", "metrics")
        for policy, own in compared.get(part, {}).items()
        for name, figure in own.items()
    )
    return [Sheet.of(key, _pairs(figures)), Sheet.of("side_by_side", lines)]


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
    summary[key] = rest
    if sobol:
        summary["sobol"] = sobol
    return [Sheet.of(key, effects), Sheet.of("sobol", map(_with_ends, indices))]


def _uncertainty(key: str, uncertainty: Record, summary: dict[str, Any]) -> list[Sheet]:
    summary[key] = {name: value for name, value in uncertainty.items() if name != "intervals"}
    return [Sheet.of(key, _named(uncertainty["intervals"]))]


def _stress(key: str, paths: Record, summary: dict[str, Any]) -> list[Sheet]:
    lines, by_scenario = [], []
    for name, path in paths.items():
        lines += _ledger_lines({"path": name}, path)
        for scenario, own in path.get("scenarios", {}).items():
            by_scenario += _ledger_lines({"path": name, "scenario": scenario}, own)
    assumed = [
        {"path": n, "assumes": one["assumes"]} for n, one in paths.items() if "assumes" in one
    ]
    return [
        Sheet.of(key, lines),
        Sheet.of("stress_scenarios", by_scenario),
        Sheet.of("stress_assumptions", assumed),
    ]


def _ledger_lines(labels: Record, path: Record) -> list[dict[str, Any]]:
    runs = {"proposed": path, "current": path.get("current", {"years": ()})}
    runs |= {f"policies.{name}": run for name, run in path.get("policies", {}).items()}
    return [
        {**labels, "policy": policy, **year}
        for policy, run in runs.items()
        for year in run["years"]
    ]


def _hedge(key: str, hedge: Record, summary: dict[str, Any]) -> list[Sheet]:
    figures = {name: value for name, value in hedge.items() if value not in (None, [], {})}
    flows = figures.pop("cash_flows")
    curve = figures.pop("curve", ())
    column = "smooth_profile" if hedge["is_profile"] else "cash_flow"
    return [
        Sheet.of(key, _pairs(figures)),
        Sheet.of("hedge_curve", _lines(curve)),
        Sheet.of("cash_flows", ({"year": year, column: flow} for year, flow in enumerate(flows))),
    ]


def _standards(key: str, standards: Record, summary: dict[str, Any]) -> list[Sheet]:
    today = standards.get("current")
    figures = [
        {"name": name, "value": standards[name]}
        for name in standards
        if name not in ("bases", "current", "policies")
    ]
    if today:
        figures = [line | {"current": today.get(line["name"])} for line in figures]
    for name, own in standards.get("policies", {}).items():
        figures = [line | {f"policies.{name}": own.get(line["name"])} for line in figures]
    bases = []
    for base in standards["bases"]:
        for year, balance in enumerate(base["balances"]):
            line = {"base": base["name"], "year": year}
            if base["first_year"]:
                line["calendar_year"] = base["first_year"] + year
            bases.append(line | {"balance": balance, "payment": base["payments"][year]})
    return [Sheet.of(key, figures), Sheet.of("base_schedules", bases)]


_OWN_LAYOUT: dict[str, Callable[[str, Any, dict[str, Any]], list[Sheet]]] = {
    "stress": _stress,
    "hedge": _hedge,
    "standards": _standards,
    "uncertainty": _uncertainty,
    "current": _current,
    "policies": _policies,
    "headline": _headline,
    "efficient_spread_periods": _intervals,
    "policy": _policy,
    "any_rule": _any_rule,
    "rate_gain_band": _band,
    "region": _region,
    "sensitivity": _sensitivity,
    "study": _settings,
}
