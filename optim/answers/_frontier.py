"""The efficient policies for two objectives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from ...models import InputError
from ...models.values import Caution, whole
from ..problems import Request
from ._comparison import Comparison, restored_comparison
from ._display import Displayed
from ._frames import frame_of
from ._records import Record, for_json, from_json, warnings_in, warnings_record
from ._result import ModelsOf, Result, Status, restored_result
from ._warned import HoldsWarnings, coded_warnings

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_POINTS = 25
read_points = whole(2, 1000)


@dataclass(frozen=True)
class Frontier(Displayed, HoldsWarnings):
    """Policies that no other beats on both objectives, in rising order of the first.

    Args:
        objectives: Their names.
        rows: The policies. Each has both objectives among its ``metrics``.
        pieces: For each row, the unbroken piece of the curve that it is on, from 0.
        efficient_spread_periods: As intervals of years, if the period or factor was searched.
        current: Today's policy beside them, if one was given.
        nearest: With no rows, the infeasible or unstable result that says why.
        warnings: Sentences that a reader must see.
    """

    objectives: tuple[str, str]
    rows: tuple[Result, ...]
    pieces: tuple[int, ...]
    efficient_spread_periods: tuple[tuple[float, float], ...] | None = None
    current: Comparison | None = None
    nearest: Result | None = None
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        return self.nearest.status if self.nearest else "optimal"

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {"at": {}, **row.to_dict(), "piece": piece}
            for row, piece in zip(self.rows, self.pieces, strict=True)
        ]
        record = self.nearest.to_dict() if self.nearest else {"status": self.status}
        record |= {"objectives": list(self.objectives), "rows": rows}
        if self.efficient_spread_periods is not None:
            record["efficient_spread_periods"] = for_json(self.efficient_spread_periods)
        if self.current:
            record["current"] = self.current.to_dict()
        return record | warnings_record(self._coded)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each policy."""
        return frame_of(self.to_dict()["rows"])


def restored_frontier(record: Record, searched: ModelsOf, today: ModelsOf) -> Frontier:
    """Rebuild the `Frontier` that a stored record holds."""
    periods, current = record.get("efficient_spread_periods"), record.get("current")
    return Frontier(
        objectives=from_json(record["objectives"]),
        rows=tuple(restored_result(row, searched) for row in record["rows"]),
        pieces=tuple(row["piece"] for row in record["rows"]),
        efficient_spread_periods=None if periods is None else from_json(periods, math.inf),
        current=restored_comparison(current, today, searched) if current else None,
        nearest=None if record["rows"] else restored_result(record, searched),
        warnings=warnings_in(record),
    )


def names_of(request: Request) -> tuple[str, str]:
    first, second = request.costs
    return first.name, second.name


def no_frontier(request: Request, nearest: Result) -> Frontier:
    return Frontier(names_of(request), (), (), nearest=nearest, warnings=coded_warnings(nearest))


def refuse_fixed_policy() -> NoReturn:
    remedy = "Give a range, such as spread_period = { min = 1, max = 30 }"
    raise InputError("a frontier needs something to search", remedy, "policy")


def held_first(names: Sequence[str]) -> tuple[int, int]:
    """Which objective to hold when improving on a policy: the fund's risk, if that is one."""
    return (1, 0) if ["_fund" in name for name in names] == [False, True] else (0, 1)


def about_few_points(found: int, asked: int, remedy: str = "") -> Caution:
    text = f"Only {found} efficient policies were found, of the {asked} asked for. {remedy}"
    return Caution("few-points", text.strip())
