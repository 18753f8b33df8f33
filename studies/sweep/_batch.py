"""Many cells of a sweep at once: fixed policies in one call, or optima as one family."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...engines import Outcome
from ...engines.core import Case, Engine, rows_of
from ...models import InputError, Range
from ...models.policy import WEIGHT_SUM_TOLERANCE
from ...models.values import Array, read_number, read_rate, read_share
from ...objectives.sums import GIVEN
from ...optim.answers import loose_values
from ...optim.problems import Problem, Request, SearchSpace
from ...optim.solvers.exact import Solved, problem_of, solve_family, suits_a_family
from ..assembly import FundingStudy
from ..file import OTHER_NAMES
from ._cells import Cells, Grid

_READERS = {
    "spread_period": read_number,
    "amortization_period": read_number,
    "spread_factor": read_share,
    "rate_gain": read_number,
    "reference_rate": read_rate,
}
_POLICY_KEY = re.compile(rf"policy\.({'|'.join(_READERS)}|weights\.[^.\",]+)")
_CONSTANT_KEY = re.compile(r"constants\.(\w+)")
_BATCHED_TABLES = {
    *("title", "money", "risk_axes", "report", "plan", "returns", "policy", "mortality"),
    *("optimize", "horizon", "constants", "metrics"),
}


def batchable_axes(first: FundingStudy, grid: Grid) -> dict[str, Array]:
    """The swept keys that the exact engine can take as arrays, with their values."""
    tables = {*first.tables.model_fields_set, *first.asked}
    tables |= {key.partition(".")[0] for key in grid.keys}
    searches = bool(first.engine.case.open_values)
    if tables - _BATCHED_TABLES or (not _is_family(first) if searches else _may_search(grid)):
        return {}
    found: dict[str, Array] = {}
    for key, values in grid.axes.items():
        if match := _CONSTANT_KEY.fullmatch(key):
            numbers = _numbers(values, read_share) if _request(first, [match[1]]) else None
        elif (match := _POLICY_KEY.fullmatch(key)) and not searches:
            numbers = _numbers(values, _READERS.get(match[1], read_share))
        else:
            continue
        if numbers is not None:
            found[key] = numbers
    return found


def _may_search(grid: Grid) -> bool:
    return any(
        ("policy" in key or "plan" in key) and (isinstance(value, dict | Range) or value == "free")
        for key, values in grid.axes.items()
        for value in values
    )


def _numbers(values: Sequence[Any], read: Any) -> Array | None:
    try:
        return np.array([read(value) for value in values])
    except InputError:
        return None


def _request(study: FundingStudy, constants: Sequence[str]) -> Request | None:
    """None if one of the constants multiplies a metric, and so cannot be a term of a sum."""
    try:
        return study.parse(constants)[0] if constants else study.request
    except InputError:
        return None


def _is_family(study: FundingStudy) -> bool:
    """A searched valuation rate would give each row a plan of its own."""
    case = study.engine.case
    is_plain = study.request.goal and "valuation_rate" not in case.searched
    return bool(is_plain and suits_a_family(SearchSpace.of(case)))


@dataclass(frozen=True)
class Batch:
    engine: Engine
    request: Request
    answered: Cells
    """Places among the values. The others are left, to be solved or explained one by one."""
    outcome: Outcome
    optima: Solved | None = None

    @classmethod
    def of(cls, study: FundingStudy, values: Mapping[str, Array]) -> "Batch | None":
        """``study`` has a range in place of each policy key among the values."""
        constants = {m[1]: v for k, v in values.items() if (m := _CONSTANT_KEY.fullmatch(k))}
        chosen = {m[1]: v for k, v in values.items() if (m := _POLICY_KEY.fullmatch(k))}
        chosen = {OTHER_NAMES.get(name, name): array for name, array in chosen.items()}
        given = {GIVEN + name: array for name, array in constants.items()}
        engine, request = study.engine, _request(study, list(constants))
        if request is None:
            return None
        if engine.case.open_values.keys() <= chosen.keys():
            chosen |= given
            count = len(next(iter(chosen.values())))
            places = np.flatnonzero(np.ones(count, bool) & _is_possible(engine.case, chosen))
            kept = {name: array[places] for name, array in chosen.items()}
            return (
                cls(engine, request, places, engine.evaluate(kept, request.measured))
                if len(places)
                else None
            )
        if not (request.goal and _is_family(study)):
            return None
        optima = _untied_optima(replace(problem_of(engine, request), given=given))
        return cls(engine, request, optima.members, optima.outcome, optima) if optima else None


def _untied_optima(problem: Problem) -> Solved | None:
    """An optimum that may have equals is left out, to be solved alone."""
    found = solve_family(problem)
    if found is None:
        return None
    loose = loose_values(problem.members(found.members), found.outcome)
    if not any(loose):
        return found
    kept = [place for place, name in enumerate(loose) if name is None]
    if not kept:
        return None
    warnings = [found.warnings[place] for place in kept]
    return Solved(
        found.members[kept], rows_of(found.outcome, kept), found.prices[:, kept], warnings
    )


def _is_possible(case: Case, chosen: Mapping[str, Array]) -> Any:
    """Whether each policy's weights sum to 1, with nothing borrowed for the rest."""
    linear = case.linear_rule(chosen)
    possible = np.abs(linear.weights.sum(axis=-1) - 1) <= WEIGHT_SUM_TOLERANCE
    for name in (name for name, value in case.settings.items() if isinstance(value, str)):
        possible = possible & (linear.values[name] >= -WEIGHT_SUM_TOLERANCE)
    return possible
