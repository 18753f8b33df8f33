"""A bound on anything measurable, and how far a policy is from it."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from ..engines import Outcome
from ..models import InputError

Sense = Literal["<=", ">=", "=="]

TOLERANCE = 1e-9
"""A constraint is met when it is missed by no more than this share of the size of its terms."""
BINDING_TOLERANCE = 1e-7


class Measurable(Protocol):
    """A number that can be read from an outcome. Every objective is one."""

    @property
    def name(self) -> str: ...

    @property
    def is_constant(self) -> bool: ...

    def measure(self, outcome: Outcome) -> Any:
        """The value, for each policy of the outcome."""

    def size(self, outcome: Outcome) -> Any:
        """The scale against which an error in the value is small or large."""


@dataclass(frozen=True, eq=False)
class Constraint:
    """``left sense right``, as made by comparing objectives: ``var_fund <= 8000``.

    Args:
        left: Anything measurable.
        sense: ``"<="``, ``">="`` or ``"=="``.
        right: The other side, in the same unit.
        label: How to show the constraint, if not as its two sides.
    """

    left: Measurable
    sense: Sense
    right: Measurable
    label: str = ""

    @property
    def expression(self) -> str:
        return self.label or f"{self.left.name} {self.sense} {self.right.name}"

    @property
    def sides(self) -> tuple[Measurable, Measurable]:
        """The side that is measured, then its limit: left first, unless it is a plain number."""
        return (self.right, self.left) if self.left.is_constant else (self.left, self.right)

    def excess(self, outcome: Outcome) -> Any:
        """Left less right, or right less left for ``>=``: an inequality wants it at most 0."""
        with np.errstate(invalid="ignore"):
            difference = np.subtract(self.left.measure(outcome), self.right.measure(outcome))
        difference = -difference if self.sense == ">=" else difference
        return np.where(np.isnan(difference), np.inf, difference)[()]

    def margin(self, outcome: Outcome) -> Any:
        """The room that is left, in the constraint's own units; negative where it is broken."""
        excess = self.excess(outcome)
        return -np.abs(excess) if self.sense == "==" else -excess

    def size(self, outcome: Outcome) -> Any:
        size = self.left.size(outcome) + self.right.size(outcome)
        return np.where(np.isfinite(size), size, 0.0)[()]

    def is_met(self, outcome: Outcome) -> Any:
        """Whether each policy meets the constraint, but for rounding."""
        return self.margin(outcome) >= -TOLERANCE * self.size(outcome)

    def binds(self, outcome: Outcome) -> Any:
        """Whether each policy stands on the limit."""
        return np.abs(self.margin(outcome)) <= BINDING_TOLERANCE * self.size(outcome)

    def __bool__(self) -> bool:
        # Python would read 0 <= x <= 5 as its second half alone.
        raise InputError(
            f"the constraint {self.expression} is neither true nor false until it has a policy",
            "Write a chain such as 0 <= x <= 5 as two constraints, and pass them in a list",
        )

    def __repr__(self) -> str:
        return f"Constraint({self.expression})"
