"""The study that was run, and what was read for it, as tables for the page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...models import Asset
from ...models.values import has_own_ends, key_in_study, keys_of
from ...objectives.sums import metric_named
from ...optim.answers import Record, are_records, leaves
from ...studies import Sweep
from ...studies.sweep import linked
from ..prose import RULE_TABLES, Table, is_long, label, number, percent, value_of

_MOST_LISTED = 12
_MOST_NUMBERS = 24
_MOST_LINES = 12
_MOST_ROWS = 60
_NOT_ASSUMPTIONS = ("title", "format", "risk_axes", "report")
_HEADINGS = {
    "returns": "Investment returns",
    "policy": "The policy, and what was left open",
    "optimize": "The aim",
    "stress": "Stress paths",
    "current": "Today's policy",
    "liability_change": "Revisions of the liability",
    "sweep": "Swept values",
    "any_rule": "Bounds on the best rule",
}
_WORDS = {
    "money": "Amounts are in",
    "of": "Figure tested",
    "minimize": "Make least",
    "maximize": "Make greatest",
    "first": "First year",
    "last": "Last year",
    "mean_log": "Mean log return",
    "sd_log": "Standard deviation of the log return",
}
# The keys of these tables are the user's own names, or paths into the study.
_KEYS_AS_WRITTEN = ("constants", "sweep")


def assumption_tables(record: Record, answer: object) -> list[Table]:
    study = record["study"]
    swept = [key for axis in study.get("sweep", ()) for key in linked(axis)]
    tables = []
    for name, table in study.items():
        if isinstance(table, Mapping) and name not in _NOT_ASSUMPTIONS:
            tables += _tables(name, table, swept)
        if name == "plan":
            tables.append(_what_follows(record, answer, swept))
    loose = {k: v for k, v in study.items() if not isinstance(v, Mapping)}
    tables += _tables("other", {k: v for k, v in loose.items() if k not in _NOT_ASSUMPTIONS}, swept)
    return [_shortened(table) for table in tables if table.rows]


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} lines. All are in result.json."
    return replace(table, rows=table.rows[:_MOST_ROWS], note=f"{table.note} {note}".strip())


def reading_tables(record: Record) -> list[Table]:
    def shown(key: str, value: Any) -> str:
        if key.endswith("_log"):
            return percent(value, 2)
        if value is None:
            return "-"
        return str(value)

    sample = record.get("sample")
    if not sample:
        return []
    keys = list(next(iter(sample.values())))
    rows = [(name, *(shown(key, one[key]) for key in keys)) for name, one in sample.items()]
    return [Table("Series", ("", *map(_words, keys)), rows)]


def _tables(name: str, table: Record, swept: Sequence[str]) -> list[Table]:
    rest = {k: v for k, v in table.items() if k != "subject_to"}
    apart = []
    if name == "returns" and isinstance(rest.get("assets"), Mapping):
        apart.append(_assets(rest.pop("assets"), swept))
        pairs = rest.pop("correlations", ())
        rows = [
            (f"{a} and {b}", _setting(f"returns.correlations.{k}.2", value, swept))
            for k, (a, b, value) in enumerate(pairs)
        ]
        apart.append(Table("Correlations of log returns", ("", ""), rows))
    if name == "scenarios":
        changes = [(scenario, _spelled(changed)) for scenario, changed in table.items()]
        return [Table("Scenario", ("", "What differs"), changes)]
    if name == "plan" and are_records(rest.get("bases")):
        apart.append(_bases(rest.pop("bases"), swept))
    as_written = name in _KEYS_AS_WRITTEN
    lines = [
        (key if as_written else _words(key, name), _setting(f"{name}.{key}", value, swept))
        for key, value in _settings(name, rest)
    ]
    return [Table(_HEADINGS.get(name, _words(name)), ("", ""), lines), *apart]


def _bases(bases: Sequence[Record], swept: Sequence[str]) -> Table:
    """Return a table of the bases' number and total. The workbook has the schedule of each."""
    rows = [("Number of bases", f"{len(bases):,}")]
    balances: list[Any] = [base.get("balance") for base in bases]
    if all(isinstance(balance, int | float) for balance in balances):
        rows.append(("Total balance", _spelled_number(sum(balances))))
    note = "Each is listed in result.json."
    if any(key.startswith("plan.bases") for key in swept):
        note += " The sweep changes them."
    return Table("Existing amortization bases", ("", ""), rows, note)


def _assets(assets: Record, swept: Sequence[str]) -> Table:
    if not all(isinstance(asset, Mapping) for asset in assets.values()):  # Returns to draw from.
        counts = [(name, f"{np.size(returns):,}") for name, returns in assets.items()]
        return Table("Asset", ("", "Yearly returns given"), counts)
    keys = list(dict.fromkeys(key for asset in assets.values() for key in asset))
    declared = keys_of(Asset)
    headers = [declared[key].label if key in declared else _words(key) for key in keys]
    rows = [
        (name, *(_setting(f"returns.assets.{name}.{key}", asset.get(key), swept) for key in keys))
        for name, asset in assets.items()
    ]
    return Table("Asset", ("", *headers), rows)


def _what_follows(record: Record, answer: object, swept: Sequence[str]) -> Table:
    """Return a table of the plan's other figures, unless they differ from row to row."""
    source = record
    note = ""
    if "plan" not in record:
        cells = answer.rows if isinstance(answer, Sweep) else record.get("rows", ())
        source = next((cell for cell in cells if "reason" not in cell), {})
        if source.get("rows"):
            source = source["rows"][0]
        searched = "valuation_rate" in source.get("policy", ())
        if searched or any(key.partition(".")[0] == "plan" for key in swept):
            source = {}
    elif "valuation_rate" in record.get("policy", ()):
        note = "At the discount rate that was chosen."
    if "worst_scenario" in source:
        scenario = source["worst_scenario"] or next(iter(source["scenarios"]))
        note = f"In the scenario {scenario}. {note}".strip()
    given = record["study"]["plan"]
    figures = {k: v for k, v in source.get("plan", {}).items() if k not in given and v is not None}
    rows = [(_words(key), value_of(key, value)) for key, value in figures.items()]
    return Table("What follows from the plan's figures", ("", ""), rows, note)


def _is_range(value: Any, path: str = "") -> bool:
    return (
        isinstance(value, Mapping)
        and not has_own_ends(path)
        and bool({"min", "max"} & value.keys())
        and (
            value.keys() <= {"min", "max", "count", "integer"}
            and not are_records(list(value.values()))
        )
    )


def _is_long_table(value: Any) -> bool:
    return isinstance(value, Mapping) and "funded_ratio" in value and is_long(value)


def _settings(name: str, table: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if key in RULE_TABLES and _is_long_table(value):
            yield f"{prefix}{key}", f"{value_of(key, value)}; see result.json"
        elif isinstance(value, Mapping) and value and not _is_range(value, f"{name}.{prefix}{key}"):
            inner = list(_settings(name, value, f"{prefix}{key}."))
            if len(inner) > _MOST_LINES and all(str(one)[:1].isdigit() for one in value):
                first, *_, last = value  # A table by age or by year.
                inner = [(f"{prefix}{key}", f"a table from {first} to {last}; see result.json")]
            yield from inner
        else:
            yield f"{prefix}{key}", value


def _words(key: str, table: str = "") -> str:
    if key.startswith("ranges."):
        return f"Range of {key.removeprefix('ranges.')}"
    if table == "inflation" and key.startswith("correlations."):
        return f"Correlation with {key.removeprefix('correlations.')}"
    if declared := key_in_study(f"{table}.{key}"):
        return declared.label
    if key not in _WORDS and label(key) != key:
        return label(key)
    text = _WORDS.get(key, key.replace("_", " ").replace(".", ": "))
    return text[:1].upper() + text[1:]


def _setting(path: str, value: Any, swept: Sequence[str]) -> str:
    if any(f"{path}.".startswith(f"{key}.") for key in swept):
        return "swept"
    if path.startswith("stress.") and value == {}:
        return "every assumption is met"
    if path == "plan.market" and value == {}:
        return "at market rates"
    last = path.rpartition(".")[2]
    if last == "cola" and value == {}:
        return "in line with inflation"
    if type(value) is int and (last in ("year", "seed", "first", "last") or last.endswith("_year")):
        return str(value)
    if declared := key_in_study(path.partition(", ")[0]):  # Linked keys share a unit.
        is_rate = declared.is_percentage
    else:
        is_rate = ".weights." in path or path.endswith((".funded_ratio", ".table.contribution"))
    text = _spelled(value, is_rate and not path.startswith("constants."))
    if any(key.startswith(f"{path}.") for key in swept):
        text += " (swept in part)"
    return text


def _spelled(value: Any, is_rate: bool = False) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if is_rate:
            return f"{_spelled_number(100 * value)}%"
        return _spelled_number(value)
    if _is_long_table(value):
        return value_of("table", value)
    if _is_range(value):
        return _spelled_range(value, is_rate)
    if isinstance(value, Mapping):
        pairs = [f"{key} = {_spelled(item)}" for key, item in leaves(value)]
        if len(pairs) > _MOST_LISTED:
            pairs[_MOST_LISTED:] = [f"and {len(pairs) - _MOST_LISTED:,} more"]
        return ", ".join(pairs) or "nothing"
    if isinstance(value, list):
        return _spelled_list(value, is_rate)
    if value is None:
        return "-"
    if isinstance(value, str) and metric_named(value):
        return label(value)
    return str(value)


def _spelled_number(value: float) -> str:
    if abs(value) >= 1e3:
        return number(value)
    return f"{value:,.4g}"


def _spelled_range(value: Record, is_rate: bool) -> str:
    low, high = (_spelled(value.get(end), is_rate) for end in ("min", "max"))
    if value.get("max") is None:
        text = f"at least {low}"
    elif value.get("min") is None:
        text = f"at most {high}"
    else:
        text = f"{low} to {high}"
    if "count" in value:
        text += f", {_spelled(value['count'])} values"
    if value.get("integer"):
        text += ", whole numbers"
    return text


def _size(value: Any) -> int:
    if isinstance(value, Mapping):
        return sum(map(_size, value.values()))
    return sum(map(_size, value)) if isinstance(value, list) else 1


def _spelled_list(items: list[Any], is_rate: bool) -> str:
    if len(items) > _MOST_LISTED and all(isinstance(item, int | float) for item in items):
        start = ", ".join(_spelled(item, is_rate) for item in items[:3])
        return f"{len(items):,} values: {start}, …, {_spelled(items[-1], is_rate)}"
    if any(isinstance(item, list | Mapping) for item in items) and _size(items) > _MOST_NUMBERS:
        return f"a table of {len(items):,} rows; see result.json"
    shown = []
    for item in items[:_MOST_LISTED]:
        if _is_range(item):
            shown.append(f"({_spelled(item, is_rate)})")
        elif isinstance(item, list | Mapping):
            shown.append(f"({_spelled(item)})")
        else:
            shown.append(_spelled(item, is_rate))
    text = ", ".join(shown)
    if len(items) > len(shown):
        text += f" and {len(items) - len(shown):,} more"
    return text or "none"
