"""A batch's rows as JSON. One `Result` holds arrays in place of numbers, and its record is
written once, with holes for them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic_core import to_json

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.core import INSTABILITY
from ...models.policy import rule_values
from ...optim import ConstraintResult, ObjectiveResult, Result
from ...optim.answers import (
    about_choice,
    about_failures,
    about_inputs,
    about_last_year,
    about_policy,
    policy_value_names,
    shown_metrics,
    warnings_record,
)
from ...optim.problems import sides_of
from ._batch import Batch
from ._row_texts import PackedRows
from ._tally import Warnings

_HOLE = "\0"  # JSON never holds it unescaped.


def batch_rows(batch: Batch, at: Mapping[str, Any]) -> tuple[list[str], PackedRows, list[Warnings]]:
    """Statuses, rows and warnings. An entry of ``at`` that varies is an array of its JSON texts."""
    result = _result_of(batch)
    warnings = _warnings_of(batch, result.constraints)
    row = {"at": at, **result._record()}
    distinct = set(warnings)
    for key in warnings_record(()):
        texts = {some: json.dumps(warnings_record(some)[key]) for some in distinct}
        row[key] = np.array(
            [texts[some] for some in (warnings if len(texts) > 1 else texts)], dtype=object
        )
    columns: list[str | list[str]] = []
    pieces = _template(row, columns).split(_HOLE)
    packed = PackedRows(count=len(warnings), pieces=pieces, columns=columns)
    return row["status"].tolist(), packed, warnings


def _result_of(batch: Batch) -> Result:
    case, outcome, request = batch.engine.case, batch.outcome, batch.request
    checks = [_check(constraint, outcome) for constraint in request.constraints]
    statuses: Any = np.full(outcome.shape, "optimal")
    if batch.optima:
        sign = -1 if request.goal and request.goal[0] == "maximize" else 1
        for index, prices in enumerate(batch.optima.prices):
            checks[index] = replace(checks[index], shadow_price=sign * prices + 0.0)
    else:
        met = np.full(outcome.shape, np.all([check.satisfied for check in checks], axis=0))
        stable = np.where(outcome.get(INSTABILITY, -1) >= 0, "unstable", "evaluated")
        statuses = np.where(met, stable, "infeasible")
    objective = None
    if request.goal:
        direction, goal = request.goal
        objective = ObjectiveResult(direction, goal.name, goal.measure(outcome))
    values = {name: outcome[name] for name in policy_value_names(case)}
    return Result(
        status=statuses,
        plan=case.plan,
        returns=case.returns,
        policy=case.policy,
        policy_values=values | rule_values(case.policy),
        metrics={
            metric.name: metric.measure(outcome) for metric in shown_metrics(request, outcome)
        },
        objective=objective,
        constraints=tuple(checks),
    )


def _check(constraint: Constraint, outcome: Outcome) -> ConstraintResult:
    def by_cell(values: Any) -> Any:
        return np.broadcast_to(values, outcome.shape)

    value, limit = (by_cell(side.measure(outcome)) for side in sides_of(constraint))
    met = by_cell(constraint.is_met(outcome))
    binding, attainable = met & constraint.binds(outcome), by_cell(np.where(met, np.nan, value))
    return ConstraintResult(
        constraint.expression, value, limit, met, binding, attainable=attainable
    )


def _warnings_of(batch: Batch, checks: Sequence[Any]) -> list[Warnings]:
    own: dict[int, list[str]] = {}
    for cell in np.flatnonzero(~np.all([check.satisfied for check in checks], axis=0)).tolist():
        failed = [(c.expression, c.value[cell]) for c in checks if not c.satisfied[cell]]
        own[cell] = [about_failures(failed)]
    if batch.optima:
        blind = about_last_year(batch.engine, batch.request)
        chosen = about_choice(batch.engine, batch.request, batch.outcome)
        for cell, texts in enumerate(batch.optima.warnings):
            own[cell] = [*blind, *chosen.get(cell, ()), *texts]
    for cell, texts in about_policy(batch.engine.case, batch.outcome).items():
        own[cell] = [*own.get(cell, ()), *texts]
    shared = tuple(about_inputs(batch.engine, batch.engine.case.plan))
    warnings = [shared] * len(batch.answered)
    for cell, texts in own.items():
        warnings[cell] = (*texts, *shared)
    return warnings


def _template(value: Any, columns: list[str | list[str]]) -> str:
    """JSON with a hole for each array, whose entries' texts are added to ``columns``."""
    if isinstance(value, Mapping):
        pairs = (
            f"{_template(key, columns)}: {_template(item, columns)}" for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_template(item, columns) for item in value) + "]"
    if not isinstance(value, np.ndarray):
        return json.dumps(value)
    is_missing = value.dtype.kind == "f" and np.isnan(value).all()
    if is_missing or (value == value[0]).all():
        return str(value[0]) if value.dtype == object else _listed(value[:1])
    columns.append(value.tolist() if value.dtype == object else _column(value))
    return _HOLE


def _column(values: np.ndarray) -> str | list[str]:
    distinct = np.unique(values)
    if 4 * len(distinct) > len(values):
        return _listed(values)
    texts = np.array(_listed(distinct).split(","), dtype=object)  # As along one axis of a grid.
    return list(texts[np.searchsorted(distinct, values)].tolist())


def _listed(values: np.ndarray) -> str:
    """Several times as fast as Python's own formatting of floats."""
    return to_json(values.tolist(), inf_nan_mode="null").decode()[1:-1]
