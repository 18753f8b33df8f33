"""Which columns of a sweep deserve a figure in its report."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...models import Range
from ...models.policy import WEIGHT_PREFIX
from ...objectives.metrics import EXACT_METRICS, POLICY_VALUES
from ...optim.analyses import ANNUITY_METRICS
from ...optim.answers import flat_lines
from ...studies import Sweep
from ._scale import Scale, period_words, scaled_words
from ._slice import SPEED_KEYS, Slice, holds_frontiers
from ._style import ANSWERED
from ._sweep import draw_best_rules, draw_slice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_WEIGHTS = 8


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    plot: Callable[["Axes"], "Axes"]


def sweep_charts(sweep: Sweep, study: Mapping[str, Any], scale: Scale) -> Iterator[Chart]:
    part = Slice.of(sweep, None, {}, scale)
    if holds_frontiers(sweep):
        which = "pair of swept values" if part.across else "swept value"
        caption = f"Each curve is the frontier for one {which}; lower and further left is better."
        yield Chart("sweep-frontiers", "How the frontier moves", caption, partial(draw_slice, part))
        return
    if "any_rule" in study or any(key.startswith("any_rule") for key in sweep.axes):
        yield Chart(
            "sweep-best-rules",
            "The best of all rules, beside each policy",
            "Each best rule has the mean fund and mean contribution of the policy in line with it, "
            "and no more fund risk. The gap between the two is what another kind of rule can gain.",
            partial(draw_best_rules, Slice.of(sweep, "sd_fund", {}, scale)),
        )
    optimised = "optimal" in sweep.counts
    whose = "the best policy in each case" if optimised else "the given policy"
    if part.is_map:
        reading, marks = "Colour gives the value", "Hatched cells"
    else:
        reading, marks = "The height gives the value", "Marks above the frame"
    for number, column in enumerate(_columns(part, study, optimised), 1):
        name = f"sweep-{number}"  # A user's own expression may be no name for a file.
        if column in (*EXACT_METRICS, *ANNUITY_METRICS, *POLICY_VALUES):
            name = f"sweep-{column.replace('_', '-')}"
        caption = f"{reading} for {whose}."
        if not np.isfinite(part.column(column)).all():
            caption += f" {marks} are cases with no answer, for the reason in the key."
        yield Chart(
            name,
            f"{scaled_words(scale, column)} across the sweep",
            caption,
            partial(draw_slice, part, value=column),
        )
    if any(len(sweep.axes.get(key, ())) > 1 for key in SPEED_KEYS):
        curves = Slice.of(sweep, "cv_fund", {}, scale)
        yield Chart(
            "sweep-cv-curves",
            f"Contribution risk against fund risk as the {period_words(scale)} grows",
            "Each risk is a standard deviation as a share of its mean. Where a curve rises to the "
            f"right, a shorter {period_words(scale)} lowers both.",
            partial(draw_slice, curves, value="cv_contribution", x="cv_fund"),
        )


def _columns(part: Slice, study: Mapping[str, Any], optimised: bool) -> list[str]:
    rows = [row for line in part.rows for row in line if row["status"] in ANSWERED]
    if "recover" in study:
        return ["pv_contributions"]
    if not rows:
        return ["var_contribution"]
    if not rows[0]["metrics"]:  # Only stress paths were asked for.
        return [name for name in next(flat_lines(rows[0])) if ": " in name][:_MOST_WEIGHTS]
    if "annuitize" in study:
        shown = ("value", "boundary_today", "mean_purchase_age")
        return [name for name in shown if np.isfinite(part.column(name)).any()]
    is_at_market = all("hedge_ratio" in row["metrics"] for row in rows)
    of_hedge = ["sd_surplus", "hedge_ratio"] if is_at_market else []
    if optimised:
        goals = [row["objective"]["expression"] for row in rows[:1] if "objective" in row]
        outcomes = [*goals, "var_contribution", "mean_contribution", "mean_fund", *of_hedge]
        return list(dict.fromkeys([*_moving(part, _searched(study)), *outcomes]))
    periods = {row["policy"].get("spread_period") for row in rows}
    if periods == {1} and not np.isin(part.statuses(), "unstable").any():
        return ["max_spread_period"]
    return ["var_fund", "var_contribution", *of_hedge]


def _searched(study: Mapping[str, Any]) -> list[str]:
    """The values given a range in the study, or by its sweep."""
    policy = study.get("policy", {})
    given = {**study.get("plan", {}), **policy}
    given |= {WEIGHT_PREFIX + name: value for name, value in policy.get("weights", {}).items()}
    for key, values in study["sweep"].items():
        name = key.partition(".")[2]
        if name.endswith((".min", ".max")):
            given[name[:-4]] = Range()
        elif isinstance(values, list) and name in given:
            given[name] = next(filter(_is_range, values), None)
    names = [name for name in given if name in POLICY_VALUES or name.startswith(WEIGHT_PREFIX)]
    return [name for name in names if _is_range(given[name])]


def _is_range(value: object) -> bool:
    return isinstance(value, Mapping | Range) or value == "free"


def _moving(part: Slice, names: list[str]) -> list[str]:
    """Those that differ between cells by more than a solver's rounding; of weights, the most."""
    swings = {}
    for name in names:
        values = part.column(name)
        values = values[np.isfinite(values)]
        scale = 1 if name.startswith(WEIGHT_PREFIX) else np.abs(values).max(initial=0)
        if values.size and np.ptp(values) > 1e-4 * scale:
            swings[name] = np.ptp(values)
    weights = sorted((n for n in swings if n.startswith(WEIGHT_PREFIX)), key=lambda n: -swings[n])
    return [name for name in swings if name not in weights[_MOST_WEIGHTS:]]
