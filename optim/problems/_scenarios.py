"""Objectives and constraints on an engine of scenarios. On any other engine they stay as they are.

A cost is its greatest over the scenarios, and a constraint must hold in each.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.core import Engine, marked, workings
from ...models import InputError
from ...objectives import Objective
from ...objectives.sums import Quotient, Term, parts
from ._problem import Problem, as_objectives, difference, is_group_limit, is_on_policy


class WorstOf(Objective):
    """The greatest of several objectives. Each of these branches is smooth, where it is not."""

    def __init__(self, branches: Sequence[Objective], name: str) -> None:
        self.branches = tuple(branches)
        super().__init__({Term(name, partial(_greatest, self.branches)): 1.0})


def _greatest(branches: Sequence[Objective], outcome: Outcome) -> Any:
    return reduce(np.maximum, (branch.measure(outcome) for branch in branches))


def branches_of(cost: Objective) -> tuple[Objective, ...]:
    return cost.branches if isinstance(cost, WorstOf) else (cost,)


def worst_branch(cost: Objective, outcome: Outcome) -> int:
    return int(np.argmax([branch.measure(outcome) for branch in branches_of(cost)]))


def in_scenario(objective: Objective, index: int) -> Objective:
    terms, constant = parts(objective)
    return Objective({_moved(term, index): factor for term, factor in terms.items()}, constant)


def _moved(term: Term, index: int) -> Term:
    if term.function is None:
        return replace(term, name=marked(term.name, index))
    if isinstance(term.function, Quotient):
        above, below = term.function.above, term.function.below
        return Quotient(above and _moved(above, index), _moved(below, index)).term
    return replace(term, function=partial(_measure_in, index, term))


def _measure_in(index: int, term: Term, outcome: Outcome) -> Any:
    names = (name for name in outcome if marked(name, index) in outcome)
    own = {name: outcome[marked(name, index)] for name in names}
    alone = Outcome(own, outcome.shape)
    if workings(outcome).derivers:
        workings(alone).derivers = (partial(workings(outcome).derive, scenario=index),)
    return term.measure(alone)


def worst_of(engine: Engine, cost: Objective) -> Objective:
    if not engine.scenarios:
        return cost
    _refuse_varied_gain(engine, cost)
    return WorstOf([in_scenario(cost, k) for k in range(len(engine.scenarios))], cost.name)


def at_most(cost: Objective, limit: float | Objective) -> list[Constraint]:
    return [branch <= limit for branch in branches_of(cost)]


def in_every_scenario(engine: Engine, constraints: Iterable[Constraint]) -> list[Constraint]:
    found = []
    for constraint in constraints:
        is_equality = constraint.sense == "=="
        varies = len(engine.scenarios) > 1 and _varies(engine, constraint)
        if is_equality and varies:
            problem = "one policy cannot hit this exactly in every scenario"
            raise InputError(problem, "Use <= or >=", "subject_to", constraint.expression)
        if not engine.scenarios or is_equality or (is_group_limit(constraint) and not varies):
            found.append(constraint)
            continue
        _refuse_varied_gain(engine, difference(constraint))
        for index, name in enumerate(engine.scenarios):
            left, right = (in_scenario(side, index) for side in as_objectives(constraint))
            label = f"{constraint.expression} [{name}]"
            found.append(Constraint(left, constraint.sense, right, label))
    return found


def _varies(engine: Engine, constraint: Constraint) -> bool:
    """Whether what a constraint reads may differ from one scenario to another."""
    if not is_on_policy(constraint):
        return True
    first, *others = (member.case.policy for member in engine.scenarios.values())
    if is_group_limit(constraint):
        mix = first.weights, first.glide_path
        return any((other.weights, other.glide_path) != mix for other in others)
    is_searched = _names_in(difference(constraint)) <= engine.case.open_values.keys()
    return not is_searched and any(other != first for other in others)


def _refuse_varied_gain(engine: Engine, objective: Objective) -> None:
    """Refuse to read the rate gain where it differs, since an outcome holds only one."""
    gains = {member.case.settings.get("rate_gain", 0) for member in engine.scenarios.values()}
    if len(gains) > 1 and "rate_gain" in _names_in(objective):
        problem = "the scenarios differ in rate_gain, so an objective or a limit cannot read it"
        raise InputError(problem, "Take it out of the expression", "scenarios")


def _names_in(objective: Objective) -> set[str]:
    return {leaf.name for term in parts(objective)[0] for leaf in term.leaves}


def where_worst(problem: Problem, own: int, rivals: Iterable[int]) -> Problem:
    """The smooth problem of one branch, among the policies for which no rival is worse."""
    branches = branches_of(problem.objective)
    others = [branches[k] for k in rivals if not (branches[k] - branches[own]).is_constant]
    limits = [*problem.constraints, *(other <= branches[own] for other in others)]
    return replace(problem, objective=branches[own], constraints=limits)


def smooth_at(problem: Problem, outcome: Outcome) -> Problem:
    """The smooth problem that is the same as this one around a policy."""
    count = len(branches_of(problem.objective))
    return where_worst(problem, worst_branch(problem.objective, outcome), range(count))
