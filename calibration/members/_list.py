"""A list with a row for each member, or for each group of members."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.plan import member_fault
from ...models.values import Array, Mask, show
from ..tables import Label, note, parse_number, read_label, remarks_apart, vocabulary, warn
from ._bands import OLDEST_AGE, close_bands, not_a_band, spread_over
from ._columns import Columns, choose_columns, has_amounts, place_of_ages
from ._dates import years_since
from ._doubts import doubt_means, doubt_odd_cells, doubt_unused_columns, is_steadier
from ._finding import Found, Search, check_rows, find_members
from ._part import Part, make_part
from ._source import MemberFile
from ._statuses import Statuses, read_sexes
from ._totals import keep_members
from ._units import MONEY, Unit, note_unit, read_unit

_DATES = {"age": "birth_date", "service": "hire_date"}


def read_list(
    source: MemberFile, folder: Path, valuation_date: datetime.date | None, usual: str | None = None
) -> Part:
    """``usual`` is the status of those with a pension, where the list is known to be of them."""
    found = find_members(source, folder, _search(source))
    only_pensions = (source.status or usual) in ("retired", "deferred")
    columns = choose_columns(found, source, only_pensions)
    places = columns.places
    check_rows(found)
    found = keep_members(found, places)
    found.report()
    _check_keys_apply(found, source, places)

    statuses = Statuses(found, places.get("status"), source, usual)
    heads = _read_counts(found, source, places)
    units = {role: _unit(found, source, role, places) for role in MONEY if role in places}
    amounts = {role: _read_amounts(found, places, role, units, heads) for role in MONEY}
    status = statuses.settle(amounts, heads)
    kept, at_work = status != "", status == "active"
    if not kept.any():
        remedy = "Check the statuses and the counts"
        raise InputError(f"{found.title} has no one left to value", remedy, "file")
    ages, services = _read_years(found, source, columns, kept, at_work, valuation_date)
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
    spread = spread_over(ages[kept], services[kept], at_work[kept], source.spread_bands)
    odd = np.flatnonzero(kept)[spread.odd & is_banded[kept]]
    names = [f"row {found.row_numbers[row]}" for row in odd[:4]]
    doubt_odd_cells(found, names, heads[odd].sum(), heads[kept].sum())
    sexes = read_sexes(found, places.get("sex"), source)
    by_row = {"status": status, "count": heads, "amount": amount, "sex": sexes}
    by_row = {name: column[kept] for name, column in by_row.items()}
    return make_part(found, spread, by_row, bool(is_banded[kept].any()))


def _search(source: MemberFile) -> Search:
    role = "birth_date" if "birth_date" in source.columns else "age"
    others = {f"columns.{key}": name for key, name in source.columns.items()}
    return Search(
        f"columns.{role}",
        source.columns.get(role),
        place_of_ages,
        others,
        lambda found: has_amounts(found) or _has_named_amounts(found, source),
    )


def _has_named_amounts(found: Found, source: MemberFile) -> bool:
    headers = {header.casefold() for header in found.headers}
    return any(source.columns.get(role, "").casefold() in headers for role in MONEY)


def _check_keys_apply(found: Found, source: MemberFile, places: Mapping[str, int]) -> None:
    for role, unit in source.units.items():
        if role not in places:
            problem = f"no column of {found.title} is read as the {role}"
            remedy = f"Remove this key, or name the column as columns.{role}"
            raise InputError(problem, remedy, f"units.{role}", unit)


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


def _read_amounts(
    found: Found, places: Mapping[str, int], role: str, units: Mapping[str, Unit], heads: Array
) -> Array:
    """Each member's yearly amount, or 0."""
    if role not in places:
        return np.zeros(len(heads))
    amounts = np.nan_to_num(_numbers(found, places[role])) * units[role].factor
    if units[role].is_total:
        amounts = amounts / np.where(heads > 0, heads, 1)
    if role == "salary" and "fte" in places:
        shares = _numbers(found, places["fte"])
        remedy = "Write 1 or 100% for full time"
        found.refuse((amounts > 0) & ~(shares > 0), "has no share of full time", remedy)
        is_in_percent = np.nanmax(shares, initial=0) > 2
        if is_in_percent:
            found.refuse((shares > 0) & (shares <= 1), "has a fraction among percentages", remedy)
            found.refuse(shares > 200, "has over twice full time", remedy)
        amounts = amounts * np.nan_to_num(shares) / (100 if is_in_percent else 1)
        note(f"Salaries were multiplied by {found.name(places['fte'])}.")
    return amounts


def _amounts_by_status(
    found: Found, places: Mapping[str, int], amounts: Mapping[str, Array], status: np.ndarray
) -> Array:
    """The one amount of each row that is valued."""
    salary, pension, earned = (amounts[role] for role in MONEY)
    at_work = status == "active"
    prefers_earned = (earned > 0) & ((status == "deferred") | (pension == 0))
    amount = np.where(at_work, salary, np.where(prefers_earned, earned, pension))
    is_shared = places.get("salary") == places.get("pension")
    if (at_work & (pension + earned > 0)).any() and not is_shared:
        note(
            f"In {found.title}, the pensions of those at work were taken to be what they have "
            "earned so far, and were not used: the scheme sets them."
        )
    pensioned = (status != "") & ~at_work
    if (pensioned & (salary > 0)).any() and not is_shared:
        note(f"In {found.title}, the salaries of those who have left were not used.")
    return amount


def _read_years(
    found: Found,
    source: MemberFile,
    columns: Columns,
    kept: Mask,
    at_work: Mask,
    valuation_date: datetime.date | None,
) -> tuple[Array, Array]:
    """The first and the last year of each row's age, and of its service."""
    places, rows = columns.places, {"age": kept, "service": at_work}
    needed = {
        places[date]: rows[role]
        for role, date in _DATES.items()
        if date in places and rows[role].any()
    }
    since = years_since(found, needed, source.date_order, valuation_date)
    years = {}
    for role, date in _DATES.items():
        if role in places:
            years[role] = _read_bands(found, source, role, places, rows[role])
        else:
            exact = since.get(places.get(date, -1), np.full(len(kept), np.nan))
            years[role] = np.column_stack([exact, exact])
    remedy = "Correct it, or remove the row"
    found.refuse(kept & np.isnan(years["age"][:, 0]), "has no age", remedy)
    if not places.keys() & {"service", "hire_date"}:
        remedy = "Name the column as columns.service or columns.hire_date"
    found.refuse(at_work & np.isnan(years["service"][:, 0]), "has a salary but no service", remedy)
    if valuation_date and "birth_date" in columns.spare:
        _compare_ages(found, columns.spare["birth_date"], years["age"], kept, valuation_date)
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
    labels: dict[str | float, Label] = {}
    for cell in dict.fromkeys(cells):
        if parse_number(cell) or found.is_absent(cell):
            continue
        if (label := read_label(cell)) is None:
            where = f"in row {found.row_numbers[cells.index(cell)]}, {found.name(place)}"
            more = ""
            if role == "service":
                more = f"; or, if it means no value, set missing = [{show(cell)}]"
            raise not_a_band(cell, where, more)
        labels[cell] = label
    if not labels:
        exact = _numbers(found, place) * factor
        return np.column_stack([exact, exact])
    if factor != 1:
        problem = f"{found.name(place)} has bands that are not in years"
        raise InputError(problem, "Write them in years", "file")
    numbers = {cell: read_label(cell) for cell in set(cells) if parse_number(cell)}
    labels |= {cell: label for cell, label in numbers.items() if label}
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
