"""One sex's chances of staying alive, before retirement and after it."""

import numpy as np

from ..life import Mortality, MortalityBasis
from ..values import Array, InputError, placed_under
from ._members import AGES

# Standard tables start by this age, and a year or two before it hardly anyone dies.
_ADULT = 20


class Survival:
    def __init__(
        self,
        mortality: Mortality | MortalityBasis | None,
        year: int | None,
        dies_at_work: bool,
        multiplier: float = 1.0,
    ) -> None:
        self._multiplier = multiplier
        if isinstance(mortality, Mortality):
            mortality = MortalityBasis(retired=mortality)
        self._basis, self._year = mortality, year or 0
        self._dies_at_work = dies_at_work and mortality is not None
        self._improvement = mortality.improvement if mortality else None
        if self._improvement and year is None:
            remedy = "Add the valuation's year, from which mortality is improved"
            raise InputError("this is missing", remedy, "year")
        retired = _death_chances(mortality.retired if mortality else None)
        earlier = retired
        if mortality and mortality.before_retirement:
            # Each table stands in for the other at the ages that it lacks.
            own = _death_chances(mortality.before_retirement)
            last = int(mortality.before_retirement.span[1])
            earlier = np.where(np.isnan(own), retired, own)
            earlier[last:] = np.fmin(own, retired)[last:]
            retired = np.where(np.isnan(retired), earlier, retired)
        self._first_age = int(np.isnan(retired).sum())
        self._retired = np.nan_to_num(retired)
        self._earlier = np.nan_to_num(earlier) if self._dies_at_work else np.zeros(AGES)

    @property
    def improves(self) -> bool:
        return self._improvement is not None

    def check_covers(self, pension_ages: list[int], last_age: int, youngest: int | None) -> None:
        """Raise unless there are rates for pensions, and from the youngest age before them."""
        if self._basis is None:
            if pension_ages:
                remedy = "Pensions need a life table or a law: add [mortality]"
                raise InputError("this is missing", remedy, "mortality")
            return
        table = self._basis.retired
        first = min(pension_ages, default=last_age)
        if first >= self._first_age:
            first = max(first, int(table.span[0]))
        try:
            table._check_covers(first, max([*pension_ages, last_age]))
        except InputError as error:
            raise placed_under(error, "mortality") from None
        if self._dies_at_work and youngest is not None and youngest < self._first_age:
            raise InputError(
                f"the life table starts at age {self._first_age}, but members joined from age "
                f"{youngest}",
                "Add mortality.before_retirement, use a table that covers them, or set "
                "plan.scheme.deaths_in_service = false",
                "mortality",
            )

    def chances(self, ages: np.ndarray, starts: np.ndarray, years: int) -> tuple[Array, Array]:
        """Of living through each coming year, before and after retirement.

        There is a row for each life, whose age is given as it is ``starts`` years from today.
        """
        later = np.arange(years)
        by_year = (ages[:, None] + later).clip(max=AGES - 1)
        earlier, retired = self._earlier[by_year], self._retired[by_year]
        if self._improvement or self._multiplier != 1:
            factors = np.full(by_year.shape, self._multiplier)
            if self._improvement:
                factors *= self._improvement.factors(by_year, self._year + starts[:, None] + later)
            earlier = np.where(earlier < 1, (earlier * factors).clip(max=1), 1.0)
            retired = np.where(retired < 1, (retired * factors).clip(max=1), 1.0)
        return 1 - earlier, 1 - retired


def _death_chances(table: Mortality | None) -> Array:
    """By age: nan before the table starts, and 1 from its end."""
    if table is None:
        return np.zeros(AGES)
    first, last = map(int, table.span)
    chances = np.ones(AGES)
    chances[first:last] = -np.expm1(-np.diff(table.hazard(np.arange(first, last + 1))))
    chances[:first] = chances[first] if first <= _ADULT else np.nan
    return chances
