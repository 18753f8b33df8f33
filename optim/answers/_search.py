"""How a simulated search went, and how sure it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ._records import Record, for_json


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
    """

    method: Literal["enumeration", "optuna", "response-surface"]
    policies_tried: int
    starts: int = 0
    starts_agreeing: int = 0
    ranges: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def _to_dict(self) -> dict[str, Any]:
        return dict(for_json({name: value for name, value in vars(self).items() if value}))


def restored_search(record: Record) -> Search:
    """Rebuild the `Search` that a stored record holds."""
    return Search(**record)
