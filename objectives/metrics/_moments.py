"""The moments of the fund and the contribution, in the long run or at the horizon."""

from collections.abc import Callable, Iterable

from ...constraints import Constraint
from ...engines.core import Estimate
from ...models import InputError
from ..sums import Metric, MetricCall, Objective, Unit, entry, objective_of, parts
from ._estimators import deviation_of, mean_of, variance_of, variation_of


def _moment(statistic: str, amount: str, words: str) -> Objective:
    kinds: dict[str, tuple[Unit, str, Callable[..., Estimate]]] = {
        "mean": ("money", "Mean", mean_of),
        "var": ("money squared", "Variance", variance_of),
        "sd": ("money", "Standard deviation", deviation_of),
        "cv": ("number", "Coefficient of variation", variation_of),
    }
    unit, lead, estimate = kinds[statistic]
    return objective_of(
        Metric(
            f"{statistic}_{amount}",
            unit,
            f"{lead} of {words}",
            lambda paths: getattr(paths, amount)[-1],
            estimate,
            is_exact=True,
        )
    )


mean_fund = _moment("mean", "fund", "the fund")
var_fund = _moment("var", "fund", "the fund")
sd_fund = _moment("sd", "fund", "the fund")
cv_fund = _moment("cv", "fund", "the fund")
mean_contribution = _moment("mean", "contribution", "contributions")
var_contribution = _moment("var", "contribution", "contributions")
sd_contribution = _moment("sd", "contribution", "contributions")
cv_contribution = _moment("cv", "contribution", "contributions")

MOMENTS = tuple(
    f"{statistic}_{amount}"
    for amount in ("fund", "contribution")
    for statistic in ("mean", "var", "sd", "cv")
)
EXACT_METRICS = (*MOMENTS, "max_spread_period", "max_spread_period_mean")
"""What an exact result has, without being asked."""


def check_names(objectives: Iterable[Objective]) -> None:
    """A result holds its metrics by name, where one would replace another."""
    known = {name: parts(entry(name)) for name in EXACT_METRICS}
    for objective in (one for one in objectives if isinstance(one, Objective)):
        if known.setdefault(objective.name, parts(objective)) != parts(objective):
            remedy = 'Give yours a name of its own, as in custom(function, "downside")'
            raise InputError("two different metrics have this name", remedy, value=objective.name)


def metrics_read(
    objectives: Iterable[Objective], constraints: Iterable[Constraint] = ()
) -> tuple[MetricCall, ...]:
    """What an engine must measure for these. A user's own function may read any moment."""
    found: list[MetricCall] = []
    for side in [*objectives, *(side for constraint in constraints for side in constraint.sides)]:
        terms = parts(side)[0] if isinstance(side, Objective) else None
        if terms is None or any(term.function for term in terms):
            found += map(MetricCall, MOMENTS)
        found += [term.metric for term in terms or () if term.metric and term.is_estimated]
    return tuple(dict.fromkeys(found))
