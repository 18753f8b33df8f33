"""Finding a table of amortization bases, its columns and their units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from ...models import InputError
from ...models.values import show
from ..tables import (
    Grid,
    Table,
    find_table,
    identity,
    is_figure,
    is_word,
    matching_columns,
    note,
    open_grids,
    rows_stacked_on,
    says_total,
    stated_multiple,
    tidy,
    vocabulary,
    warn,
)
from ._bases_file import BASE_COLUMNS, NEEDED_COLUMNS, BasesFile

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
_TITLE_ROWS = 6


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
    above = [other for other in rows_stacked_on(grid, row) if len(grid.filled(other)) > 1]
    lines = [grid.rows[line] for line in (*reversed(above), row, *below) if line >= 0]
    columns = enumerate(zip_longest(*lines, fillvalue=""))
    return {place: tidy(" ".join(map(tidy, cells))) for place, cells in columns}


def _several(key: str, headers: Sequence[str], title: str) -> InputError:
    remedy = f"Set columns.{key} to the one that you mean"
    if key not in NEEDED_COLUMNS:
        remedy += ', or to "" for none'
    listed = " and ".join(map(show, headers))
    return InputError(f"in {title}, {listed} could each be the {key}", remedy, f"columns.{key}")


def find_bases_table(source: BasesFile, folder: Path) -> tuple[Table, int]:
    """The table, and the place of its balances."""
    named = {key: header for key, header in source.columns.items() if header.strip()}
    grids = open_grids(source, folder, named.values())
    if "balance" not in named:
        named = {"balance": _balance_header(grids, named.get("years"))} | named
    table = find_table(grids, source, {f"columns.{key}": header for key, header in named.items()})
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


def with_all_rows(table: Table, balance: int, source: BasesFile) -> Table:
    """Take back the totals, and any base that lacks a date or is called "Average pay change"."""
    grid = table.grid
    rows = set(table.rows)
    where = {table.place(name): identity(value) for name, value in source.where.items()}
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
        is_total = any(says_total(tidy(cell)) for cell in cells)
        if past_total and not is_total and sum(map(is_figure, cells)) < 2:
            break  # A reconciliation under the table.
        past_total = past_total or (is_below and is_total)
        if all(identity(grid.cell(row, place)) == value for place, value in where.items()):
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


def _columns_of_names(table: Table, among: Iterable[int]) -> list[int]:
    """Return the first column of words that one line of a stacked header calls the names."""
    grid, top = table.grid, table.header_row
    rows = (*rows_stacked_on(grid, top), top, *table.subheader_rows)
    named = (k for k in among if any(_meaning(tidy(grid.cell(row, k))) == "name" for row in rows))
    return [place for place in named if not all(map(is_figure, table.cells(place)))][:1]


def choose_base_columns(table: Table, balance: int, source: BasesFile) -> dict[str, int]:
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

    for key in BASE_COLUMNS:
        if key in places or key in source.columns:
            continue
        found = _fitting(key, unused())
        if key == "name" and not found:
            found = _columns_of_names(table, unused())
        if len(found) > 1:
            raise _several(key, [headers[place] for place in found], table.title)
        if found:
            places[key] = found[0]
    if "years" not in places:
        problem = f"no column of {table.title} is plainly the years that are left"
        remedy = f"Name it; the other columns are {show(list(unused().values()))}"
        raise InputError(problem, remedy, "columns.years")

    used = (f"{show(headers.get(at) or f'#{at + 1}')} as {key}" for key, at in places.items())
    note(f"Used {', '.join(used)}.")
    names = list(unused().values())
    table.note_unused(names)
    for keys, pattern in _LOOKS_LIKE.items():
        alike = [name for name in names if pattern.search(_plain(name))]
        if alike and not any(key in places for key in keys):
            warn(
                "bases-unused-column",
                f"{show(alike)} in {table.title} was not used, though it would change the "
                f"payments. To use it, set {' and '.join(f'columns.{key}' for key in keys)}.",
            )
    if "payment" in places:
        meaning = "The payments were read as this year's, and the years as those that follow it."
        if "payment" in source.columns or _plain(headers[places["payment"]]) == "payment":
            note(meaning)
        else:
            # Many reports count this year among the years, which would add one to every base.
            header = show(headers[places["payment"]])
            warn(
                "bases-years-after-payment",
                f"{meaning} If that is right for {table.title}, set columns.payment = {header}. "
                'If its years include this one, set columns.payment = "".',
            )
    return places


def units_of_bases(table: Table, places: Mapping[str, int]) -> tuple[float | None, float]:
    """The unit of the balances, and what puts the payments in that unit."""
    grid, headers = table.grid, _headers_of(table)
    near = range(max(table.header_row - _TITLE_ROWS, 0), table.rows[0])
    titles = [line[0] for line in map(grid.filled, reversed(near)) if len(line) == 1]
    in_title = next(filter(None, (stated_multiple(tidy(title)) for title in titles)), None)

    def unit_of(key: str) -> float | None:
        header = headers.get(places[key], "")
        stated = stated_multiple(header) or in_title
        if stated is None and vocabulary.says(vocabulary.CURRENCY, header):
            return 1.0
        return stated

    unit = unit_of("balance")
    if "payment" not in places or (of_payments := unit_of("payment")) == unit:
        return unit, 1.0
    if unit is None or of_payments is None:
        note("The balances and the payments were taken to be in the same unit.")
        return unit, 1.0
    note(f"The payments were multiplied by {of_payments / unit:g}, to the balances' unit.")
    return unit, of_payments / unit
