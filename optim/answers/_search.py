"""How a simulated search went, and how sure it is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ._records import Record, for_json, from_json


@dataclass(frozen=True)
class ConfirmedLimit:
    """A constraint on the paths that confirm a search's answer, in the constraint's own unit.

    Args:
        expression: The constraint, as it was written.
        value: Its measured side on those paths.
        limit: Its other side there.
        standard_error: That of the difference between the two; NaN for a function of your own.
        confirmed: Whether it is met there with two standard errors to spare.
    """

    expression: str
    value: float
    limit: float
    standard_error: float
    confirmed: bool


@dataclass(frozen=True)
class Search:
    """How a simulated search went.

    Args:
        method: How the policies were chosen.
        policies_tried: How many were simulated.
        starts: From how many independent starting points the search was followed to its end.
        starts_agreeing: How many of them ended as well as the answer, but for noise.
        ranges: For each searched value, the least and the greatest among the policies tried that
            noise cannot tell from the answer; or, for a choice of words, those among them.
        confirming_paths: On how many paths, none of them searched on, the limits were confirmed.
        limits: How each constraint stood on those paths.
    """

    method: Literal["enumeration", "optuna", "response-surface"]
    policies_tried: int
    starts: int = 0
    starts_agreeing: int = 0
    ranges: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    confirming_paths: int = 0
    limits: Sequence[ConfirmedLimit] = ()

    def _to_dict(self) -> dict[str, Any]:
        return dict(for_json({name: value for name, value in asdict(self).items() if value}))


def restored_search(record: Record) -> Search:
    """Rebuild the `Search` that a stored record holds."""
    limits = []
    for stored in record.get("limits", ()):
        sides = {side: from_json(stored[side], math.inf) for side in ("value", "limit")}
        limits.append(ConfirmedLimit(**(from_json(stored) | sides)))
    return Search(**{**record, "limits": tuple(limits)})
