"""When no policy meets the constraints: the nearest one, the conflict, and what can be had."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....constraints import Constraint
from ....engines import Outcome
from ....models.values import Array
from ....objectives import Objective, custom
from ...problems import Candidate, Problem, difference, is_on_policy, typical_size
from ._search import search


@dataclass(frozen=True)
class Attainable:
    """The closest that a constraint's measured side can come to its limit."""

    value: float
    with_others_met: bool


class Diagnosis:
    """An account of a problem for which the search found no feasible policy."""

    def __init__(self, problem: Problem, stable: Outcome) -> None:
        """``stable`` is any policy of the space that has finite variances."""
        self._problem, self._stable = problem, stable
        self._nearest: dict[tuple[int, ...], Outcome] = {}

    def nearest(self, indices: Sequence[int] | None = None) -> Outcome:
        """The policy that misses these constraints least, keeping those on the policy itself."""
        key = tuple(range(len(self._problem.constraints)) if indices is None else indices)
        if key not in self._nearest:
            chosen = self._pick(key)
            kept = [constraint for constraint in chosen if is_on_policy(constraint)]
            missed = [constraint for constraint in chosen if not is_on_policy(constraint)]
            found = self._approach(missed, kept) if kept and missed else None
            found = found or self._approach(chosen, [])
            self._nearest[key] = found.outcome if found else self._stable
        return self._nearest[key]

    def conflict(self) -> list[int]:
        """Constraints that cannot all be met, though they can without any one of them."""
        constraints, nearest = self._problem.constraints, self.nearest()
        everything = list(range(len(constraints)))
        tight = [
            k
            for k in everything
            if constraints[k].binds(nearest) or not constraints[k].is_met(nearest)
        ]
        suspects = tight if tight != everything and not self._can_meet(tight) else everything
        for index in list(suspects):
            others = [k for k in suspects if k != index]
            if others and not self._can_meet(others):
                suspects = others
        return suspects

    def attainable(self, index: int) -> Attainable:
        """With the other constraints met if they can be, and otherwise with none of them."""
        constraints = self._problem.constraints
        others = [k for k in range(len(constraints)) if k != index]
        found = None
        if others and self._can_meet(others):
            found = self._approach([constraints[index]], self._pick(others), self.nearest(others))
        outcome = found.outcome if found else self.nearest([index])
        return Attainable(float(constraints[index].sides[0].measure(outcome)), found is not None)

    def _pick(self, indices: Sequence[int]) -> list[Constraint]:
        return [self._problem.constraints[k] for k in indices]

    def _can_meet(self, indices: Sequence[int]) -> bool:
        key, chosen = tuple(indices), self._pick(indices)
        if key not in self._nearest:
            found = search(replace(self._problem, constraints=chosen))
            if found:
                self._nearest[key] = found.outcome
        return all(constraint.is_met(self.nearest(key)) for constraint in chosen)

    def _approach(
        self, missed: list[Constraint], kept: list[Constraint], guess: Outcome | None = None
    ) -> Candidate | None:
        """The policy that meets ``kept`` and comes closest to meeting ``missed``."""
        guesses = [guess] if guess else []
        problem = replace(self._problem, constraints=kept)
        if len(missed) == 1:
            # Moving straight towards the limit keeps the closed form in k2.
            (constraint,) = missed
            gap = difference(constraint)
            below = gap.measure(guess or self._stable) < 0
            rising = constraint.sense == ">=" or (constraint.sense == "==" and below)
            found = search(replace(problem, objective=-gap if rising else gap), guesses)
            if found is None or found.cost >= 0:
                return found
        return search(replace(problem, objective=self._total_miss(missed)), guesses)

    def _total_miss(self, constraints: list[Constraint]) -> Objective:
        sizes = [typical_size(constraint, self._stable) for constraint in constraints]

        def total_miss(outcome: Outcome) -> Array:
            misses = (
                np.arcsinh(np.minimum(constraint.margin(outcome), 0) / size)
                for constraint, size in zip(constraints, sizes, strict=True)
            )
            return sum((miss**2 for miss in misses), np.zeros(()))

        return custom(total_miss, vectorized=True)
