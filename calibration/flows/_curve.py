"""Spot rates for each whole year, from the user's yield curve."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from ...models import InputError
from ...models.plan import LONGEST_TERM
from ...models.values import Array, show, suggest
from ..tables import (
    Reading,
    Table,
    TableFile,
    as_in_file,
    choose_block,
    narrow_tables,
    needless,
    note,
    open_grids,
    pass_on,
    reader,
    warn,
    with_marks,
)
from ._curve_layout import TERMS_IN_A_YEAR, CurveTable, curve_tables, term_of, unit_in
from ._curve_rates import Rates, kind_in
from ._header_keys import Headers, named_headers, only_header
from ._periods import time_order

_RATE_KEYS = ("rate", "rates", "spot_rate", "spot_rates", "spot", "yield")
_TERM_KEYS = ("term", "maturity", "tenor", "year")
_LONGEST_FLAT_START = 2
_EACH_ONCE = "Give each term once; where picks one curve of several, by its date or its name"


class SpotRateFile(TableFile):
    """A yield curve, with a row or a column for each term.

    Args:
        file: The path of a CSV, text or workbook file.
        column: The header of the rates, where the file has several curves.
        columns: The same; or ``{"rate": ..., "term": ...}``, which names the terms too.
        units: ``"percent"``, ``"basis-points"`` or ``"fraction"``, where the file does not show.
        values: ``"spot-rates"``, ``"discount-factors"``, or ``"forward-rates"``, each for the one
            year that ends at its term.
        compounding: ``"yearly"``, ``"half-yearly"`` or ``"continuous"``. By default it is yearly,
            unless the header or the title says otherwise.
        term_units: ``"years"``, ``"months"`` or ``"days"``, for terms that are bare numbers.
        sheet: The sheet of a workbook, where several have a curve.
        where: Keeps only the rows with these values in these columns, as ``{"Currency": "EUR"}``.
        block: Which table to read, counted from 1, where several have a curve.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    column: str | None = Field(
        default=None, description="the header of the rates, where the table has several curves"
    )
    columns: Headers | dict[str, str] | None = Field(
        default=None,
        description='the headers of the rates and terms, as { rate = "Euro", term = "Maturity" }',
    )
    units: Literal["percent", "basis-points", "fraction"] | None = Field(
        default=None, description="the unit of the rates, where the file does not show it"
    )
    values: Literal["spot-rates", "forward-rates", "discount-factors"] | None = Field(
        default=None,
        description=(
            "what the figures are, where the header does not say. Forward rates are one for "
            "each year, at the term at which it ends, or starts if the terms start at 0"
        ),
    )
    compounding: Literal["yearly", "half-yearly", "continuous"] | None = Field(
        default=None, description="how the rates are compounded, where the file does not say"
    )
    term_units: Literal["years", "months", "days"] | None = Field(
        default=None, description="the unit of bare terms, where their header does not say"
    )


@dataclass(frozen=True)
class SpotRates(Reading):
    spot_rates: tuple[float, ...]


@reader
def read_spot_rates(source: SpotRateFile, folder: Path = Path()) -> SpotRates:
    """Read a yield curve, for a plan's ``spot_rates``.

    Args:
        source: Where the curve is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        Yearly rates by term, from 1 year, as ``spot_rates``, with ``notes`` and ``warnings``.
    """
    headers, term_header = named_headers(source.column, source.columns, _RATE_KEYS, _TERM_KEYS)
    header = only_header(headers, "curve", "columns")
    grids = open_grids(source, folder, headers)
    tables = [table for grid in grids for table in curve_tables(grid, term_header)]
    if not tables:
        problem = f"no rates by term were found in {grids[0].file}"
        remedy = 'Head the terms (1, 2 or "6M") "Term", or set columns = { term = "their header" }'
        raise InputError(problem, remedy, "columns.term" if term_header else "file")
    if header is not None:
        tables = [table for table in tables if table.places_of(header)] or tables
    found = _narrowed(with_marks(choose_block(tables, source.block), source), source)
    with as_in_file(found.grid):
        return _read(found, source, header)


def _narrowed(found: CurveTable, source: SpotRateFile) -> CurveTable:
    """``where`` keeps rows of the file, which are whole curves if the terms run across."""
    if not found.grid.is_turned:
        keys = [found.place(name, f"where.{name}") for name in source.where]
        rate_places = [place for place in found.rate_places if place not in keys]
        return replace(narrow_tables([found], source)[0], rate_places=rate_places)
    if not source.where:
        return found
    curves = Table(found.grid.turned(range(len(found.grid.rows))), 0, found.rate_places, {})
    return replace(found, rate_places=narrow_tables([curves], source)[0].rows)


def _rate_place(found: CurveTable, header: str | None, values: str | None) -> int:
    if header is None:
        kinds = {k: kind_in(found.heading(k)) or "spot-rates" for k in found.rate_places}
        kind = values if values in kinds.values() else "spot-rates"
        places = [place for place in kinds if kinds[place] == kind] or list(kinds)
    elif not (places := found.places_of(header)):
        remedy = suggest(header, found.keys_of(found.rate_places))
        raise InputError(f"{found.title} has no rates under this header", remedy, "column", header)
    if len(places) != 1:
        own = found.keys_of(places)
        problem = f"{found.title} has {len(own)} curves: {show(own)}"
        raise InputError(problem, f"Name one, as in column = {show(next(iter(own), ''))}", "column")
    return places[0]


def _read(found: CurveTable, source: SpotRateFile, header: str | None) -> SpotRates:
    place = _rate_place(found, header, source.values)
    reading = Rates(found, place)
    terms, figures = _terms(found, source.term_units), found.numbers(place)
    if source.values == "forward-rates" and terms.min() == 0 and not np.isnan(figures[terms == 0]):
        note("The terms start at 0, so each is the start of its forward year.")
        terms = terms + 1
    is_missing = np.isnan(figures) & (terms > 0)
    if is_missing.any():
        rows = found.spell(np.flatnonzero(is_missing).tolist())
        warn("row-left-out", f"{reading.name} has no rate in {rows}, so those terms were left out.")
    order = time_order(found, found.term_place, terms, _EACH_ONCE)
    kept = [index for index in order if terms[index] > 0 and not is_missing[index]]
    terms, figures = terms[kept], figures[kept]
    if not kept or terms[-1] < 1:
        problem = f"{reading.name} has no rate for a term of a year or more"
        raise InputError(problem, "Give rates up to the plan's last payment", "file")
    kind = reading.kind(figures, source.values)
    if kind == "discount-factors":
        if source.compounding:
            problem = "discount factors have no compounding"
            raise needless(problem, "compounding", source.compounding)
        rates = reading.from_factors(terms, figures, source.units)
    else:
        rates = reading.as_fractions(figures, source.units)
        reading.check_smooth(terms, rates)
        rates = reading.compounded_yearly(rates, source.compounding)
    if kind == "forward-rates":
        rates = reading.from_forwards(terms, rates)
    yearly = _for_each_year(terms, rates, reading)
    ends = f"{yearly[0]:.3%} at 1 year, and {yearly[-1]:.3%} at {len(yearly)}"
    summary = f"Read {len(terms):,} rates from {reading.name}. The spot rate is {ends}."
    pass_on(found)
    return SpotRates(tuple(yearly.tolist()), notes=(summary,))


def _terms(found: CurveTable, stated: str | None) -> Array:
    """Return each row's term in years."""
    read = [term_of(label) for label in found.text(found.term_place)]
    is_odd = np.array([term is None for term in read])
    found.refuse(is_odd, "has a label that is not a term", 'Write it like 5, "5Y" or "6M"')
    written = list(filter(None, read))
    bare = np.array([term.length for term in written if term.unit is None])
    if stated and not bare.size:
        problem = f"the terms of {found.title} state their own units"
        raise needless(problem, "term_units", stated)
    unit = stated or unit_in(found.heading(found.term_place)) or _unit_of_bare(bare, found)
    terms = np.array([term.length / TERMS_IN_A_YEAR[term.unit or unit] for term in written])
    # Leap days, and months written as 0.083, leave a whole year a little off.
    is_whole = np.abs(terms - terms.round()) < 1e-3 * terms.clip(max=25)
    return np.where(is_whole, terms.round(), terms)


def _unit_of_bare(counts: Array, found: CurveTable) -> str:
    if re.search(r"\bin months\b", found.caption.casefold()):
        return "months"
    longest = counts.max(initial=0)
    in_quarters = longest >= 24 and bool((counts[counts > 2] % 3 == 0).all()) and 12 in counts
    if longest > LONGEST_TERM or in_quarters:
        problem = f"the terms of {found.title} run to {longest:g}, and may not be years"
        remedy = 'Set term_units = "months", "days" or "years"'
        raise InputError(problem, remedy, "term_units")
    return "years"


def _for_each_year(terms: Array, rates: Array, reading: Rates) -> Array:
    years = np.arange(1.0, min(int(terms[-1]), LONGEST_TERM) + 1)
    between = int(np.isin(years[years > terms[0]], terms, invert=True).sum())
    if between:
        note(f"The spot rates of {between} of the whole years were interpolated on straight lines.")
    if terms[0] > 1:
        text = f"{reading.name} starts at {terms[0]:g} years. Shorter terms were given that rate."
        if terms[0] > _LONGEST_FLAT_START:
            warn("curve-starts-late", text)
        else:
            note(text)
    return np.asarray(np.interp(years, terms, rates))
