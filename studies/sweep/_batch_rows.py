"""A batch's rows as JSON: what a `Result` for each cell would give, many times as fast."""

import itertools
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from pydantic_core import to_json

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.exact import INSTABILITY
from ...models import MemberPlan
from ...models.policy import split_weights
from ...optim import ConstraintResult
from ...optim.answers import _warnings, metric_names, plan_figures, policy_value_names
from ...optim.problems import sides_of
from ._batch import Batch

_HOLE = "\0"  # JSON never holds it unescaped.


def batch_rows(batch: Batch, at: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """Statuses and rows. An entry of ``at`` that varies is an array of its JSON texts."""
    case, outcome, asked = batch.engine.case, batch.outcome, batch.asked
    checks = [_check(constraint, outcome) for constraint in asked.constraints]
    met = np.all([np.ones(outcome.shape, bool), *(check["satisfied"] for check in checks)], axis=0)
    unstable = outcome[INSTABILITY] >= 0 if INSTABILITY in outcome else False
    statuses = np.where(met, np.where(unstable, "unstable", "evaluated"), "infeasible")
    if batch.optima:
        statuses = np.full(outcome.shape, "optimal")
        sign = -1 if asked.goal and asked.goal[0] == "maximize" else 1
        for check, prices in zip(checks, batch.optima.prices, strict=True):
            check["shadow_price"] = sign * prices + 0.0
    values, weights = split_weights({name: outcome[name] for name in policy_value_names(case)})
    row = {
        "at": at,
        "status": statuses,
        "policy": values | case.policy._rules() | ({"weights": weights} if weights else {}),
        "plan": plan_figures(case.plan),
        "metrics": {name: outcome[name] for name in metric_names(batch.engine)}
        | {metric.name: metric.measure(outcome) for metric in asked.metrics},
    }
    if isinstance(case.plan, MemberPlan):
        row["valuation"] = case.plan.valuation()
    if asked.goal:
        sense, objective = asked.goal
        row["objective"] = {
            "sense": sense,
            "expression": objective.name,
            "value": objective.measure(outcome),
        }
    row |= {"constraints": checks, "warnings": _warning_lists(batch, checks, met)}
    columns: list[list[str]] = []
    first, *between = _template(row, columns).split(_HOLE)
    pieces: list[Iterable[str]] = [[first] * len(statuses)]
    for column, text in zip(columns, between, strict=True):
        pieces += [column, itertools.repeat(text)]
    return statuses.tolist(), list(map("".join, zip(*pieces, strict=False)))


def _check(constraint: Constraint, outcome: Outcome) -> dict[str, Any]:
    value, limit = (
        np.broadcast_to(side.measure(outcome), outcome.shape) for side in sides_of(constraint)
    )
    met = np.broadcast_to(constraint.is_met(outcome), outcome.shape)
    return asdict(ConstraintResult(constraint.expression, 0, 0, True, True)) | {
        "value": value,
        "limit": limit,
        "satisfied": met,
        "binding": met & constraint.binds(outcome),
        "attainable": np.where(met, np.nan, value),
    }


def _warning_lists(batch: Batch, checks: list[dict[str, Any]], met: Any) -> Any:
    own: dict[int, list[str]] = {}
    for cell in np.flatnonzero(~met).tolist():
        failed = [(c["expression"], c["value"][cell]) for c in checks if not c["satisfied"][cell]]
        own[cell] = [_warnings.about_failures(failed)]
    if batch.optima:
        own |= enumerate(batch.optima.warnings)
    for cell, text in _warnings.about_policy(batch.outcome).items():
        own[cell] = [*own.get(cell, ()), text]
    shared = [*batch.engine.case.plan._cautions(), *_warnings.about_inputs(batch.engine)]
    lists = np.full(batch.outcome.shape, json.dumps(shared), dtype=object)
    for cell, texts in own.items():
        lists[cell] = json.dumps(texts + shared)
    return lists


def _template(value: Any, columns: list[list[str]]) -> str:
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
    if value.dtype == object:
        columns.append(value.tolist())
    elif (value == value[0]).all():
        return _texts(value[:1])[0]
    else:
        columns.append(_texts(value))
    return _HOLE


def _texts(values: np.ndarray) -> list[str]:
    """Several times as fast as Python's own formatting of floats."""
    return to_json(values.tolist(), inf_nan_mode="null").decode()[1:-1].split(",")
