"""The benefits that a plan expects to pay, year by year, from the actuary's table."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import Field, StrictInt

from ...models import InputError
from ...models.values import Array, Caution, show
from ..tables import TableFile, noting_unused, tidy
from ._amounts import in_one_unit
from ._cash_flow_columns import BenefitColumns
from ._cash_flow_layout import find_cash_flows
from ._cash_flow_years import Years
from ._header_keys import Headers, named_headers
from ._headings import stated_months
from ._periods import PERIOD_NAMES
from ._yearly_table import YearlyTable

_FIGURE_KEYS = (
    *("benefits", "cash_flows", "cash_flow", "amount", "payments", "total"),
    *("actives", "deferreds", "deferred", "pensioners"),
)
_TIME_KEYS = ("year", "date")
_DASHES = ("-", "--", "–", "—", "−")


class CashFlowFile(TableFile):
    """The benefits earned so far, with a row or a column for each year, quarter or month.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of the benefits, or a list of headers to add up, where they are not
            found unasked. ``{"benefits": ..., "year": ...}`` names the years too.
        column: The same, for the benefits alone.
        first_year: The file's year, or its number, that starts on the valuation date. Earlier
            years are left out. By default it is the file's first.
        ignore: The headers of columns that are not wanted, so that no warning names them.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Cell values that mean that nothing is paid, as a dash does.
    """

    columns: Headers | dict[str, Headers] | None = Field(
        default=None,
        description=(
            'the headers of the cash flows to add up; or { benefits = "CF", year = "FY" }, to '
            "name the years too"
        ),
    )
    column: Headers | None = Field(default=None, description="the header of the benefits")
    first_year: StrictInt | None = Field(
        default=None, description="the file's year that starts on the valuation date"
    )
    ignore: tuple[str, ...] = Field(
        default=(), description="the headers of columns to leave out without a warning"
    )


@dataclass(frozen=True)
class CashFlows:
    cash_flows: tuple[float, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_cash_flows(
    source: CashFlowFile, folder: Path = Path(), year: int | None = None
) -> CashFlows:
    """Read the benefits that a plan expects to pay, for a `CashFlowPlan`.

    Args:
        source: Where the cash flows are, and how to read them.
        folder: The folder from which a relative path in ``source`` starts.
        year: The valuation's calendar year, against which the file's first is checked.

    Returns:
        The yearly amounts as ``cash_flows``, this year's first, with ``notes`` and ``warnings``.
    """
    headers, year_header = named_headers(source.column, source.columns, _FIGURE_KEYS, _TIME_KEYS)
    found = find_cash_flows(source, folder, headers, year_header)
    if found.periods is None or not found.periods.is_stated:
        # Rows that are only counted have the period that the title or the header names.
        heading = found.heading(found.places["benefits"][0])
        found = replace(found, step=stated_months(f"{found.title} {heading}") or 12)
    table, notes = found.table, list[str]()
    with found.wording_errors():
        ignored = {table.place(header, "ignore") for header in source.ignore}
        columns = BenefitColumns(found, ignored)
        used = list(found.places["benefits"]) if headers else columns.choose()
        if ignored.intersection(used):
            problem = "a column cannot be both read and ignored"
            raise InputError(problem, "Remove it from this list", "ignore", source.ignore)
        by_row = _added_up(found, used, notes)
        columns.check_counted_once(used)
        years = Years(found, source.first_year, year)
        flows = years.amounts(by_row)
        unused = columns.about_unused(used)
    rows, names = table.row_numbers, columns.names(used)
    others = [f"#{place + 1}" for place in (*used, *found.period_places)]
    notes = [
        f"Read {len(rows):,} rows of {table.title}, {min(rows)} to {max(rows)}.",
        f"The cash flows are {' + '.join(map(show, names))}, for {len(flows)} years.",
        *notes,
        *years.notes,
        *noting_unused(table, others).notes,
        *_about_future_service(found),
    ]
    warnings = [*table.warnings, *years.warnings, *unused, *_about_period(found, used)]
    return CashFlows(
        tuple(flows.tolist()), tuple(map(found.worded, notes)), tuple(map(found.worded, warnings))
    )


def _added_up(found: YearlyTable, used: list[int], notes: list[str]) -> Array:
    table = found.table
    written = {place: _numbers(found, place, len(used) > 1, notes) for place in used}
    blank = np.isnan(list(written.values())).all(axis=0)
    if blank.any():
        raise _no_amount(found, used[0], int(blank.argmax()))
    written = {place: np.nan_to_num(values) for place, values in written.items()}
    figures = np.array(list(written.values()))
    sign = -1 if (figures < 0).sum() > (figures > 0).sum() and (figures < 0).sum() > 1 else 1
    for place, values in written.items():
        if (odd := sign * values < 0).any():
            index = int(odd.argmax())
            fault = "negative" if sign > 0 else "positive, though most are negative outflows"
            problem = (
                f"the cash flow {table.text(place)[index]} in row {table.row_numbers[index]}, "
                f"column {show(table.headers[place])} of {table.title} is {fault}"
            )
            remedy = "Give the benefits paid, all with one sign and with no contributions netted"
            raise InputError(problem, remedy, "file")
    if sign < 0:
        notes.append("The cash flows are negative throughout, and were read as money paid out.")
    amounts = in_one_unit(found, {k: _per_row(found, k, v, notes) for k, v in written.items()})
    notes += amounts.notes
    return np.asarray(np.abs(sum(amounts.columns.values())))


def _numbers(found: YearlyTable, place: int, is_part: bool, notes: list[str]) -> Array:
    """A group's column may be empty before its payments start, or after they end."""
    table = found.table
    if table.has_percent_signs(place):
        problem = f"{show(table.headers[place])} of {table.title} holds percentages"
        raise InputError(problem, "Give the benefits as money, or name another column", "columns")
    values, texts = table.numbers(place), np.array(table.text(place))
    stated = {tidy(value).casefold() for value in table.missing}
    is_nil = np.array([text in _DASHES or text.casefold() in stated for text in texts])
    values[is_nil] = 0.0
    is_allowed = np.zeros(len(values), dtype=bool)
    filled = np.flatnonzero(texts != "")
    if is_part and filled.size and not table.grid.errors and not found.is_across:
        is_allowed[: filled[0]] = is_allowed[filled[-1] + 1 :] = True
    if (absent := np.isnan(values) & ~is_allowed).any():
        raise _no_amount(found, place, int(absent.argmax()))
    if count := int(is_nil.sum() + is_allowed.sum()):
        header = show(table.headers[place])
        notes.append(f"{header} has no amount in {count} row(s), which were read as 0.")
    return values


def _no_amount(found: YearlyTable, place: int, index: int) -> InputError:
    table = found.table
    text = table.text(place)[index]
    problem = (
        f"the cash flow in row {table.row_numbers[index]}, column {show(table.headers[place])} of "
        f"{table.title} is {show(text) if text else 'empty'}, which is not a number"
    )
    return InputError(problem, "Fill it in, with 0 if nothing is paid", "file")


def _per_row(found: YearlyTable, place: int, values: Array, notes: list[str]) -> Array:
    months = stated_months(found.heading(place))
    if months is None or months == found.step:
        return values
    notes.append(
        f"{show(found.table.headers[place])} is for one {PERIOD_NAMES[months]}, and was scaled to "
        f"the {PERIOD_NAMES[found.step]}."
    )
    return values * found.step / months


def _about_period(found: YearlyTable, used: list[int]) -> list[str]:
    is_stated = all(stated_months(found.heading(place)) for place in used)
    if is_stated or (stated_months(found.title) or 12) >= found.step:
        return []
    text = (
        f"The title of {found.table.title} speaks of a shorter period than its rows, but each cash "
        f"flow was read as the whole {PERIOD_NAMES[found.step]}'s. Put (monthly), (quarterly) or "
        "(yearly) in its header."
    )
    return [Caution("unclear-period", text)]


def _about_future_service(found: YearlyTable) -> list[str]:
    if not any(re.search("payroll|normal.cost", name.casefold()) for name in found.table.headers):
        return []
    note = (
        f"{found.table.title} also projects pay or its cost, so its benefits may include future "
        "service. They were all valued as earned already."
    )
    return [note]
