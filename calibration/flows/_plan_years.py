"""A plan's figures year by year, from the user's table."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import Field

from ...models import ByYear, InputError
from ...models.values import Array, Caution, show, suggest
from ..tables import TableFile, stated_multiple
from ._amounts import full_numbers, in_one_unit
from ._headings import (
    bare_name,
    names_currency,
    says_percent,
    says_share,
    stated_months,
)
from ._periods import PERIOD_NAMES
from ._unused import PAYROLL_LIKE, unused_columns
from ._yearly_table import Figure, YearlyTable, read_yearly_table

_YEAR = "year"
_NEEDED = {
    "liability": r"(?:total )?(?:actuarial )?(?:accrued )?(?:pension )?liabilit(?:y|ies)|aal|tpl",
    "normal_cost": r"(?:total |gross )?(?:normal|service) costs?(?: rate)?",
    "benefits": r"(?:total |expected |projected )?benefits?(?: payments?| paid| outgo)?",
}
_OPTIONAL = {
    "payroll": "(?!)",
    "present_value_salaries": "present value of salaries",
    "present_value_benefits": "present value of benefits",
}
_PAID_OVER_TIME = ("normal_cost", "benefits", "payroll")
_MAY_BE_SHARES = ("normal_cost", "benefits")
# As money, a normal cost this small beside the payroll or the liability is none at all.
_TOO_SMALL_FOR_MONEY = {"payroll": 2e-3, "liability": 2e-4}


class ByYearFile(TableFile):
    """A row for each year, or a column for each: today's first, or in any order if labelled.

    The figures are those of `ByYear`, each in its own year's money. The file must have
    ``liability``, ``normal_cost`` and ``benefits``. Units and periods in headers are applied.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of a figure or of ``year``, where it is not that name, as
            ``{"liability": "AL"}``. A list of headers is added up.
        ignore: The headers of columns that are not wanted, so that no warning names them.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str | tuple[str, ...]] = Field(
        default_factory=dict,
        description=(
            'the header of each column that is not recognised, as { liability = "AL" }, or a '
            "list of headers to add up"
        ),
    )
    ignore: tuple[str, ...] = Field(
        default=(), description="the headers of columns to leave out without a warning"
    )


@dataclass(frozen=True)
class PlanYears:
    by_year: ByYear
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_by_year(source: ByYearFile, folder: Path = Path()) -> PlanYears:
    """Read a projection of a plan's liability, normal cost and benefits.

    Args:
        source: Where the projection is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The `ByYear` as ``by_year``, with ``notes`` and ``warnings``.
    """
    given = _given_headers(source)
    figures = [
        Figure(name, other_names, name in _NEEDED, given.get(name))
        for name, other_names in (_NEEDED | _OPTIONAL).items()
    ]
    year_header = next(iter(given.get(_YEAR, ())), None)
    found = read_yearly_table(source, folder, figures, year_header)
    with found.wording_errors():
        reading = _Reading(found, source)
        columns = reading.yearly_figures()
    rows = found.table.row_numbers
    first = found.periods.labels[0] if found.periods else "the first row"
    notes = [
        f"Read {len(rows):,} rows of {found.table.title}, {min(rows)} to {max(rows)}.",
        *reading.notes,
        f"Used {', '.join(columns)} for {len(columns['liability'])} years, with {first} as today.",
        *found.table.notes,
    ]
    warnings = [*found.table.warnings, *reading.warnings]
    by_year = ByYear(**{name: tuple(column.tolist()) for name, column in columns.items()})
    return PlanYears(by_year, tuple(map(found.worded, notes)), tuple(map(found.worded, warnings)))


def _given_headers(source: ByYearFile) -> dict[str, tuple[str, ...]]:
    known = [*ByYear.model_fields, _YEAR]
    given = {}
    for name, value in source.columns.items():
        key = f"columns.{name}"
        if name not in known:
            raise InputError("unknown key", suggest(name, known), key, value)
        headers = (value,) if isinstance(value, str) else value
        if not headers or not all(map(str.strip, headers)):
            raise InputError("this is empty", "Give a header, or remove this key", key, value)
        if name == _YEAR and len(headers) > 1:
            raise InputError("years cannot be added up", "Give one header", key, value)
        given[name] = headers
    return given


class _Reading:
    """From a table's columns to yearly amounts in one unit, with what was done to them."""

    def __init__(self, found: YearlyTable, source: ByYearFile) -> None:
        self.found = found
        self.headers = found.table.headers
        self.ignored = {found.table.place(header, "ignore") for header in source.ignore}
        self.places = {
            name: places
            for name, places in found.places.items()
            if name in _NEEDED or name in source.columns or places[0] not in self.ignored
        }
        self.notes: list[str] = []
        self.warnings: list[str] = []
        for place in self.ignored.intersection(self._names()):
            problem = f"{show(self.headers[place])} is one of the figures that are read"
            raise InputError(problem, "Remove it from this list", "ignore", source.ignore)

    def _names(self) -> dict[int, str]:
        return {place: name for name, places in self.places.items() for place in places}

    def yearly_figures(self) -> dict[str, Array]:
        self._settle_step()
        written = {place: full_numbers(self.found, place) for place in self._names()}
        shares = self._shares(written)
        if shares and "payroll" not in self.places:
            payroll = self._only_payroll(next(iter(shares)))
            self.places["payroll"] = [payroll]
            written[payroll] = full_numbers(self.found, payroll)
        money = {k: self._per_row(k, values) for k, values in written.items() if k not in shares}
        amounts = in_one_unit(self.found, money)
        self.notes += amounts.notes
        columns = amounts.columns
        for place, share in shares.items():
            columns[place] = share * sum(columns[part] for part in self.places["payroll"])
            self.notes.append(
                f"{show(self.headers[place])} was read as a share of payroll: {share[0]:.2%} today."
            )
        for place in self.places["benefits"]:
            if (columns[place] <= 0).all() and columns[place].any():
                columns[place] = -columns[place]
                header = show(self.headers[place])
                self.notes.append(
                    f"{header} is negative throughout, and was read as money paid out."
                )
        notes, warnings = unused_columns(self.found, self.places, self.ignored)
        self.notes += notes
        self.warnings += warnings
        totals = {
            name: np.sum([columns[place] for place in places], axis=0)
            for name, places in self.places.items()
        }
        return self._by_whole_years(totals)

    def _settle_step(self) -> None:
        """Rows that are only counted, or not labelled at all, have the title's period."""
        periods = self.found.periods
        if periods is None or not periods.is_stated:
            step = stated_months(self.found.title) or 12
            self.found = replace(self.found, step=step)

    def _shares(self, written: dict[int, Array]) -> dict[int, Array]:
        """The columns that hold shares of payroll, as fractions."""
        shares = {}
        for place, name in self._names().items():
            heading, values = self.found.heading(place), written[place]
            has_signs = self.found.table.has_percent_signs(place)
            if name not in _MAY_BE_SHARES:
                if has_signs or says_percent(heading):
                    header = show(self.headers[place])
                    problem = f"{header} of {self.found.table.title} is a percentage"
                    remedy = "Give this figure as money, or name another column"
                    raise InputError(problem, remedy, f"columns.{name}")
            elif has_signs:
                shares[place] = values
            elif says_share(heading):
                shares[place] = self._as_fraction(place, values)
            elif name == "normal_cost" and self._is_unmarked_share(place, written):
                shares[place] = self._as_fraction(place, values)
                header = self.headers[place]
                unit = "%" if values.max() >= 1 else "share"
                warning = (
                    f"{show(header)} of {self.found.table.title} is too small to be money, and was "
                    "read as a share of payroll. To confirm, head it "
                    f"{show(f'{header} ({unit} of payroll)')}; or {show(f'{header} ($)')} if it is "
                    "money."
                )
                self.warnings.append(Caution("share-of-payroll", warning))
        return shares

    def _as_fraction(self, place: int, values: Array) -> Array:
        largest = np.abs(values).max()
        header = f"{show(self.headers[place])} of {self.found.table.title}"
        if largest > 1000:
            problem = f"{header} is headed as a share of payroll, but reaches {largest:,.0f}"
            raise InputError(problem, "Correct the header or the figures", "file")
        if largest >= 1:
            return values / 100
        if says_percent(self.found.heading(place)) and self.found.table.grid.sheet is None:
            problem = f"{largest:g} under {header} could mean {largest:g}% or {100 * largest:g}%"
            remedy = "Write each with a percent sign, or head fractions (share of payroll)"
            raise InputError(problem, remedy, "file")
        return values

    def _is_unmarked_share(self, place: int, written: dict[int, Array]) -> bool:
        heading, values = self.found.heading(place), written[place]
        if stated_multiple(heading) or names_currency(heading) or not 0 < values.max() < 100:
            return False
        if values.min() <= 0 or values.max() > 3 * values.min():  # A rate is steady.
            return False
        name = "payroll" if "payroll" in self.places else "liability"
        beside = sum(written[other] for other in self.places[name])
        limit = _TOO_SMALL_FOR_MONEY[name]
        if name == "liability":
            limit *= self.found.step / 12
        return bool((values < limit * beside).all())

    def _only_payroll(self, share: int) -> int:
        """The payroll that a share needs, under whatever name."""
        places = [
            place
            for place, header in enumerate(self.headers)
            if re.fullmatch(PAYROLL_LIKE, bare_name(header))
            and not says_share(header)
            and place not in {*self.ignored, *self._names()}
        ]
        if len(places) == 1:
            self.notes.append(f"{show(self.headers[places[0]])} was read as the payroll.")
            return places[0]
        header = self.headers[share]
        raise InputError(
            f"{show(header)} of {self.found.table.title} reads as a share of payroll, and it is "
            "not clear which column is the payroll",
            'Add one, or name it, as in columns = { payroll = "its header" }. If the figures are '
            f"money, head them {show(f'{bare_name(header)} ($)')}",
            "columns.payroll",
        )

    def _per_row(self, place: int, values: Array) -> Array:
        """What is paid from one row to the next, where the header gives it for another period."""
        months = stated_months(self.found.heading(place))
        if self._names()[place] not in _PAID_OVER_TIME:
            return values
        header = show(self.headers[place])
        if months is None and (stated_months(self.found.title) or 12) < self.found.step:
            warning = (
                f"The title of {self.found.table.title} speaks of a shorter period than its rows, "
                f"but {header} was read as the whole {PERIOD_NAMES[self.found.step]}'s. Put "
                "(monthly), (quarterly) or (yearly) in its header."
            )
            self.warnings.append(Caution("unclear-period", warning))
        if months is None or months == self.found.step:
            return values
        self.notes.append(
            f"{header} is for one {PERIOD_NAMES[months]}, and was scaled to the "
            f"{PERIOD_NAMES[self.found.step]}."
        )
        return values * self.found.step / months

    def _by_whole_years(self, figures: dict[str, Array]) -> dict[str, Array]:
        if self.found.step == 12:
            return figures
        in_a_year, period = 12 // self.found.step, PERIOD_NAMES[self.found.step]
        years, left_over = divmod(len(self.found.table), in_a_year)
        if years < 2:
            problem = f"the {period}s of {self.found.table.title} make fewer than two whole years"
            raise InputError(problem, "Give this year and at least one more", "file")
        self.notes.append(
            f"Each row is a {period}. A year has the sum of its payments, and the values at its "
            "start."
        )
        if left_over:
            warning = (
                f"The last {left_over} of the {period}s in {self.found.table.title} do not make a "
                "whole year, and were left out."
            )
            self.warnings.append(Caution("part-year", warning))
        yearly = {}
        for name, values in figures.items():
            by_year = values[: years * in_a_year].reshape(years, in_a_year)
            yearly[name] = by_year.sum(axis=1) if name in _PAID_OVER_TIME else by_year[:, 0]
        return yearly
