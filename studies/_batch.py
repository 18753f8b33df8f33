"""Many fixed policies of one study in one call to the exact engine, written as rows of JSON."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from pydantic_core import to_json

from ..engines import Outcome
from ..engines._long_run import INSTABILITY
from ..models import InputError, MemberPlan
from ..models._numbers import Array, read_number, read_rate, read_share
from ..models._policy import WEIGHT_SUM_TOLERANCE, split_weights
from ..objectives._metrics import EXACT_METRICS
from ..optim import ConstraintResult, _warnings
from ..optim._result import plan_figures, policy_value_names
from ._study import FundingStudy

_READERS = {
    "spread_period": read_number,
    "spread_factor": read_share,
    "rate_gain": read_number,
    "reference_rate": read_rate,
}
_BATCHABLE = re.compile(rf"policy\.({'|'.join(_READERS)}|weights\.[^.\"]+)")


def as_numbers(key: str, values: Sequence[Any]) -> Array | None:
    """The values of a key that the engine can take as an array; None for any other."""
    match = _BATCHABLE.fullmatch(key)
    try:
        return np.array([_READERS.get(match[1], read_share)(v) for v in values]) if match else None
    except InputError:
        return None


def possible_mixes(study: FundingStudy, chosen: Mapping[str, Array]) -> Any:
    """Whether each policy's weights sum to 1, with nothing borrowed for the rest."""
    funding = study.engine.funding
    rules = funding.rules(chosen)
    possible = np.abs(rules.weights.sum(axis=-1) - 1) <= WEIGHT_SUM_TOLERANCE
    for name in (name for name, value in funding.settings.items() if isinstance(value, str)):
        possible = possible & (rules.values[name] >= -WEIGHT_SUM_TOLERANCE)
    return possible


def batch_rows(
    study: FundingStudy, chosen: Mapping[str, Array], at: Mapping[str, Any]
) -> tuple[list[str], list[str]]:
    """The status and the JSON of each policy: what `check_policy` gives, one by one.

    An entry of ``at`` that differs between the policies is an array of its JSON texts.
    """
    funding, outcome = study.engine.funding, study.engine(chosen)
    checks = [_check(constraint, outcome) for constraint in study.asked.constraints]
    unstable = (
        outcome[INSTABILITY] >= 0 if INSTABILITY in outcome else np.zeros(outcome.shape, bool)
    )
    met = np.all([np.ones(outcome.shape, bool), *(check["satisfied"] for check in checks)], axis=0)
    statuses = np.where(met, np.where(unstable, "unstable", "evaluated"), "infeasible")
    values, weights = split_weights({name: outcome[name] for name in policy_value_names(funding)})
    metrics = {name: outcome[name] for name in EXACT_METRICS if name in outcome}
    row = {
        "at": at,
        "status": statuses,
        "policy": values | funding.policy.rules() | ({"weights": weights} if weights else {}),
        "plan": plan_figures(funding.plan),
        "metrics": metrics
        | {metric.name: metric.measure(outcome) for metric in study.asked.metrics},
    }
    if isinstance(funding.plan, MemberPlan):
        row["valuation"] = funding.plan.valuation()
    if study.asked.goal:
        sense, objective = study.asked.goal
        row["objective"] = {
            "sense": sense,
            "expression": objective.name,
            "value": objective.measure(outcome),
        }
    row |= {
        "constraints": checks,
        "warnings": _warning_lists(study, outcome, checks, met),
    }
    columns: list[list[str]] = []
    template = _template(row, columns)
    return statuses.tolist(), [template % cells for cells in zip(*columns, strict=True)]


def _check(constraint: Any, outcome: Outcome) -> dict[str, Any]:
    value, limit = (
        np.broadcast_to(side.measure(outcome), outcome.shape) for side in constraint.sides
    )
    met = np.broadcast_to(constraint.is_met(outcome), outcome.shape)
    return asdict(ConstraintResult(constraint.expression, 0, 0, True, True)) | {
        "value": value,
        "limit": limit,
        "satisfied": met,
        "binding": met & constraint.binds(outcome),
        "attainable": np.where(met, np.nan, value),
    }


def _warning_lists(
    study: FundingStudy, outcome: Outcome, checks: list[dict[str, Any]], met: Any
) -> Any:
    shared = [*study.engine.funding.plan.cautions(), *_warnings.about_inputs(study.engine)]
    lists, own = (
        np.full(outcome.shape, json.dumps(shared), dtype=object),
        _warnings.about_policy(outcome),
    )
    for cell in {*np.flatnonzero(~met).tolist(), *own}:
        failed = [(c["expression"], c["value"][cell]) for c in checks if not c["satisfied"][cell]]
        texts = ([_warnings.about_failures(failed)] if failed else []) + (
            [own[cell]] if cell in own else []
        )
        lists[cell] = json.dumps(texts + shared)
    return lists


def _template(value: Any, columns: list[list[str]]) -> str:
    """JSON with %s for each array, whose entries' texts are added to ``columns``."""
    if isinstance(value, Mapping):
        pairs = (
            f"{_template(key, columns)}: {_template(item, columns)}" for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_template(item, columns) for item in value) + "]"
    if not isinstance(value, np.ndarray):
        return json.dumps(value).replace("%", "%%")
    if value.dtype == object:
        columns.append(value.tolist())
    else:  # Several times as fast as Python's own formatting of floats.
        columns.append(to_json(value.tolist(), inf_nan_mode="null").decode()[1:-1].split(","))
    return "%s"
