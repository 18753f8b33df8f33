"""The policy in use today, set beside a better one."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...engines import Outcome
from ...objectives import Objective
from ._display import Displayed
from ._records import for_json
from ._result import Result


@dataclass(frozen=True)
class Change:
    """An objective under the current policy, and under the better one."""

    current: float
    better: float

    @property
    def share(self) -> float:
        """The change as a share of the current value: −0.2 is a fifth lower."""
        return (self.better - self.current) / abs(self.current) if self.current else float("nan")


@dataclass(frozen=True)
class Comparison(Displayed):
    current: Result
    efficient: bool | None
    """Whether no policy of a frontier does better; it may still break a constraint. None beside
    a single optimum, which cannot tell."""
    better: Result | None = None
    changes: Mapping[str, Change] = field(default_factory=dict)
    """By objective, if there is a better policy."""

    def to_dict(self) -> dict[str, Any]:
        changes = {name: {**asdict(c), "share": c.share} for name, c in self.changes.items()}
        return {
            **self.current.to_dict(),
            "efficient": self.efficient,
            "better": self.better.to_dict() if self.better else None,
            "changes": for_json(changes),
        }


def changes(
    objectives: Sequence[Objective], current: Outcome, better: Outcome
) -> dict[str, Change]:
    return {o.name: Change(float(o.measure(current)), float(o.measure(better))) for o in objectives}


def compare_with_optimum(current: Result, best: Result) -> Comparison:
    goal = best.objective
    if goal is None or current.objective is None or best.status != "optimal":
        return Comparison(current, None)
    value = current.objective.value
    gain = (value - goal.value) * (1 if goal.sense == "minimize" else -1)
    if gain <= 1e-6 * abs(goal.value) and current.status == "evaluated":
        return Comparison(current, None)
    risks = {
        n: Change(current.metrics[n], best.metrics[n]) for n in ("var_fund", "var_contribution")
    }
    return Comparison(current, None, best, {goal.expression: Change(value, goal.value)} | risks)
