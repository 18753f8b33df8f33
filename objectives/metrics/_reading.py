"""What a question's objectives and constraints read, and the checks that need no engine."""

from collections.abc import Iterable, Iterator

from ...constraints import Constraint
from ...models import InputError
from ..sums import MetricCall, Objective, entry, parts
from ._moments import EXACT_METRICS, MOMENTS


def check_names(objectives: Iterable[Objective]) -> None:
    """A result holds its metrics by name, where one would replace another."""
    known = {name: parts(entry(name)) for name in EXACT_METRICS}
    for objective in (one for one in objectives if isinstance(one, Objective)):
        if known.setdefault(objective.name, parts(objective)) != parts(objective):
            remedy = 'Give yours a name of its own, as in custom(function, "downside")'
            raise InputError("two different metrics have this name", remedy, value=objective.name)


def check_chance(constraint: Constraint) -> None:
    """A limit of 5 on a chance was meant as 5%, and would limit nothing."""
    left, right = constraint.left, constraint.right
    if not (isinstance(left, Objective) and isinstance(right, Objective)):
        return
    terms, constant = parts(left - right)
    for term, factor in terms.items() if len(terms) == 1 else ():
        limit = -constant / factor
        if term.metric and term.metric.metric.tail == "value" and limit > 1:
            remedy = f"Write {limit:g}% or {limit / 100:g}" if limit <= 100 else "Write 5% or 0.05"
            problem = f"{term.name} is a chance, so it cannot be {limit:g}"
            raise InputError(problem, remedy, "subject_to", constraint.expression)


def values_read(
    objectives: Iterable[Objective], constraints: Iterable[Constraint] = ()
) -> Iterator[MetricCall]:
    """Every record that these read. A user's own function may read any moment."""
    for side in [*objectives, *(side for constraint in constraints for side in constraint.sides)]:
        is_sum = isinstance(side, Objective)
        terms = parts(side)[0] if isinstance(side, Objective) else {}
        leaves = [leaf for term in terms for leaf in term.leaves]
        if not is_sum or any(leaf.function for leaf in leaves):
            yield from map(MetricCall, MOMENTS)
        yield from (leaf.metric for leaf in leaves if leaf.metric)


def metrics_read(
    objectives: Iterable[Objective], constraints: Iterable[Constraint] = ()
) -> tuple[MetricCall, ...]:
    """What an engine must measure for these."""
    found = values_read(objectives, constraints)
    return tuple(dict.fromkeys(call for call in found if call.is_estimated or call.of_today))
