"""From a column of figures by term to yearly spot rates: their kind, units and compounding."""

import re

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import note, plain_heading, says_percent, vocabulary, warn
from ._curve_layout import CurveTable

_KINDS = {
    "discount-factors": r"factor|faktor|\bdfs?\b|\bprices?\b",
    "forward-rates": r"(?<!ultimate )forward|\bfwd\b",
    "par": r"\bpar\b|\bswap rate|constant maturity|\bytm\b|yields? to maturity",
    "spot-rates": r"spot|zero",
}
_COMPOUNDING = {"continuous": r"continuous", "half-yearly": r"semi.?annual|half.?yearly"}
_HIGHEST_RATE = 0.3


def kind_in(text: str) -> str | None:
    """What a header or a title calls the figures. A title that names spot rates too means those."""
    words = plain_heading(text)
    kinds = [kind for kind, pattern in _KINDS.items() if re.search(pattern, words)]
    if "spot-rates" in kinds and not re.search(r"zero.coupon (?:bond )?price", words):
        return "spot-rates"
    return next(iter(kinds), None)


class Rates:
    """Reads one column of a curve, and says how."""

    def __init__(self, found: CurveTable, place: int) -> None:
        self.table, self.place = found, place
        self.heading, self.title = found.heading(place), found.caption
        self.name = f"{show(self.table.headers[place])} of {self.table.title}"

    def kind(self, figures: Array, stated: str | None) -> str:
        """``figures`` are in the order of their terms."""
        if stated is not None:
            return stated
        own = kind_in(self.heading)
        kind = own or kind_in(self.title) or kind_in(self.table.title)
        is_near_one = 0.8 < figures[0] < 1.05  # Factors rise from there if rates are negative.
        falls_from_one = is_near_one and 0 < figures[-1] < figures[0]
        if kind == "discount-factors" and (falls_from_one or (own and is_near_one)):
            return kind
        if own == "discount-factors" or (falls_from_one and not self._stated_units()):
            remedy = 'Set values = "discount-factors", or values = "spot-rates" and their units'
            raise InputError(f"{self.name} may hold discount factors", remedy, "values")
        if kind == "forward-rates":
            remedy = (
                'Set values = "forward-rates" if each is the rate for the one year that ends at '
                'its term, or values = "spot-rates" if they are spot rates after all'
            )
            raise InputError(f"{self.name} is described as forward rates", remedy, "values")
        if kind == "par":
            text = (
                f"{self.name} is described as par yields, but was read as spot rates, which are "
                'higher on a rising curve. Give spot rates, or confirm with values = "spot-rates".'
            )
            warn("not-spot-rates", text)
        return "spot-rates"

    def from_factors(self, terms: Array, figures: Array, units: str | None) -> Array:
        factors = figures
        if units and not self.table.has_percent_signs(self.place):
            factors = figures / vocabulary.PER_UNIT[units]
        with np.errstate(all="ignore"):
            rates = factors ** (-1 / terms) - 1
        odd = (factors <= 0) | ~((rates > -0.05) & (rates <= _HIGHEST_RATE))
        if odd.any():
            at = odd.argmax()
            problem = f"{figures[at]:g} in {self.name} is no factor for {terms[at]:g} years"
            remedy = 'Correct it; or set units = "percent" for prices per 100'
            raise InputError(problem, remedy, "values")
        note(f"{self.name} holds discount factors, which were made spot rates.")
        return np.asarray(rates)

    def as_fractions(self, figures: Array, units: str | None) -> Array:
        if self.table.shows_percent(self.place, units):
            units, rates = "percent", figures
        else:
            units = units or self._units(figures)
            rates = figures / vocabulary.PER_UNIT[units]
        if np.abs(rates).max() > _HIGHEST_RATE:
            at = np.abs(rates).argmax()
            problem = f"{figures[at]:g} in {self.name} would be {rates[at]:.0%} a year"
            remedy = 'Correct it; or, for basis points, set units = "basis-points"'
            if units == "fraction":
                problem += ", so these look like rates in percent taken for fractions"
                remedy = 'Set units = "percent"'
            raise InputError(problem, remedy, "units")
        return rates

    def _stated_units(self) -> str | None:
        if self.table.has_percent_signs(self.place):
            return "percent"
        for text in (self.heading, self.title):
            if vocabulary.says(vocabulary.BASIS_POINTS, text):
                return "basis-points"
            if says_percent(text):
                return "percent"
            if vocabulary.says(r"\b(?:decimals?|fractions?)\b", text):
                return "fraction"
        return None

    def _units(self, figures: Array) -> str:
        stated, largest = self._stated_units(), np.abs(figures).max()
        # A workbook keeps 3% as 0.03, whatever its header says.
        if stated and not (stated == "percent" and 0 < largest <= 0.15):
            return stated
        is_steep = largest > 0.08 and np.ptp(figures) > 0.06
        could_be_fractions = largest <= 0.15 and figures.min() > -0.02 and not is_steep
        if could_be_fractions and not stated:
            return "fraction"
        if not 1 <= largest <= 20:
            other = "fraction" if largest < 1 else "basis-points"
            problem = f"the unit of {largest:g} in {self.name} is not clear"
            raise InputError(problem, f'Set units = "percent" or units = "{other}"', "units")
        text = f"{self.name} reaches {largest:g}, too high for a fraction, so was read in percent."
        warn("curve-in-percent", f'{text} To confirm, set units = "percent".')
        return "percent"

    def compounded_yearly(self, rates: Array, stated: str | None) -> Array:
        words = f"{self.heading} {self.title}".casefold()
        named = (name for name, pattern in _COMPOUNDING.items() if re.search(pattern, words))
        compounding = stated or next(named, "yearly")
        if compounding == "yearly":
            return rates
        note(f"{self.name} has {compounding} compounding, which was made yearly.")
        return np.expm1(rates) if compounding == "continuous" else (1 + rates / 2) ** 2 - 1

    def from_forwards(self, terms: Array, rates: Array) -> Array:
        years = np.arange(1.0, len(terms) + 1)
        if not np.array_equal(terms, years):
            problem = f"{self.name} does not have one forward rate for each year, from term 1"
            remedy = "Give each the term at which its year ends, or give spot rates"
            raise InputError(problem, remedy, "values", "forward-rates")
        note(f"{self.name} holds forward rates, which were made spot rates.")
        return np.asarray(np.expm1(np.log1p(rates).cumsum() / years))

    def check_smooth(self, terms: Array, rates: Array) -> None:
        """One rate in other units than its neighbours stands out from them."""
        sizes = np.abs([rates[:-1], rates[1:]])
        low, high = sizes.min(axis=0), sizes.max(axis=0)
        jumps = (high > 8 * low) & (high - low > 0.008 * np.diff(terms).clip(1.5, 3))
        if jumps.any():
            at = jumps.argmax()
            text = (
                f"{self.name} jumps from {rates[at]:.3%} at {terms[at]:g} years to "
                f"{rates[at + 1]:.3%} at {terms[at + 1]:g}. Check that all are in the same units."
            )
            warn("mixed-units", text)
