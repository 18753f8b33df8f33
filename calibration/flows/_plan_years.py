"""A plan's figures year by year, from the user's table."""

from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from pydantic import Field

from ...models import ByYear, InputError
from ...models.values import Array, show
from ..tables import (
    Ignored,
    Reading,
    TableFile,
    Units,
    as_in_file,
    listed_headers,
    needless,
    note,
    open_grids,
    reader,
    says_percent,
    says_share,
    stated_multiple,
    vocabulary,
    warn,
)
from ._amounts import in_one_unit
from ._header_keys import only_header
from ._periods import PERIOD_NAMES, warn_of_part_year
from ._unused import is_payroll, report_unused
from ._yearly_table import Figure, YearlyTable, find_yearly_table

_YEAR = "year"
_FILL_IN = "Fill it in, with 0 if there is none"
_NEEDED = {
    "liability": r"(?:total )?(?:actuarial )?(?:accrued )?(?:pension )?liabilit(?:y|ies)|aal|tpl",
    "normal_cost": r"(?:total |gross )?(?:normal|service) costs?(?: rate)?|(?:total )?nc(?: rate)?",
    "benefits": r"(?:total |expected |projected )?benefits?(?: payments?| paid| outgo)?",
}
_OPTIONAL = {
    "payroll": "(?!)",
    "retiree_liability": "(?!)",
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
        units: ``"percent"`` if a share of payroll of 5% is written 5, or ``"fraction"`` if 0.05.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str | tuple[str, ...]] = Field(
        default_factory=dict,
        description='the header, or headers to add up, of a figure not found: { liability = "AL" }',
    )
    ignore: Ignored = ()
    units: Units = Field(
        default=None, description="whether a share of payroll of 5% is written 5 or 0.05"
    )


@dataclass(frozen=True)
class PlanYears(Reading):
    by_year: ByYear


@reader
def read_by_year(source: ByYearFile, folder: Path = Path()) -> PlanYears:
    """Read a projection of a plan's liability, normal cost and benefits.

    Args:
        source: Where the projection is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The `ByYear` as ``by_year``, with ``notes`` and ``warnings``.
    """
    given = listed_headers(source.columns, [*ByYear.model_fields, _YEAR])
    year_header = only_header(given.get(_YEAR, ()), "years", "columns.year")
    figures = [
        Figure(name, other_names, name in _NEEDED, given.get(name))
        for name, other_names in (_NEEDED | _OPTIONAL).items()
    ]
    grids = open_grids(source, folder, (name for names in given.values() for name in names))
    found = find_yearly_table(grids, source, figures, year_header)
    with as_in_file(found.grid):
        found.report()
        columns = _Reading(found, source).yearly_figures()
    first = found.labels[0] if found.labels else "the first row"
    note(f"Used {', '.join(columns)} for {len(columns['liability'])} years, with {first} as today.")
    return PlanYears(ByYear(**{name: tuple(column.tolist()) for name, column in columns.items()}))


class _Reading:
    """From a table's columns to yearly amounts in one unit, with what was done to them."""

    def __init__(self, found: YearlyTable, source: ByYearFile) -> None:
        self.found, self.units = found.with_stated_step(found.caption), source.units
        self.headers = found.headers
        asked = (found.figures.get(name, ()) for name in (*_NEEDED, *source.columns))
        self.ignored = found.ignored(source.ignore, list(chain(*asked)))
        self.places = {k: own for k, own in found.figures.items() if own[0] not in self.ignored}

    def _names(self) -> dict[int, str]:
        return {place: name for name, places in self.places.items() for place in places}

    def yearly_figures(self) -> dict[str, Array]:
        written = {place: self.found.full_numbers(place, _FILL_IN) for place in self._names()}
        shares = self._shares(written)
        if shares and "payroll" not in self.places:
            payroll = self._only_payroll(next(iter(shares)))
            self.places["payroll"] = [payroll]
            written[payroll] = self.found.full_numbers(payroll, _FILL_IN)
        if self.units and not shares:
            raise needless(f"{self.found.title} has no share of payroll", "units", self.units)
        money = {place: values for place, values in written.items() if place not in shares}
        for place, name in self._names().items():
            if place in money and name in _PAID_OVER_TIME:
                money[place] = self.found.per_row(place, money[place])
        columns = in_one_unit(self.found, money)
        for place, share in shares.items():
            columns[place] = share * sum(columns[part] for part in self.places["payroll"])
            header = show(self.headers[place])
            note(f"{header} was read as a share of payroll: {share[0]:.2%} today.")
        for place in self.places["benefits"]:
            if (columns[place] <= 0).all() and columns[place].any():
                columns[place] = -columns[place]
                header = show(self.headers[place])
                note(f"{header} is negative throughout, and was read as money paid out.")
        report_unused(self.found, self.places, self.ignored)
        totals = {name: np.sum([columns[k] for k in own], 0) for name, own in self.places.items()}
        return self._by_whole_years(totals)

    def _shares(self, written: dict[int, Array]) -> dict[int, Array]:
        """The columns that hold shares of payroll, as fractions."""
        shares = {}
        for place, name in self._names().items():
            heading, values = self.found.heading(place), written[place]
            if name not in _MAY_BE_SHARES:
                if self.found.has_percent_signs(place) or says_percent(heading):
                    problem = f"{self.found.name(place)} is a percentage"
                    remedy = "Give this figure as money, or name another column"
                    raise InputError(problem, remedy, f"columns.{name}")
            elif self.found.shows_percent(place, self.units):
                shares[place] = values
            elif says_share(heading):
                shares[place] = self._as_fraction(place, values)
            elif name == "normal_cost" and self._is_unmarked_share(place, written):
                shares[place] = self._as_fraction(place, values)
                header, unit = self.headers[place], "%" if values.max() >= 1 else "share"
                text = (
                    f"{show(header)} of {self.found.title} is too small to be money, and was read "
                    f'as a share. Head it "{header} ({unit} of payroll)", or "{header} ($)".'
                )
                if not self.units:
                    warn("share-of-payroll", text)
        return shares

    def _as_fraction(self, place: int, values: Array) -> Array:
        largest = np.abs(values).max()
        header = self.found.name(place)
        if largest > 1000 or (self.units == "fraction" and largest > 10):
            problem = f"{header} is headed as a share of payroll, but reaches {largest:,.0f}"
            raise InputError(problem, "Correct the header, the figures or units", "file")
        if self.units:
            return values / vocabulary.PER_UNIT[self.units]
        if largest >= 1:
            return values / 100
        if says_percent(self.found.heading(place)) and self.found.grid.sheet is None:
            problem = f"{largest:g} under {header} could mean {largest:g}% or {100 * largest:g}%"
            raise InputError(problem, vocabulary.ASK_UNITS, "units")
        return values

    def _is_unmarked_share(self, place: int, written: dict[int, Array]) -> bool:
        heading, values = self.found.heading(place), written[place]
        is_money = stated_multiple(heading) or vocabulary.says(vocabulary.CURRENCY, heading)
        is_steady = 0 < values.max() <= 3 * values.min()
        if is_money or not is_steady or values.max() >= 100:
            return False
        name = "payroll" if "payroll" in self.places else "liability"
        beside = sum(written[other] for other in self.places[name])
        limit = _TOO_SMALL_FOR_MONEY[name]
        if name == "liability":
            limit *= self.found.step / 12
        return bool((values < limit * beside).all())

    def _only_payroll(self, share: int) -> int:
        """The payroll that a share needs, under whatever name."""
        others = self.found.other_columns([*self.ignored, *self._names()])
        places = [place for place, header in others.items() if is_payroll(header)]
        if len(places) == 1:
            note(f"{show(self.headers[places[0]])} was read as the payroll.")
            return places[0]
        problem = f"{self.found.name(share)} reads as a share, but it is not clear of what payroll"
        remedy = 'Name it, as in columns = { payroll = "its header" }, or head money with "($)"'
        raise InputError(problem, remedy, "columns.payroll")

    def _by_whole_years(self, figures: dict[str, Array]) -> dict[str, Array]:
        if self.found.step == 12:
            return figures
        in_a_year, period = 12 // self.found.step, PERIOD_NAMES[self.found.step]
        years, left_over = divmod(len(self.found), in_a_year)
        if years < 2:
            problem = f"the {period}s of {self.found.title} make fewer than two whole years"
            raise InputError(problem, "Give this year and at least one more", "file")
        note(f"Each row is a {period}. A year has the sum of its payments, and its first values.")
        warn_of_part_year(left_over, period, self.found.title)
        yearly = {}
        for name, values in figures.items():
            by_year = values[: years * in_a_year].reshape(years, in_a_year)
            yearly[name] = by_year.sum(axis=1) if name in _PAID_OVER_TIME else by_year[:, 0]
        return yearly
