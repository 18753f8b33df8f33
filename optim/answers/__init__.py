"""The answers that solvers give, their warnings, and their form in JSON."""

from ._comparison import Change, Comparison, changes, compare_with_optimum
from ._display import Displayed, as_html
from ._frames import flat_lines, frame_of
from ._records import Record, are_records, for_json, leaves
from ._result import (
    ConstraintResult,
    InfeasibleError,
    ObjectiveResult,
    Result,
    Search,
    Status,
    metric_names,
    plan_figures,
    policy_value_names,
)
from ._warnings import AGAINST_DRAINING, NONE_STABLE, UNSTABLE, about_drained, is_unstable, kind_of

__all__ = [
    "AGAINST_DRAINING",
    "NONE_STABLE",
    "UNSTABLE",
    "Change",
    "Comparison",
    "ConstraintResult",
    "Displayed",
    "InfeasibleError",
    "ObjectiveResult",
    "Record",
    "Result",
    "Search",
    "Status",
    "about_drained",
    "are_records",
    "as_html",
    "changes",
    "compare_with_optimum",
    "flat_lines",
    "for_json",
    "frame_of",
    "is_unstable",
    "kind_of",
    "leaves",
    "metric_names",
    "plan_figures",
    "policy_value_names",
]
