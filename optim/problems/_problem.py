"""A question for the exact solver: least objective over a space, under constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...constraints import Constraint, Measurable
from ...engines import Outcome
from ...engines.core import INSTABILITY, Engine
from ...models.policy import WEIGHT_PREFIX
from ...models.values import Array
from ...objectives import Objective, custom
from ...objectives.sums import GIVEN, SPREADS, parts
from ._space import SearchSpace

STABILITY_MARGIN = 1e-6
"""A search stays this far inside the limit at which the variances become infinite."""


def _variance_ratio(outcome: Outcome) -> ArrayLike:
    return np.exp(np.minimum(outcome[INSTABILITY], 50)) if INSTABILITY in outcome else 0.0


STABLE = custom(_variance_ratio, "variance_ratio", vectorized=True) <= 1 - STABILITY_MARGIN


@dataclass(frozen=True)
class Candidate:
    """A policy that has been evaluated."""

    outcome: Outcome
    cost: float
    settled: bool = True
    """False if the search was still improving when its budget ran out."""


@dataclass(frozen=True)
class Problem:
    engine: Engine
    space: SearchSpace
    objective: Objective
    """To be made least."""
    constraints: Sequence[Constraint] = ()
    keep_stable: bool = True
    starts_in_a_cloud: int = 8
    """How many basins to polish where there are too many dimensions for a grid."""
    given: Mapping[str, Array] = field(default_factory=dict)
    """Numbers that the constraints read by name. Arrays of them make a family of problems."""

    @property
    def family_size(self) -> int:
        return max((numbers.size for numbers in self.given.values()), default=1)

    def members(self, indices: Any) -> "Problem":
        """One problem of the family, or an array of them."""
        given = {
            name: np.asarray(numbers.reshape(-1)[indices]) for name, numbers in self.given.items()
        }
        return replace(self, given=given) if given else self

    @property
    def limits(self) -> tuple[Constraint, ...]:
        """The user's constraints, then stability."""
        if self.keep_stable:
            return (*self.constraints, STABLE)
        return tuple(self.constraints)

    @cached_property
    def has_pole(self) -> bool:
        """Whether it reads anything that becomes infinite at the stability limit."""
        read = [self.objective, *map(difference, self.constraints)]
        terms = (leaf for objective in read for term in parts(objective)[0] for leaf in term.leaves)
        reads_one = any(term.function or term.name.startswith(SPREADS) for term in terms)
        return reads_one and self.engine.horizon is None

    def outcome(self, points: Array) -> Outcome:
        return self.engine.evaluate({**self.space.values(points), **self.given})

    def cost(self, outcome: Outcome) -> Array:
        """The objective, with a value that is not defined counted as the worst."""
        cost = np.broadcast_to(self.objective.measure(outcome), outcome.shape)
        return np.where(np.isnan(cost), np.inf, cost)

    def candidate(self, point: Array) -> Candidate | None:
        """The policy at a point, evaluated afresh; None unless it meets every constraint."""
        total = point[self.space.weight_columns].sum()
        if self.space.weights and abs(total - self.space.weight_total) > 1e-8:
            return None  # A search that was cut short may stand beside the mixes.
        outcome = self.outcome(point)
        if not all(limit.is_met(outcome) for limit in self.limits):
            return None
        return Candidate(outcome, float(self.cost(outcome)))


def shortening(room: Array) -> Array:
    """The share of its usual length that a finite difference may have, this far from a pole."""
    return np.where(room > 0, np.clip(room / 0.01, 1e-4, 1), 1)


def as_objectives(constraint: Constraint) -> tuple[Objective, Objective]:
    left, right = (
        side if isinstance(side, Objective) else custom(side.measure, side.name, vectorized=True)
        for side in (constraint.left, constraint.right)
    )
    return left, right


def difference(constraint: Constraint) -> Objective:
    left, right = as_objectives(constraint)
    return left - right


def is_on_policy(constraint: Constraint) -> bool:
    """Whether the constraint reads only the policy's own values, such as its weights."""
    terms = [leaf for term in parts(difference(constraint))[0] for leaf in term.leaves]
    limits = ("max_spread_period", "max_spread_period_mean")
    return not any(
        term.function
        or term.is_estimated
        or term.of_today
        or (term.metric and term.metric.kind in limits)
        for term in terms
    )


def is_group_limit(constraint: Constraint) -> bool:
    terms = parts(difference(constraint))[0]
    return all(term.function is None and term.name.startswith(WEIGHT_PREFIX) for term in terms)


def sides_of(constraint: Constraint) -> tuple[Measurable, Measurable]:
    """As `Constraint.sides`, with a given number counted as a plain one."""
    left, right = constraint.left, constraint.right
    return (right, left) if _is_given(left) else (left, right)


def _is_given(side: Measurable) -> bool:
    if isinstance(side, Objective):
        return all(term.name.startswith(GIVEN) for term in parts(side)[0])
    return side.is_constant


def typical_size(constraint: Constraint, outcome: Outcome) -> Any:
    """A scale for a constraint's excess over a batch, in proportion to the unit of money."""
    limit = sides_of(constraint)[1]
    size = np.abs(limit.measure(outcome)) if _is_given(limit) else np.zeros(())
    if size.all():
        return size
    sizes = np.ravel(constraint.size(outcome))
    return np.where(size > 0, size, np.median(sizes[sizes > 0]) if sizes.any() else 1.0)[()]
