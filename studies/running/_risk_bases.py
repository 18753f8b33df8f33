"""The payroll and the liability of which a risk is a share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...models import InputError
from ...models.plan import figures_of
from ..cases import NamedCase
from ..restoring import RecordedPlan, StoredModels
from ..sweep import case_at

Row = Mapping[str, Any]
"""A result in the shape of the JSON."""

_MOST_PROJECTIONS = 500
_OF_THE_PLAN = ("plan", "horizon", "mortality", "recover")


class Bases(NamedTuple):
    """At the time that the metrics describe, and on average over the years. NaN if unknown."""

    liability: float = math.nan
    payroll: float = math.nan
    average_liability: float = math.nan
    average_payroll: float = math.nan

    @classmethod
    def of(cls, row: Row) -> "Bases":
        years = row.get("years", [])[1:] or [row["plan"]]
        owed, paid = _by_year(years, "liability"), _by_year(years, "payroll")
        owed[-1] = row["metrics"].get("mean_liability") or owed[-1]
        figures = (owed[-1], paid[-1], sum(owed) / len(years), sum(paid) / len(years))
        return cls._make([figure if 0 < figure < math.inf else math.nan for figure in figures])


def _by_year(years: Sequence[Row], name: str) -> list[float]:
    """Return a list, since arrays would be slow to make for each cell of a large sweep."""
    return [math.nan if year.get(name) is None else float(year[name]) for year in years]


class CellBases:
    """Those of a sweep's cells. A cell does not keep its years, so its plan is projected again."""

    def __init__(self, study: Row) -> None:
        self._study = {key: table for key, table in study.items() if key != "sweep"}
        self._years: dict[str, list[Row]] = {}

    def __call__(self, cell: Row) -> Bases | None:
        """None for a cell that has no figures."""
        row = next(iter(cell.get("rows") or ()), cell)
        if not (row.get("metrics") and row.get("plan")):
            return None
        if "max_spread_period" in row["metrics"]:  # Only the long run has one.
            return Bases.of(row)
        if not self._study:
            return Bases()
        case = case_at(cell["at"])
        tables = {*self._study, *(key.partition(".")[0] for key in case.changes)}
        if not tables & {"horizon", "recover"}:
            return Bases.of(row)
        own = {key: value for key, value in case.changes.items() if key.startswith(_OF_THE_PLAN)}
        key = repr((own, row["plan"], row.get("worst_scenario")))
        if key not in self._years and len(self._years) < _MOST_PROJECTIONS:
            self._years[key] = self._projected(row, case)
        years = self._years.get(key)
        return Bases.of({**row, "years": years}) if years else Bases()

    def _projected(self, row: Row, case: NamedCase) -> list[Row]:
        """Return the cell's years, or none if the result does not hold enough to tell."""
        try:
            scenario = row.get("worst_scenario") or next(iter(row.get("scenarios", ())), None)
            plan, _, _, horizon, _ = StoredModels(self._study).of_case(case)(dict(row), scenario)
        except InputError:
            return []
        if isinstance(plan, RecordedPlan) or horizon is None:
            return []
        schedule = figures_of(plan).schedule(horizon.years)
        payroll = 0.0 if schedule.payroll is None else schedule.payroll
        pairs = zip(schedule.liability * schedule.unit, payroll * schedule.unit, strict=True)
        return [{"liability": liability, "payroll": paid} for liability, paid in pairs]
