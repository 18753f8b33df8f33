"""A yearly metric over years 1 to the horizon. Year 0 is left out, since it has no risk."""

from dataclasses import replace

from ...engines.core import Summary
from ...models import InputError
from ..sums import Objective, Term, parts


def over_years(summary: Summary, metric: object) -> Objective:
    terms, constant = parts(metric) if isinstance(metric, Objective) else ({}, 0.0)
    calls = [term.metric if factor == 1 else None for term, factor in terms.items()]
    call = calls[0] if len(calls) == 1 and not constant else None
    if call is None or not call.is_yearly:
        name = metric.name if isinstance(metric, Objective) else repr(metric)
        raise InputError(
            f"{summary} takes one yearly metric, which {name} is not",
            f"Give a mean, a deviation or a quantile, as in {summary}(sd_contribution_rate), and "
            "put any arithmetic outside the brackets",
        )
    call = replace(call, summary=summary)
    return Objective({Term(call.name, metric=call): 1.0})


def average(metric: Objective) -> Objective:
    """The average of a yearly metric over years 1 to the horizon.

    Args:
        metric: One that describes a single year: a moment, a quantile or `cvar_deficit`.

    >>> from pensionopt.objectives import sd_contribution_rate
    >>> average(sd_contribution_rate) <= 0.05
    Constraint(average(sd_contribution_rate) <= 0.05)
    """
    return over_years("average", metric)


def highest(metric: Objective) -> Objective:
    """The highest value of a yearly metric in years 1 to the horizon.

    Args:
        metric: One that describes a single year: a moment, a quantile or `cvar_deficit`.
    """
    return over_years("highest", metric)


def lowest(metric: Objective) -> Objective:
    """The lowest value of a yearly metric in years 1 to the horizon.

    Args:
        metric: One that describes a single year: a moment, a quantile or `cvar_deficit`.
    """
    return over_years("lowest", metric)
