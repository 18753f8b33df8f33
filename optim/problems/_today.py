"""Today's policy as a point of a search. It meets every limit of "no worse than today"."""

from typing import Any

from ...engines.core import Case, Engine
from ...models import Choice, InputError, Range
from ...models.policy import WEIGHT_PREFIX, rule_numbers
from ...models.values import ends_of


def todays_values(engine: Engine) -> dict[str, Any] | None:
    """Return today's value of all that is searched, or None if one lies outside the search."""
    if engine.today is None:
        return None
    known, values = _values_of(engine.today), {}
    for name, span in engine.case.open_values.items():
        unset = 0.0 if name.startswith(WEIGHT_PREFIX) else getattr(engine.today.policy, name, None)
        value: Any = known.get(name, unset)
        if not _holds(span, value):
            return None
        values[name] = int(value) if isinstance(span, Range) and span.integer else value
    try:
        engine.case.fixed(values)
    except InputError:  # With the weights that are not searched, today's do not sum to 1, say.
        return None
    return values


def _values_of(case: Case) -> dict[str, Any]:
    """These include the weight that takes the rest, and both the period and its factor."""
    worked_out = {name: float(value) for name, value in case.linear_rule({}).values.items()}
    given = {name: value for name, value in case.settings.items() if value != "rest"}
    return worked_out | rule_numbers(case.policy) | given


def _holds(span: Range | Choice, value: Any) -> bool:
    if isinstance(span, Choice):
        return value in span.options
    if not isinstance(value, int | float):
        return False
    low, high = ends_of(span)
    return low <= value <= high and (not span.integer or float(value).is_integer())
