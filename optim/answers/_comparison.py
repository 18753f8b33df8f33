"""The policy in use today, set beside a better one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...objectives.metrics import EXACT_METRICS
from ._display import Displayed
from ._records import Record, for_json, from_json
from ._result import ModelsOf, Result, restored_result


@dataclass(frozen=True)
class Change:
    """An objective under the current policy, and under the better one.

    Args:
        current: Its value today, in its own unit.
        better: Its value under the better policy.
    """

    current: float
    better: float

    @property
    def share(self) -> float:
        """The change as a share of the current value: −0.2 is a fifth lower."""
        return (self.better - self.current) / abs(self.current) if self.current else float("nan")


@dataclass(frozen=True)
class Comparison(Displayed):
    """The policy in use today, judged against a search.

    Args:
        current: Its result.
        efficient: Whether no policy of a frontier does better; it may still break a constraint.
            None beside a single optimum, which cannot tell.
        better: A policy that does better, if there is one.
        changes: By objective, if there is a better policy.
    """

    current: Result
    efficient: bool | None
    better: Result | None = None
    changes: Mapping[str, Change] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        changes = {name: {**asdict(c), "share": c.share} for name, c in self.changes.items()}
        return {
            **self.current.to_dict(),
            "efficient": self.efficient,
            "better": self.better.to_dict() if self.better else None,
            "changes": for_json(changes),
        }


def restored_comparison(record: Record, today: ModelsOf, searched: ModelsOf) -> Comparison:
    """Rebuild the `Comparison` that a stored record holds."""
    better = record["better"] and restored_result(record["better"], searched)
    moved = from_json(record["changes"], math.inf)
    changes = {name: Change(one["current"], one["better"]) for name, one in moved.items()}
    return Comparison(restored_result(record, today), record["efficient"], better, changes)


def improved_on(current: Result, better: Result, names: Sequence[str]) -> Comparison:
    changes = {name: Change(current.metrics[name], better.metrics[name]) for name in names}
    return Comparison(current, False, better, changes)


def compare_with_optimum(current: Result, best: Result) -> Comparison:
    goal = best.objective
    if goal is None or current.objective is None or best.status != "optimal":
        return Comparison(current, None)
    value = current.objective.value
    gain = (value - goal.value) * (1 if goal.sense == "minimize" else -1)
    if gain <= 1e-6 * abs(goal.value) and current.status == "evaluated":
        return Comparison(current, None)
    # The price of a gain shows in whatever else the study reads.
    others = [n for n in best.metrics if n not in (*EXACT_METRICS, goal.expression)]
    # Today's policy has no figures of the surplus if only the proposed one moves the liability.
    names = [*(n for n in others if n in current.metrics), "var_fund", "var_contribution"]
    risks = {n: Change(current.metrics[n], best.metrics[n]) for n in names}
    return Comparison(current, None, best, {goal.expression: Change(value, goal.value)} | risks)


class Alternatives(dict[str, Comparison]):
    """Named policies, each judged against the answer as today's policy is."""

    @property
    def results(self) -> dict[str, Result]:
        return {name: comparison.current for name, comparison in self.items()}

    def to_dict(self) -> dict[str, Any]:
        return {name: comparison.to_dict() for name, comparison in self.items()}
