"""The benefits that a plan expects to pay, year by year, from the actuary's table."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field, StrictInt

from ...models.values import Array, show
from ..tables import Ignored, Reading, TableFile, as_in_file, note, reader, vocabulary
from ._amounts import in_one_unit
from ._cash_flow_columns import BenefitColumns
from ._cash_flow_layout import find_cash_flows
from ._cash_flow_years import by_year, check_every_year
from ._header_keys import Headers, named_headers
from ._yearly_table import YearlyTable

_FIGURE_KEYS = (
    *("benefits", "cash_flows", "cash_flow", "amount", "payments", "total"),
    *("actives", "deferreds", "deferred", "pensioners"),
)
_FILL_IN = "Fill it in, with 0 if nothing is paid"
_TIME_KEYS = ("year", "date")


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
        description='the headers to add up; or, with the years, { benefits = "CF", year = "FY" }',
    )
    column: Headers | None = Field(default=None, description="the header of the benefits")
    first_year: StrictInt | None = Field(
        default=None, description="the file's year that starts on the valuation date"
    )
    ignore: Ignored = ()


@dataclass(frozen=True)
class CashFlows(Reading):
    cash_flows: tuple[float, ...]


@reader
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
    return CashFlows(flows_in(*table_of(source, folder), source, year))


def table_of(source: CashFlowFile, folder: Path) -> tuple[YearlyTable, list[int]]:
    """Return the table, and the places of any columns that ``source`` names."""
    headers, year_header = named_headers(source.column, source.columns, _FIGURE_KEYS, _TIME_KEYS)
    found = find_cash_flows(source, folder, headers, year_header)
    return found, list(found.figures["benefits"]) if headers else []


def flows_in(
    found: YearlyTable,
    named: list[int],
    source: CashFlowFile,
    year: int | None,
    beside: Collection[int] = (),
) -> tuple[float, ...]:
    """Return the amounts by year. ``beside`` are the table's columns that other tranches read."""
    with as_in_file(found.grid):
        check_every_year(found)
        heading = found.heading(found.figures["benefits"][0])
        found = found.with_stated_step(f"{found.caption} {heading}")
        found.report()
        columns = BenefitColumns(found, found.ignored(source.ignore, named))
        used = named or columns.choose()
        by_row = _added_up(found, used, bool(beside))
        columns.check_counted_once(used)
        flows = by_year(found, by_row, source.first_year, year)
        names = " + ".join(map(show, found.keys_of(used)))
        note(f"The cash flows are {names}, for {len(flows)} years.")
        columns.warn_of_unused([*used, *beside])
        found.note_unused(found.other_columns([*used, *beside, *found.period_places]).values())
    if any(vocabulary.says("payroll|normal.cost", name) for name in found.headers):
        note(
            f"{found.title} also projects pay or its cost, so its benefits may include future "
            "service. They were all valued as earned already."
        )
    return tuple(flows.tolist())


def _added_up(found: YearlyTable, used: list[int], is_tranche: bool) -> Array:
    written = {place: _numbers(found, place, is_tranche or len(used) > 1) for place in used}
    if not is_tranche:
        is_empty = np.logical_and.reduce(np.isnan(list(written.values())))
        found.refuse(is_empty, "has no cash flow", _FILL_IN)
    written = {place: np.nan_to_num(values) for place, values in written.items()}
    figures = np.array(list(written.values()))
    sign = -1 if (figures < 0).sum() > max((figures > 0).sum(), 1) else 1
    fault = "a negative cash flow" if sign > 0 else "a positive cash flow, though most are negative"
    remedy = "Give the benefits paid, all with one sign and with no contributions netted"
    found.refuse((sign * figures < 0).any(axis=0), f"has {fault}", remedy)
    if sign < 0:
        note("The cash flows are negative throughout, and were read as money paid out.")
    amounts = in_one_unit(found, {k: found.per_row(k, v) for k, v in written.items()})
    return np.asarray(np.abs(sum(amounts.values())))


def _numbers(found: YearlyTable, place: int, is_part: bool) -> Array:
    """A group's column may be empty before its payments start, or after they end."""
    found.refuse_percent(place, "columns")
    values, texts = found.numbers(place), np.array(found.text(place))
    dashes = [text for text in texts if re.fullmatch(vocabulary.DASH, text)]
    is_nil = np.isin([text.casefold() for text in texts], [*dashes, *found.missing_words])
    values[is_nil] = 0.0
    is_allowed = np.zeros(len(values), dtype=bool)
    filled = np.flatnonzero(texts != "")
    if is_part and filled.size and not found.grid.errors and not found.grid.is_turned:
        is_allowed[: filled[0]] = is_allowed[filled[-1] + 1 :] = True
    header = show(found.headers[place])
    found.refuse(np.isnan(values) & ~is_allowed, f"has no number for {header}", _FILL_IN)
    if count := int(is_nil.sum() + is_allowed.sum()):
        note(f"{header} has no amount in {count} row(s), which were read as 0.")
    return values
