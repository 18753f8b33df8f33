"""How results show themselves in a notebook: their JSON, as tables."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from ._records import are_records, leaves

_MOST_ROWS, _MOST_ITEMS = 31, 100
_FIRST = (
    "title",
    "status",
    "warnings",
    "objective",
    "contributions",
    "policy",
    "metrics",
    "constraints",
    "rows",
)
_HIDDEN = ("format", "version", "study", "feasible", "stable", "excesses", "warning_codes")


class Displayed(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    def _repr_html_(self) -> str:
        return as_html(self.to_dict())


def as_html(record: Mapping[str, Any]) -> str:
    # The classes keep a notebook from taking a user's $x$ for mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{_sections(record)}</div>'


def _sections(record: Mapping[str, Any]) -> str:
    parts = []
    for key in dict.fromkeys([*(key for key in _FIRST if key in record), *record]):
        value, name = record[key], escape(key.replace("_", " ").capitalize())
        if key in _HIDDEN or value is None or (isinstance(value, Sequence | Mapping) and not value):
            continue
        if key in ("warnings", "notes"):
            items = "".join(f"<li>{escape(text)}</li>" for text in value)
            parts.append(f"<p><b>{name}</b></p><ul>{items}</ul>")
        # A sweep's rows are parsed as they are read, so they are not looked through.
        elif isinstance(value, Mapping) or key == "rows" or are_records(value):
            opened = ' open=""' if key in _FIRST else ""
            parts.append(
                f"<details{opened}><summary><b>{name}</b></summary>{_body(value)}</details>"
            )
        else:
            parts.append(f"<p><b>{name}:</b> {_cell(value)}</p>")
    return "".join(parts)


def _body(value: Any) -> str:
    if not isinstance(value, Mapping):
        return _records(value)
    if any(are_records(inner) or key in _HIDDEN for key, inner in leaves(value)):
        return _sections(value)
    return _table([], [[key, inner] for key, inner in leaves(value)])


def _records(records: Sequence[Mapping[str, Any]]) -> str:
    lines = []
    for record in records[:_MOST_ROWS]:
        if "policy" in record:  # A whole result, of which a line has room for the heart.
            at, policy, metrics = (record.get(key, {}) for key in ("at", "policy", "metrics"))
            record = {**at, "status": record["status"], **policy, **metrics}
        lines.append(dict(leaves(record)))
    columns = list(dict.fromkeys(key for line in lines for key in line))
    table = _table(columns, [[line.get(key, "") for key in columns] for line in lines])
    html = f'<div style="overflow-x: auto">{table}</div>'
    if len(records) > _MOST_ROWS:
        html += f"<p>The first {_MOST_ROWS} of {len(records):,}.</p>"
    return html


def _table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(f"<tr>{''.join(f'<td>{_cell(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(value: object) -> str:
    if isinstance(value, list | tuple):
        if are_records(value):
            return "…"
        cells = [_cell(item) for item in value[:_MOST_ITEMS]]
        if len(value) > _MOST_ITEMS:
            cells.append("…")
        return f"[{', '.join(cells)}]"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return "–" if value is None else escape(str(value))
