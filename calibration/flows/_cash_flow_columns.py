"""Which columns of a table of cash flows are the benefits, with none counted twice."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import bare_name, half_a_digit, is_figure, remarks_apart, says_percent, vocabulary
from ._amounts import in_one_unit
from ._yearly_table import YearlyTable

_GROUPS = (
    r"\b(?:in|non ?)?actives?\b|deferred|pensioner|retire[de]|annuitant|beneficiar|spouse|survivor"
    r"|dependa?e?nt|disab|vested|in pay\b|\bemployees\b|widow|orphan|\bpreserved"
)
_PAYMENTS = r"lump sum|refund|\bpensions\b|^pension$|annuities|death|transfers?\b|commut|withdrawal"
# The first that fits a header is its kind.
_KINDS = {
    "other": r"payroll|salar|contribution|\bnet\b|earnings|income|interest|\breturn|asset|\bfund\b"
    r"|balance|\bn?pv\w{0,2}\b|present value|(?<!un)discount|cumul|\bcum\b|\brates?\b|factor"
    r"|normal cost|service cost|\bcount|number|headcount|\blives\b|\bage\b|duration|inflow"
    r"|^(?!.*(?:cash ?flow|payment)).*(?:liabilit|obligation)",
    "extra": r"expense|admin|\bfees?\b|future (?:service|accrual|member|hire)|new (?:entrant|hire)"
    r"|of which|thereof",
    "subtotal": rf"(?=.*total)(?=.*(?:{_GROUPS}|{_PAYMENTS}))|\bsub ?total",
    "total": rf"{vocabulary.TOTAL}|\btotal|^all\b|combined|^gesamt",
    "part": rf"{_GROUPS}|{_PAYMENTS}",
    "whole": r"benefit|cash ?flow|payment|outgo|outflow|payout|^cfs?$",
}
_BENEFITS = ("subtotal", "total", "part", "whole")
_MOST_COMPARED = 30


def kind_of(header: str) -> str:
    name = bare_name(header)
    in_brackets = re.search(r"\((?:pv|present value|discounted|cumulative)\b", header.casefold())
    if says_percent(header) or in_brackets:
        return "other"
    return next((kind for kind, words in _KINDS.items() if re.search(words, name)), "unknown")


def is_benefit(header: str) -> bool:
    return kind_of(header) in _BENEFITS


class BenefitColumns:
    """The columns of figures of a table, by what their headers call them."""

    def __init__(self, found: YearlyTable, ignored: Collection[int]) -> None:
        self.table = found
        places = (k for k in range(len(found.headers)) if k not in (*ignored, *found.period_places))
        self.kinds = {place: self._kind(place) for place in places if self._has_amounts(place)}

    def _has_amounts(self, place: int) -> bool:
        """A group's column of nothing but errors is still one of the parts."""
        cells = self.table.cells(place)
        return any(map(is_figure, cells)) or (self._kind(place) == "part" and any(cells))

    def _kind(self, place: int) -> str:
        """A group's name, such as "Present value" or "Benefits", counts too."""
        own, whole = kind_of(self.table.headers[place]), kind_of(self.table.heading(place))
        return whole if own == "unknown" or whole == "other" else own

    def _of(self, *kinds: str) -> list[int]:
        return [place for place, kind in self.kinds.items() if kind in kinds]

    def choose(self) -> list[int]:
        """The columns to add up, where the study names none."""
        self.kinds |= {place: "subtotal" for place, _ in self._sums(self._of("part"))}
        named, unknown = self._of(*_BENEFITS), self._of("unknown")
        parts = self._of("part")
        if not named and len(unknown) == 1:
            return unknown
        if len(named) == 1 and not (parts and unknown):
            # Beside other figures, a bare "Total" may be theirs.
            is_bare = not re.search(_KINDS["whole"], bare_name(self.table.heading(named[0])))
            is_doubtful = is_bare and self._of("total") and self._of("other", "extra")
            if is_doubtful and not (unknown and self._is_sum(named[0], unknown)):
                raise self._question(named + unknown)
            return named
        for total in self._of("total", "whole", "subtotal") + parts + unknown:
            others = [place for place in named if place != total]
            for own in (others, parts, [*others, *(k for k in unknown if k != total)]):
                is_whole = {*others} - {*own} <= {*self._of("subtotal")}
                if is_whole and len(own) > 1 and self._is_sum(total, own):
                    return [total]
        if parts and named == parts and not unknown and self._are_distinct(parts):
            return parts
        raise self._question(named + unknown)

    def _are_distinct(self, parts: Sequence[int]) -> bool:
        """Not one group on two bases, nor the same payments split both by group and by type."""
        names = [bare_name(self.table.heading(place)) for place in parts]
        words = [tuple(re.findall(_KINDS["part"], name)) for name in names]
        kinds = {re.search(_GROUPS, name) is None for name in names}
        is_split_twice = len(kinds) > 1 and any(re.search(r"\bpensions?\b", n) for n in names)
        return len(set(words)) == len(words) and not is_split_twice

    def _question(self, places: Sequence[int]) -> InputError:
        title, parts = self.table.title, self._of("part")
        if not places:
            problem = f"no column of {title} holds benefits: {show(self.table.headers)}"
            return InputError(problem, 'Name it, as in columns = "its header"', "columns")
        problem = f"it is not clear which columns of {title} are benefits: {self._spell(places)}"
        totals = self._of("total")
        one = show(self.table.key_of((totals or self._of("whole") or places)[0]))
        if totals and len(parts) > 1 and (rows := self._differences(totals[0], parts)):
            problem = f"in row {rows[0]} of {title}, {one} is not the sum of {self._spell(parts)}"
        several = parts if len(parts) > 1 else [k for k in places if k not in totals]
        remedy = f"Name one, as in columns = {one}"
        if len(several) > 1:
            remedy += f"; or list those to add up, as in columns = {self._spell(several)}"
        return InputError(problem, remedy, "columns")

    def _spell(self, places: Sequence[int]) -> str:
        return show(self.table.keys_of(places))

    def _differences(self, total: int, parts: Sequence[int]) -> list[int]:
        """Return the rows where a column differs from the sum of others by more than rounding."""
        read = {place: np.nan_to_num(self.table.numbers(place)) for place in (total, *parts)}
        with remarks_apart():
            amounts = in_one_unit(self.table, read)
        whole, added = np.abs(amounts[total]), np.abs(sum(amounts[place] for place in parts))
        figures = np.concatenate(list(amounts.values()))
        rounding = min(half_a_digit(figures) * (len(parts) + 1), 0.02 * whole.max())
        differs = np.abs(whole - added) > rounding + 1e-4 * whole.max()
        return [self.table.row_numbers[index] for index in np.flatnonzero(differs)]

    def _is_sum(self, total: int, parts: Sequence[int]) -> bool:
        try:
            return total not in parts and not self._differences(total, parts)
        except InputError:  # A column that cannot be read is reported if it is used.
            return False

    def _sums(self, places: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
        """Each of these columns that is the sum of a run of the others."""
        if len(places) > _MOST_COMPARED:
            return
        filled = [k for k in sorted(places) if set(self.table.text(k)) - {"", "0", "-"}]
        for total in filled:
            others = [place for place in filled if place != total]
            for start, last in combinations(range(len(others)), 2):
                is_beside = filled.index(total) in (start, last + 1)
                if is_beside and self._is_sum(total, others[start : last + 1]):
                    yield total, others[start : last + 1]

    def check_counted_once(self, places: Sequence[int]) -> None:
        totals = [k for k in places if self.kinds.get(k) == "total"]
        parts = [k for k in places if self.kinds.get(k) == "part"]
        twice = list(self._sums(places))
        if len(totals) == 1 and parts and self._is_sum(totals[0], self._of("part")):
            twice.append((totals[0], parts))
        if twice:
            total, own = twice[0]
            problem = f"with {self.table.name(total)}, {self._spell(own)} would be counted twice"
            rest = [place for place in places if place not in own]
            raise InputError(problem, f"Set columns = {self._spell(rest)}", "columns")

    def warn_of_unused(self, used: Sequence[int]) -> None:
        """Warn of each column that is left out, and could change the answer."""
        unused = [k for k in self._of(*_BENEFITS, "extra", "unknown") if k not in used]
        parts = [k for k in unused if self.kinds[k] == "part"]
        unknown = [k for k in unused if self.kinds[k] == "unknown"]
        covered = {k for k in unused if self._is_sum(k, used)}
        for own in (parts, parts + unknown, [k for k in unused if self.kinds[k] != "extra"]):
            if len(own) > 1 and any(self._is_sum(total, own) for total in used):
                covered |= {*own, *self._of("subtotal")}
        for place in sorted(set(unused) - covered):
            advice = f"If it comes on top, set columns = {self._spell([*used, place])}"
            if self.kinds[place] == "total":
                advice = f"To read it instead, set columns = {show(self.table.key_of(place))}"
            self.table.warn_unused(place, advice)
