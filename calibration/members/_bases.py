"""A valuation's amortization bases, from its own table."""

import json
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Any, Self

from pydantic import Field, model_validator

from ...models import AmortizationBase, InputError
from ...models.values import Caution, Number, show, suggest
from ..tables import (
    Cell,
    Grid,
    Table,
    TableFile,
    choose_block,
    find_tables,
    is_figure,
    is_word,
    matching_columns,
    parse_number,
    read_grids,
    rows_stacked_on,
    spell_rows,
    tidy,
    what_was_read,
)

_NEEDED = ("balance", "years")
_RAMPS = ("ramp_up", "ramp_down", "payments_made")
_KEYS = (*_NEEDED, "name", "payment", *_RAMPS)

# A header stands for the first of these that it matches: "Payments remaining" are years.
_USUAL_HEADERS = {
    "payments_made": r"^payments made$",
    "ramp_up": r"^ramp ?up( years| period)?$",
    "ramp_down": r"^ramp ?down( years| period)?$",
    "years": r"^(?=.*\b(remaining|left)\b).*\b(years?|yrs|period|payments|term)\b|^years[ \d]*$",
    "balance": r"\bbalances?\b|\b(outstanding|unamorti[sz]ed|remaining) (amount|base|ua?al)\b",
    "payment": r"\b(payment|install?ment)s?\b|\bamorti[sz]ation (amount|charge)\b",
    "name": r"\b(description|reason|source)\b|^(base )?(name|type)( of base)?$|^base$",
}
_NOT_TODAYS = re.compile(
    r"\b(original|initial|prior|previous|last|next|projected|first|final|date|factor|rate|"
    r"percent|payroll|monthly|quarterly|number|change in)\b|%"
)
_LOOKS_LIKE = {
    ("payment",): re.compile(
        r"payment(?!s (made|left|remaining))|pmt|pymt|install?ment|contribution|charge|"
        r"(annual|yearly) am|^amorti[sz]ation[ \d]*$"
    ),
    ("ramp_up", "ramp_down"): re.compile(r"ramp|phase"),
}
_UNITS = {
    1e9: r"(?<!\d )\bbillions?\b|[$€£(] ?bn?\b",
    1e6: r"(?<!\d )\bmillions?\b|[$€£(] ?m(m|n|il)?\b|(?<![\d,])000,000",
    1e3: r"(?<!\d )\bthousands?\b|[$€£(] ?k\b|(?<![\d,.])(1,?)?000(?!,?\d)",
}
_PLAIN_MONEY = re.compile(r"[$€£]|\b(dollars|usd)\b", re.IGNORECASE)
_TITLE_ROWS = 6
_TOTAL = re.compile(r"\b(sub)?totals?\b|^sum\b", re.IGNORECASE)
_ONLY_TOTAL = re.compile(r"(grand |sub[- ]?)?(totals?|sum):?", re.IGNORECASE)
_DASH = re.compile(r"[$€£]? ?[-–—−]+")


class BasesFile(TableFile):
    """A row for each amortization base, with its balance and the years that are left.

    The figures are those of `AmortizationBase`. So where there is a ``payment``, ``years`` counts
    the payments that follow it. Amounts are in the unit of the balance column.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of ``balance``, ``years``, ``name``, ``payment``, ``ramp_up``,
            ``ramp_down`` or ``payments_made``, where it is not that name or a usual one, as
            ``{"balance": "UAL 2024"}``. An empty header says to use no column.
        schedules: For each base with a schedule of its own, its name and its payments, this
            year's first. They replace the years, payment and ramps in its row.
        more: Further bases, which follow the file's.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str] = Field(
        default_factory=dict,
        description='each header that is not found unasked, as { balance = "UAL 2024" }',
    )
    schedules: dict[str, tuple[Number, ...]] = Field(
        default_factory=dict, description="a base's name, and its payments, this year's first"
    )
    more: tuple[AmortizationBase, ...] = Field(
        default=(), description="further bases, in the unit of the file's balances"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, header in self.columns.items():
            if key not in _KEYS:
                raise InputError("unknown key", suggest(key, _KEYS), f"columns.{key}", header)
            if key in _NEEDED and not header.strip():
                raise InputError("this is empty", "Give the header", f"columns.{key}", header)
        return self


@dataclass(frozen=True)
class BasesReading:
    bases: tuple[AmortizationBase, ...]
    unit: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Row:
    index: int
    """Its place in the grid."""
    title: str
    name: str
    words: Sequence[str]
    figures: dict[str, float]
    """Only those that are filled in."""


@dataclass
class _Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def warn(self, code: str, text: str) -> None:
        self.warnings.append(Caution(code, text))


def read_bases(source: BasesFile, folder: Path = Path()) -> BasesReading:
    """Read a valuation's table of amortization bases.

    Args:
        source: Where the table is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        Each `AmortizationBase` in ``bases``, with ``notes`` and ``warnings``. ``unit`` is the unit
        that the balances' header or else the table's title states, such as 1000 for "($000)", or
        None. The amounts have not been multiplied by it.
    """
    remarks = _Remarks()
    table, balance = _find_table(source, folder)
    table = _with_all_rows(table, balance, source)
    places = _choose_columns(table, balance, source, remarks)
    unit, payment_scale = _units(table, places, remarks)
    rows = _read_rows(table, places, payment_scale)
    schedules = _match_schedules(source, rows, table)
    rows = _without_totals(rows, schedules, remarks)
    if not rows:
        raise InputError(f"{table.title} lists no bases", "Give each base a row", "file")

    bases = []
    for row in rows:
        if row.index in schedules:
            bases.append(_scheduled_base(row, schedules[row.index], remarks))
        else:
            bases.append(_base(row, rows, "payment" in places))
    if "payment" in places:
        _check_payments(table, [row for row in rows if row.index not in schedules], remarks)
    bases += source.more

    table = replace(table, rows=[row.index for row in rows])
    notes = what_was_read(table, _summary(bases, unit), *remarks.notes)
    return BasesReading(tuple(bases), unit, notes, (*table.warnings, *remarks.warnings))


def _plain(header: str) -> str:
    return " ".join(re.sub(r"[^\w%]|_", " ", header.casefold()).split())


def _meaning(header: str) -> str | None:
    words = _plain(header)
    if _NOT_TODAYS.search(words):
        return None
    return next((key for key, usual in _USUAL_HEADERS.items() if re.search(usual, words)), None)


def _fitting(key: str, headers: Mapping[int, str]) -> list[int]:
    """The columns with the key's very name; or else those with a usual header for it."""
    exact = [place for place, header in headers.items() if _plain(header) == _plain(key)]
    return exact or [place for place, header in headers.items() if _meaning(header) == key]


def _full_headers(grid: Grid, row: int, below: Sequence[int] = ()) -> dict[int, str]:
    """Each header with the lines over and under it. A line of one cell above is a title."""
    above = [
        other
        for other in reversed(rows_stacked_on(grid, row))
        if sum(cell != "" for cell in grid.rows[other]) > 1
    ]
    lines = [line for line in (*above, row, *below) if line >= 0]
    width = max((len(grid.rows[line]) for line in lines), default=0)
    return {
        place: tidy(" ".join(tidy(grid.cell(line, place)) for line in lines))
        for place in range(width)
    }


def _several(key: str, headers: Sequence[str], title: str) -> InputError:
    remedy = f"Set columns.{key} to the one that you mean"
    if key not in _NEEDED:
        remedy += ', or to "" for none'
    listed = " and ".join(map(show, headers))
    return InputError(f"in {title}, {listed} could each be the {key}", remedy, f"columns.{key}")


def _find_table(source: BasesFile, folder: Path) -> tuple[Table, int]:
    """The table, and the place of its balances."""
    named = {key: header for key, header in source.columns.items() if header.strip()}
    values = [value for value in source.where.values() if isinstance(value, str)]
    expected = [*named.values(), *source.where, *values]
    grids = read_grids(source._path(folder), source.sheet, source.encoding, expected)
    if "balance" not in named:
        named = {"balance": _balance_header(grids, named.get("years"))} | named
    tables = find_tables(
        grids,
        columns={f"columns.{key}": header for key, header in named.items()},
        where=source.where,
        decimal_mark=source.decimal_mark,
        missing=source.missing,
    )
    table = choose_block(tables, source.block)
    return table, table.place(named["balance"])


def _balance_header(grids: Sequence[Grid], years: str | None) -> str:
    """The one header of balances in the file. Those beside a column of years come first."""
    with_years: list[str] = []
    others: list[str] = []
    for grid in grids:
        last_found = -2
        for row, cells in enumerate(grid.rows):
            if sum(map(is_word, cells)) < 2 or row == last_found + 1:
                continue
            headers = _full_headers(grid, row)
            own = [tidy(cell) for cell in cells]
            found = [
                own[place] if own.count(own[place]) == 1 else headers[place]
                for place in _fitting("balance", headers)
                if is_word(grid.cell(row, place))
            ]
            beside = matching_columns(grid, row, years) if years else _fitting("years", headers)
            if found and beside:
                with_years += found
                last_found = row
            elif not any(map(is_figure, cells)):
                others += found
    choices = list(dict.fromkeys(with_years or others))
    if len(choices) > 1:
        raise _several("balance", choices, grids[0].file)
    return choices[0] if choices else "balance"


def _same(cell: Cell, wanted: Cell) -> bool:
    if number := parse_number(cell):
        return number == parse_number(wanted)
    return tidy(cell).casefold() == tidy(wanted).casefold()


def _with_all_rows(table: Table, balance: int, source: BasesFile) -> Table:
    """Take back the totals, and any base that lacks a date or is called "Average pay change"."""
    grid = table.grid
    rows = set(table.rows)
    past_total = False
    for row in range(table.header_row + 1, len(grid.rows)):
        cells = grid.rows[row]
        is_below = row > table.rows[-1]
        amount = grid.cell(row, balance)
        # A balance that is mistyped or left out must be refused, not passed over.
        is_heading = is_word(amount) and not re.search(r"^\W*[1-9]", tidy(amount))
        if is_heading and is_below and not any(map(is_figure, cells)):
            break  # The header of another table.
        if not any(map(is_figure, cells)) or (is_heading and not is_below):
            continue
        is_total = any(_TOTAL.search(tidy(cell)) for cell in cells)
        if past_total and not is_total and sum(map(is_figure, cells)) < 2:
            break  # A reconciliation under the table.
        past_total = past_total or (is_below and is_total)
        if all(_same(grid.cell(row, table.place(k)), v) for k, v in source.where.items()):
            rows.add(row)
    if rows == set(table.rows):
        return table
    taken = tuple(f"Row {grid.row_numbers[row]} of " for row in rows)
    return replace(
        table,
        rows=sorted(rows),
        subheader_rows=[row for row in table.subheader_rows if row < min(rows)],
        notes=tuple(note for note in table.notes if not note.startswith("Left out as")),
        warnings=tuple(text for text in table.warnings if not text.startswith(taken)),
    )


def _headers_of(table: Table) -> dict[int, str]:
    # A line with words only at its start heads a group of rows, and is no part of the header.
    below = [row for row in table.subheader_rows if any(table.grid.rows[row][1:])]
    return _full_headers(table.grid, table.header_row, below)


def _choose_columns(
    table: Table, balance: int, source: BasesFile, remarks: _Remarks
) -> dict[str, int]:
    headers = _headers_of(table)
    places = {key: table.place(header) for key, header in source.columns.items() if header.strip()}
    places["balance"] = balance
    for key, place in places.items():
        if twins := [other for other in places if other != key and places[other] == place]:
            problem = f"{key} and {twins[0]} are the same column of {table.title}"
            raise InputError(problem, "Give each its own", f"columns.{key}")

    def unused() -> dict[int, str]:
        taken = {*places.values(), *map(table.place, source.where)}
        return {place: text for place, text in headers.items() if text and place not in taken}

    for key in _KEYS:
        if key in places or key in source.columns:
            continue
        found = _fitting(key, unused())
        if len(found) > 1:
            raise _several(key, [headers[place] for place in found], table.title)
        if found:
            places[key] = found[0]
    if "years" not in places:
        problem = f"no column of {table.title} is plainly the years that are left"
        remedy = f"Name it; the other columns are {show(list(unused().values()))}"
        raise InputError(problem, remedy, "columns.years")

    used = (f"{show(headers.get(at) or f'#{at + 1}')} as {key}" for key, at in places.items())
    remarks.notes.append(f"Used {', '.join(used)}.")
    if names := list(unused().values()):
        remarks.notes.append(f"Columns of {table.title} that were not used: {show(names)}.")
    for keys, pattern in _LOOKS_LIKE.items():
        alike = [name for name in names if pattern.search(_plain(name))]
        if alike and not any(key in places for key in keys):
            remarks.warn(
                "bases-unused-column",
                f"{show(alike)} in {table.title} was not used, though it would change the "
                f"payments. To use it, set {' and '.join(f'columns.{key}' for key in keys)}.",
            )
    if "payment" in places:
        meaning = "The payments were read as this year's, and the years as those that follow it."
        if "payment" in source.columns or _plain(headers[places["payment"]]) == "payment":
            remarks.notes.append(meaning)
        else:
            # Many reports count this year among the years, which would add one to every base.
            header = show(headers[places["payment"]])
            remarks.warn(
                "bases-years-after-payment",
                f"{meaning} If that is right for {table.title}, set columns.payment = {header}. "
                'If its years include this one, set columns.payment = "".',
            )
    return places


def _scale_in(text: str) -> float | None:
    text = text.casefold().replace("_", " ")
    return next((unit for unit, pattern in _UNITS.items() if re.search(pattern, text)), None)


def _units(
    table: Table, places: Mapping[str, int], remarks: _Remarks
) -> tuple[float | None, float]:
    """The unit of the balances, and what puts the payments in that unit."""
    grid, headers = table.grid, _headers_of(table)
    near = range(max(table.header_row - _TITLE_ROWS, 0), table.rows[0])
    lines = [[tidy(cell) for cell in grid.rows[row] if cell != ""] for row in reversed(near)]
    in_title = next(filter(None, (_scale_in(line[0]) for line in lines if len(line) == 1)), None)

    def unit_of(key: str) -> float | None:
        header = headers.get(places[key], "")
        stated = _scale_in(header) or in_title
        if stated is None and _PLAIN_MONEY.search(header):
            return 1.0
        return stated

    unit = unit_of("balance")
    if "payment" not in places or (of_payments := unit_of("payment")) == unit:
        return unit, 1.0
    if unit is None or of_payments is None:
        remarks.notes.append("The balances and the payments were taken to be in the same unit.")
        return unit, 1.0
    scale = of_payments / unit
    remarks.notes.append(f"The payments were multiplied by {scale:g}, to the balances' unit.")
    return unit, scale


def _read_rows(table: Table, places: Mapping[str, int], payment_scale: float) -> list[_Row]:
    texts = {key: table.text(place) for key, place in places.items()}
    names = texts.pop("name", [""] * len(table))
    # Accounting formats write nothing as "$ -".
    dashes = {text for column in texts.values() for text in column if _DASH.fullmatch(text)}
    table = replace(table, missing=(*table.missing, *dashes))
    nothing = {"", *(tidy(value).casefold() for value in table.missing)}
    for key in texts:
        if table.has_percent_signs(places[key]):
            problem = f"the column of {table.title} that was taken as {key} holds percentages"
            raise InputError(problem, "Name a column of amounts or years", f"columns.{key}")
    numbers = {key: table.numbers(places[key]).tolist() for key in texts}

    rows = []
    for k, index in enumerate(table.rows):
        title = f"row {table.grid.row_numbers[index]} of {table.title}"
        if names[k]:
            title += f" ({show(names[k])})"
        figures = {key: column[k] for key, column in numbers.items() if not math.isnan(column[k])}
        if "payment" in figures:
            figures["payment"] *= payment_scale
        if texts["balance"][k] in dashes:
            figures["balance"] = 0.0
        words = [tidy(cell) for cell in table.grid.rows[index] if is_word(cell)]
        is_blank = not any(figures.values()) and (figures or texts["balance"][k] == "")
        if is_blank:
            continue
        if "payment" in texts and "payment" not in figures:
            written = texts["payment"][k]
            if written.casefold() not in nothing and not any(map(_TOTAL.search, words)):
                remedy = f"Correct it; or, if nothing is paid, set missing = [{show(written)}]"
                raise InputError(f"{title} has {show(written)} for its payment", remedy, "missing")
        words = [word for word in words if word not in dashes]
        rows.append(_Row(index, title, names[k], words, figures))
    return rows


def _called(name: str, rows: Sequence[_Row]) -> list[_Row]:
    return [row for row in rows if row.name and row.name.casefold() == tidy(name).casefold()]


def _match_schedules(
    source: BasesFile, rows: Sequence[_Row], table: Table
) -> dict[int, tuple[float, ...]]:
    """The payments that were given, by the place of their base's row."""
    names = dict.fromkeys(row.name for row in rows if row.name)
    matched: dict[int, tuple[float, ...]] = {}
    for name, payments in source.schedules.items():
        key, found = f"schedules.{show(name)}", _called(name, rows)
        if not found:
            remedy = suggest(name, names) if names else "Set columns.name to the column of names"
            raise InputError(f"no base in {table.title} has this name", remedy, key)
        if len(found) > 1:
            places = spell_rows(table.grid, [row.index for row in found])
            remedy = "Give the base a name of its own in the file"
            raise InputError(f"{places} of {table.title} share this name", remedy, key)
        if found[0].index in matched:
            raise InputError(f"{found[0].title} has two schedules", "Keep one", key)
        matched[found[0].index] = payments
    return matched


def _sum(rows: Sequence[_Row], key: str) -> float:
    return math.fsum(row.figures.get(key, 0.0) for row in rows)


def _decimals(value: float) -> int:
    return next((digits for digits in range(-3, 7) if round(value, digits) == value), 7)


def _adds_up(total: _Row, parts: Sequence[_Row], key: str = "balance") -> bool:
    """Whether the total is their sum, if each is out by half of the last digit that is shown."""
    if not parts or key not in total.figures:
        return False
    values = [row.figures[key] for row in (total, *parts) if key in row.figures]
    digits = max(map(_decimals, values))
    gross = sum(map(abs, values))
    rounding = 0.5 * len(values) * 10.0**-digits
    if digits < 0:  # Round figures may be exact ones.
        rounding = min(rounding, 1e-4 * gross)
    # A spreadsheet may hold the parts in full, and a total that was typed in rounded.
    rounding = max(rounding, 0.5 * 10.0 ** -max(_decimals(values[0]), 0))
    return abs(total.figures[key] - _sum(parts, key)) <= rounding + 1e-12 * gross


def _without_totals(
    rows: Sequence[_Row], scheduled: Collection[int], remarks: _Remarks
) -> list[_Row]:
    candidates = [row for row in rows if row.index not in scheduled]
    totals = [row for row in candidates if any(map(_TOTAL.search, row.words))]
    bases = [row for row in rows if row not in totals]
    for total in totals:
        _check_total(total, bases, totals, remarks)
    if len(bases) < 2 or bases[-1] is not rows[-1] or rows[-1].index in scheduled:
        return bases

    *others, last = bases
    has_years = "years" in last.figures
    if not _adds_up(last, others) or (len(others) == 1 and (has_years or last.name)):
        return bases
    if has_years and last.name:
        remarks.warn(
            "bases-possible-total",
            f"The balance in {last.title} is the sum of those above it. It has a name and years, "
            "so it was counted as a base. If it is their total, call it Total.",
        )
        return bases
    if has_years:
        remarks.warn(
            "bases-possible-total",
            f"The balance in {last.title} is the sum of those above it, so it was left out as "
            "their total. If it is a base, give it a name or move it up.",
        )
    _check_total(last, others, [], remarks)
    return others


def _check_total(
    total: _Row, bases: Sequence[_Row], totals: Sequence[_Row], remarks: _Remarks
) -> None:
    """A total may be of every base, of those since an earlier total, or of those under it."""
    starts = [-1, *(other.index for other in totals if other.index < total.index)]
    stop = min((other.index for other in totals if other.index > total.index), default=math.inf)
    spans = [(start, total.index) for start in reversed(starts)] + [(total.index, stop)]
    groups = [[row for row in bases if start < row.index < end] for start, end in spans]
    groups = [group for group in (*groups, list(bases)) if group] or [[]]
    stated = total.figures.get("balance", 0.0)
    parts = min(groups, key=lambda group: abs(_sum(group, "balance") - stated))
    is_plain = any(map(_ONLY_TOTAL.fullmatch, total.words))
    if "years" in total.figures and not is_plain and not _adds_up(total, parts):
        raise InputError(
            f"{total.title} is named like a total, but has years and is not the sum of other rows",
            'If it is a base, take "total" out of its name; if not, clear its years',
            "file",
        )
    remarks.notes.append(f"Left out as a total: {total.title}.")
    for key in ("balance", "payment"):
        if key in total.figures and not _adds_up(total, parts, key):
            remarks.warn(
                "bases-total-differs",
                f"The total {key} in {total.title} is {_money(total.figures[key])}, but the bases "
                f"add up to {_money(_sum(parts, key))}. Check for a lost row or a lost minus sign.",
            )


def _checked(row: _Row, key: str, **fields: Any) -> AmortizationBase:
    if "balance" not in row.figures:
        raise InputError(f"{row.title} has no balance", "Fill it in, or remove the row", "file")
    try:
        return AmortizationBase(name=row.name, **fields)
    except InputError as error:
        subject = error.key if error.value is None else f"{error.key} = {show(error.value)}"
        problem = f"in {row.title}, {subject}: {error.problem}"
        raise InputError(problem, error.remedy, key) from None


def _base(row: _Row, rows: Sequence[_Row], has_payments: bool) -> AmortizationBase:
    if "balance" in row.figures and "years" not in row.figures:
        remedy = "Fill in its years, or "
        if len(_called(row.name, rows)) == 1:
            name = json.dumps(row.name, ensure_ascii=False)  # In full, so that it can be copied.
        else:
            remedy += "give it a name of its own in the column of names and "
            name = '"its name"'
        remedy += f"list its payments, this year's first, as schedules = {{ {name} = [...] }}"
        raise InputError(f"{row.title} has a balance but no years", remedy, "schedules")
    fields: dict[str, float] = dict(row.figures)
    for key in _RAMPS:
        if key in fields and fields[key].is_integer():
            fields[key] = int(fields[key])
    # With no years either, a payment of 0 would hide that the balance is never paid.
    if has_payments and fields.get("years"):
        fields.setdefault("payment", 0.0)
    return _checked(row, "file", **fields)


def _scheduled_base(row: _Row, payments: Sequence[float], remarks: _Remarks) -> AmortizationBase:
    base = _checked(row, "schedules", balance=row.figures.get("balance"), payments=payments)
    remarks.notes.append(f"The base in {row.title} takes its payments from schedules.")
    in_file = row.figures.get("payment")
    if in_file is not None and not math.isclose(in_file, payments[0], rel_tol=0.005):
        remarks.warn(
            "bases-schedule-differs",
            f"The schedule for {row.title} starts with {_money(payments[0])}, but the file has "
            f"{_money(in_file)} for this year. The schedule was used.",
        )
    return base


def _check_payments(table: Table, rows: Sequence[_Row], remarks: _Remarks) -> None:
    if blank := [row.index for row in rows if "payment" not in row.figures]:
        places = spell_rows(table.grid, blank)
        remarks.notes.append(f"No payment is shown in {places}, so nothing is paid this year.")
    pairs = [(row.figures["balance"], row.figures.get("payment", 0.0)) for row in rows]
    shares = [payment / balance for balance, payment in pairs if balance and payment]
    of_gains = [payment for balance, payment in pairs if balance < 0 and payment]
    if not shares:
        doubt = "are all blank or 0" if rows else ""
    elif not 0.002 < median(map(abs, shares)) < 2:
        doubt = "are out of proportion to the balances, as if in another unit"
    elif median(shares) < 0 or (len(of_gains) > 1 and min(of_gains) > 0):
        doubt = "often have the opposite sign to their balances"
    else:
        doubt = ""
    if doubt:
        warning = f"The payments in {table.title} {doubt}. They were used as they stand."
        remarks.warn("bases-odd-payments", warning)


def _money(amount: float) -> str:
    return f"{amount:,.3f}".rstrip("0").rstrip(".")


def _summary(bases: Sequence[AmortizationBase], unit: float | None) -> str:
    count = "There is 1 base" if len(bases) == 1 else f"There are {len(bases)} bases"
    text = f"{count}, with a total balance of {_money(math.fsum(b.balance for b in bases))}"
    fixed = [base.payments[0] if base.payments else base.payment for base in bases]
    if known := [payment for payment in fixed if payment is not None]:
        text += f" and a total payment this year of {_money(math.fsum(known))}"
        if len(known) < len(bases):
            text += f" for the {len(known)} whose payment is given"
    if unit and unit != 1:
        text += f", in units of {unit:,.0f}"
    return f"{text}."
