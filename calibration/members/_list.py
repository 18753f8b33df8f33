"""A list with a row for each member, or for each group of members."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import filterfalse
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.plan import member_fault
from ...models.values import Array, Mask, show
from ..tables import note, parse_number, read_label, remarks_apart, vocabulary, warn
from ._bands import OLDEST_AGE, close_bands, labels_of, not_a_band
from ._columns import Columns, choose_columns, has_amounts, place_of_ages
from ._dates import years_since
from ._doubts import doubt_means, doubt_unused_columns, is_steadier
from ._finding import Found, find_members
from ._part import Part, make_part
from ._source import MemberFile
from ._statuses import Statuses, read_sexes
from ._totals import keep_members
from ._units import MONEY, Unit, note_unit, read_unit


def read_list(
    source: MemberFile, folder: Path, valuation_date: datetime.date | None, usual: str | None = None
) -> Part:
    """``usual`` is the status of those with a pension, where the list is known to be of them."""
    names = {f"columns.{role}": name for role, name in source.columns.items()}
    age_key = "columns.birth_date" if "birth_date" in source.columns else "columns.age"
    found = find_members(
        source, folder, names, age_key, place_of_ages, partial(has_amounts, source)
    )
    only_pensions = (source.status or usual) in ("retired", "deferred")
    columns = choose_columns(found, source, only_pensions)
    places = columns.places
    found = keep_members(found, places)
    found.report()
    for role in source.units.keys() - places.keys():
        problem = f"no column of {found.title} is read as the {role}"
        remedy = f"Remove this key, or name the column as columns.{role}"
        raise InputError(problem, remedy, f"units.{role}", source.units[role])

    statuses = Statuses(found, places.get("status"), source, usual)
    heads = _read_counts(found, source, places)
    units = {role: _unit(found, source, role, places) for role in MONEY if role in places}
    amounts: dict[str, Array] = {role: np.zeros(len(found)) for role in MONEY}
    for role, unit in units.items():
        sharing = np.where(unit.is_total & (heads > 0), heads, 1)
        amounts[role] = np.nan_to_num(_numbers(found, places[role])) * unit.factor / sharing
    if "fte" in places and "salary" in places:
        amounts["salary"] = _part_time_pay(found, places["fte"], amounts["salary"])
    status = statuses.settle(amounts, heads)
    kept, at_work = status != "", status == "active"
    if not kept.any():
        remedy = "Check the statuses and the counts"
        raise InputError(f"{found.title} has no one left to value", remedy, "file")
    ages, services = _read_years(found, source, columns, status, valuation_date)
    statuses.check_against_ages(status, ages[:, 1])
    amount = _amounts_by_status(found, places, amounts, status)

    figures = amounts | {"count": heads, "service": services[:, 0]}
    doubt_unused_columns(found, columns, status, figures)
    for role, unit in units.items():
        rows = kept & (amounts[role] > 0)
        if "count" in places and not unit.is_confirmed:
            doubt_means(found, heads[rows], amounts[role][rows], unit.is_total, f"units.{role}")
    is_banded = (ages[:, 0] < ages[:, 1]) | (services[:, 0] < services[:, 1])
    _check_possible(found, ages, services, at_work & ~is_banded, kept)
    by_row = {"age": ages, "service": services, "status": status, "count": heads, "amount": amount}
    by_row["sex"] = read_sexes(found, places.get("sex"), source)
    by_row["name"] = np.array([f"row {number}" for number in found.row_numbers])
    by_row["is_banded"] = is_banded
    by_row = {name: column[kept] for name, column in by_row.items()}
    return make_part(found, by_row, source.spread_bands, "file")


def _unit(found: Found, source: MemberFile, role: str, places: Mapping[str, int]) -> Unit:
    key, place = f"units.{role}", places[role]
    found.refuse_percent(place, f"columns.{role}")
    sharing = [other for other in (role, *MONEY) if places.get(other) == place]
    given = next((source.units[other] for other in sharing if other in source.units), None)
    unit = read_unit(role, found.labels(place), key, given)
    if "count" not in places:
        if unit.is_total and unit.is_confirmed:
            remedy = "Name the column of head counts as columns.count, or remove this word"
            raise InputError(f"{found.title} has no count to divide by", remedy, key, given)
        unit = replace(unit, is_total=False)
    elif role in found.summed and role in MONEY and not unit.is_confirmed:
        # No one adds up means, and they do not rise with the head count.
        amounts, heads = found.numbers(place), found.numbers(places["count"])
        filled = (amounts > 0) & (heads > 0)
        are_totals = is_steadier(amounts[filled] / heads[filled], amounts[filled])
        if are_totals and not vocabulary.says(rf"\b(?:{vocabulary.MEAN})\b", found.heading(place)):
            unit = replace(unit, is_total=True)
    note_unit(unit, found.name(place))
    return unit


def _numbers(found: Found, place: int) -> Array:
    values = found.numbers(place)
    found.refuse(values < 0, "has a negative figure")
    return values


def _read_counts(found: Found, source: MemberFile, places: Mapping[str, int]) -> Array:
    if "count" not in places:
        return np.ones(len(found))
    place = places["count"]
    heads = _numbers(found, place) * _unit(found, source, "count", places).factor
    paid = np.any([found.numbers(places[role]) > 0 for role in MONEY if role in places], 0)
    header = show(found.headers[place])
    remedy = "Fill it in, or remove the row"
    if "count" not in source.columns and header.casefold() != '"count"':
        remedy = f"If the column does not count members, set ignore = [{header}]. {remedy}"
        found.refuse((heads == 0) & paid, f"has an amount, but 0 for {header}", remedy)
    found.refuse(np.isnan(heads) & paid, f"has no {header}", remedy)
    return np.nan_to_num(heads)


def _part_time_pay(found: Found, place: int, salaries: Array) -> Array:
    """Return full-time salaries multiplied by each member's share of full time."""
    shares, remedy = _numbers(found, place), "Write 1 or 100% for full time"
    found.refuse((salaries > 0) & ~(shares > 0), "has no share of full time", remedy)
    is_in_percent = np.nanmax(shares, initial=0) > 2
    if is_in_percent:
        found.refuse((shares > 0) & (shares <= 1), "has a fraction among percentages", remedy)
        found.refuse(shares > 200, "has over twice full time", remedy)
    note(f"Salaries were multiplied by {found.name(place)}.")
    return salaries * np.nan_to_num(shares) / (100 if is_in_percent else 1)


def _amounts_by_status(
    found: Found, places: Mapping[str, int], amounts: Mapping[str, Array], status: np.ndarray
) -> Array:
    """The one amount of each row that is valued."""
    salary, pension, earned = (amounts[role] for role in MONEY)
    at_work = status == "active"
    prefers_earned = (earned > 0) & ((status == "deferred") | (pension == 0))
    amount = np.where(at_work, salary, np.where(prefers_earned, earned, pension))
    is_spare = (at_work & (pension + earned > 0)) | (~at_work & (status != "") & (salary > 0))
    if is_spare.any() and places.get("salary") != places.get("pension"):
        note(
            f"In {found.title}, any salaries of those who have left were not used. Nor were any "
            "pensions that those at work have earned so far, since the scheme sets them."
        )
    return amount


def _read_years(
    found: Found,
    source: MemberFile,
    columns: Columns,
    status: np.ndarray,
    end: datetime.date | None,
) -> tuple[Array, Array]:
    """Return the first and the last year of each row's age, and of its service."""
    places, kept, at_work = columns.places, status != "", status == "active"
    dates = (("birth_date", kept), ("hire_date", at_work))
    needed = {places[date]: rows for date, rows in dates if date in places and rows.any()}
    since = years_since(found, needed, source.date_order, end)
    years = {}
    for role, (date, rows) in zip(("age", "service"), dates, strict=True):
        if role in places:
            years[role] = _read_bands(found, source, role, places, rows)
        else:
            exact = since.get(places.get(date, -1), np.full(len(kept), np.nan))
            years[role] = np.column_stack([exact, exact])
    remedy = "Correct it, or remove the row"
    found.refuse(kept & np.isnan(years["age"][:, 0]), "has no age", remedy)
    if not places.keys() & {"service", "hire_date"}:
        remedy = "Name the column as columns.service or columns.hire_date"
    found.refuse(at_work & np.isnan(years["service"][:, 0]), "has a salary but no service", remedy)
    if end and "birth_date" in columns.spare:
        _compare_ages(found, columns.spare["birth_date"], years["age"], kept, end)
    if "birth_date" in places and (children := kept & (years["age"][:, 0] < 10)).any():
        warn(
            "odd-cell",
            f"By the dates of birth in {found.spell(np.flatnonzero(children).tolist())} of "
            f"{found.title}, the age is under 10. Check them, and write years in full.",
        )
    return np.nan_to_num(years["age"]), np.nan_to_num(years["service"])


def _compare_ages(found: Found, place: int, ages: Array, kept: Mask, date: datetime.date) -> None:
    """The ages may be those of another date."""
    with suppress(InputError):  # These dates are not needed, so no fault in them is an error.
        with remarks_apart():
            born = years_since(found, {place: kept}, None, date)[place]
        if (apart := (born < ages[:, 0] - 1) | (born > ages[:, 1] + 1)).any():
            warn(
                "unused-column",
                f"In {found.spell(np.flatnonzero(apart).tolist())}, the age that was used is over "
                f"a year from what {found.name(place)} gives on {date}. To use the dates, set "
                f"columns.birth_date = {show(found.key_of(place))}.",
            )


def _read_bands(
    found: Found, source: MemberFile, role: str, places: Mapping[str, int], needed: Mask
) -> Array:
    place = places[role]
    factor = _unit(found, source, role, places).factor
    cells = found.cells(place)
    distinct = dict.fromkeys(cells)
    worded = [cell for cell in distinct if not parse_number(cell) and not found.is_absent(cell)]
    if not worded:
        exact = _numbers(found, place) * factor
        return np.column_stack([exact, exact])
    for cell in filterfalse(read_label, worded):
        where = f"in row {found.row_numbers[cells.index(cell)]}, {found.name(place)}"
        more = f"; or, if it means no value, set missing = [{show(cell)}]"
        raise not_a_band(cell, where, more if role == "service" else "")
    if factor != 1:
        problem = f"{found.name(place)} has bands that are not in years"
        raise InputError(problem, "Write them in years", "file")
    labels = labels_of(cell for cell in distinct if cell in worded or parse_number(cell))
    bands, said = close_bands(labels, role == "age", source.spread_bands)
    if said:
        note(f"In {found.name(place)}, these were read so: {'; '.join(said)}.")
    years = np.array([bands.get(cell, (np.nan, np.nan)) for cell in cells], dtype=float)
    found.refuse(years[:, 0] < 0, "has a negative figure")
    years[~needed] = np.nan
    return years


def _check_possible(found: Found, ages: Array, services: Array, exact: Mask, kept: Mask) -> None:
    """``exact`` marks those at work who are in no band."""
    remedy = "Correct it, or remove the row"
    if fault := member_fault(ages[:, 1] * kept, services[:, 0], exact.astype(float)):
        if "service" in fault[1]:
            remedy += '. If service is in months, set units.service = "months"'
        problem = f"{found.row_name(fault[0])} {fault[1]}"
        raise InputError(problem, remedy, "file")
    too_wide = services[:, 1] - services[:, 0] > OLDEST_AGE
    found.refuse(too_wide, "has a band of service that is longer than a life", remedy)
