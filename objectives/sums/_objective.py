"""Numbers read from an outcome, and sums and multiples of them."""

import numbers
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from ...constraints import Constraint, Sense
from ...engines import Outcome
from ...engines.core import NotInOutcomeError, scenario_of, workings
from ...models import InputError
from ...models.values import read_number, suggest
from ._metric import METRICS, Metric, MetricCall, metric_named

# A value that may be zero is judged against this share of its natural unit.
_FLOOR = 1e-3
GIVEN = "given:"
"""Starts the name of a constant that is passed to the engine, so that a batch can vary it."""
SPREADS = ("var_", "sd_", "cv_")
_NO_FLOOR = (*SPREADS, GIVEN)
PLAN_VALUES = ("liability", "payroll", "normal_cost", "benefits")
"""The plan's figures, by which an objective may be divided."""


@dataclass(frozen=True)
class Term:
    """One named number: an entry of the outcome, or a function of it."""

    name: str
    function: Callable[[Outcome], Any] | None = None
    metric: MetricCall | None = None
    """The record of the entry, if it has one."""

    def measure(self, outcome: Outcome) -> Any:
        if self.function is not None:
            return self.function(outcome)
        if self.name not in outcome:
            if self.metric and (self.is_estimated or self.of_today) and workings(outcome).derivers:
                return workings(outcome).derive(self.metric, scenario_of(self.name))
            problem = "this plan, return model and policy have no such value"
            raise InputError(problem, suggest(self.name, outcome), value=self.name)
        return outcome[self.name]

    def size(self, outcome: Outcome) -> Any:
        if isinstance(self.function, Quotient):
            return self.function.size(outcome)
        size = np.abs(self.measure(outcome))
        if (self.metric.kind if self.metric else self.name).startswith(_NO_FLOOR):
            return size
        is_money = self.metric is not None and self.metric.metric.unit == "money"
        return np.maximum(size, _FLOOR * (outcome["liability"] if is_money else 1.0))

    @property
    def is_estimated(self) -> bool:
        """Whether a simulation measures it on the paths."""
        return self.metric is not None and self.metric.metric.is_estimated

    @property
    def of_today(self) -> bool:
        return self.metric is not None and self.metric.of_today

    @property
    def leaves(self) -> Iterator["Term"]:
        """Itself, or those of which it is the quotient."""
        if not isinstance(self.function, Quotient):
            yield self
            return
        if self.function.above:
            yield from self.function.above.leaves
        yield self.function.below


@dataclass(frozen=True)
class Quotient:
    """A term, or else 1, over one of the plan's figures."""

    above: Term | None
    below: Term

    def __call__(self, outcome: Outcome) -> Any:
        return self._over(self.above.measure(outcome) if self.above else 1.0, outcome)

    def size(self, outcome: Outcome) -> Any:
        return np.abs(self._over(self.above.size(outcome) if self.above else 1.0, outcome))

    def _over(self, value: Any, outcome: Outcome) -> Any:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.divide(value, self.below.measure(outcome))
        return np.where(np.isnan(ratio) & ~np.isnan(value), np.inf, ratio)[()]

    @property
    def term(self) -> Term:
        return Term(f"{self.above.name if self.above else 1} / {self.below.name}", self)


class Objective:
    """A weighted sum of metrics. Join them with ``+``, ``-`` and ``*``; compare to constrain.

    One may be divided by a number, ``liability``, ``payroll``, ``normal_cost`` or ``benefits``.

    Args:
        terms: The factor of each metric. Build them from the metrics of this package.
        constant: Added to them, in their unit.
        label: The name to show; by default, the sum written out.

    >>> from pensionopt.objectives import var_contribution, var_fund
    >>> var_contribution + 0.01 * var_fund <= 600
    Constraint(var_contribution + 0.01 * var_fund <= 600)
    """

    # Leaves 2.0 * objective to us when the 2.0 is numpy's.
    __array_ufunc__ = None
    __hash__ = object.__hash__

    def __init__(self, terms: Mapping[Term, float], constant: float = 0.0, label: str = "") -> None:
        self._label = label
        self._terms = {term: factor for term, factor in terms.items() if factor}
        self._constant = constant
        # Most are one plain entry of the outcome, which solvers read thousands of times.
        plain = [t.name for t, factor in self._terms.items() if factor == 1 and not t.function]
        self._entry = plain[0] if len(plain) == len(self._terms) == 1 else None

    @property
    def name(self) -> str:
        if self._label:
            return self._label
        if self._entry and not self._constant:
            return self._entry
        parts = [(factor, term.name) for term, factor in self._terms.items()]
        if self._constant or not parts:
            parts.append((self._constant, ""))
        text = ""
        for factor, name in parts:
            size = "" if abs(factor) == 1 and name else f"{abs(factor):.12g}"
            text += (" - " if factor < 0 else " + ") + " * ".join(filter(None, (size, name)))
        return ("-" if text.startswith(" - ") else "") + text[3:]

    @property
    def is_constant(self) -> bool:
        return not self._terms

    def named(self, name: str) -> "Objective":
        """The same objective, shown under another name."""
        return Objective(self._terms, self._constant, name)

    def measure(self, outcome: Outcome) -> Any:
        """The value, for each policy of the outcome."""
        total = self._constant
        if self._entry is not None and self._entry in outcome:
            return total + outcome[self._entry]
        with np.errstate(invalid="ignore"):
            for term, factor in self._terms.items():
                total = total + factor * term.measure(outcome)
        return total

    def size(self, outcome: Outcome) -> Any:
        """The scale against which an error in the value is small or large."""
        sizes = (abs(factor) * term.size(outcome) for term, factor in self._terms.items())
        return sum(sizes, abs(self._constant))

    def __add__(self, other: "Objective | float") -> "Objective":
        addend = _as_objective(other)
        terms = dict(self._terms)
        for term, factor in addend._terms.items():
            terms[term] = terms.get(term, 0.0) + factor
        return Objective(terms, read_number(self._constant + addend._constant))

    def __mul__(self, other: "Objective | float") -> "Objective":
        multiplier = _as_objective(other)
        if not multiplier.is_constant:
            if self.is_constant:
                return multiplier * self
            _refuse_nonlinear(f"({self.name}) * ({multiplier.name})")
        scale = multiplier._constant
        terms = {term: read_number(factor * scale) for term, factor in self._terms.items()}
        return Objective(terms, read_number(self._constant * scale))

    def __truediv__(self, other: "Objective | float") -> "Objective":
        divisor = _as_objective(other)
        if not divisor.is_constant:
            return self._per(divisor)
        if divisor._constant == 0:
            raise InputError("division by zero", "Divide by another number")
        return self * (1 / divisor._constant)

    def _per(self, divisor: "Objective") -> "Objective":
        (below, scale), *others = divisor._terms.items()
        if others or divisor._constant or below.function or below.name not in PLAN_VALUES:
            _refuse_nonlinear(f"({self.name}) / ({divisor.name})")
        factors = [*self._terms.items(), (None, self._constant)]
        return Objective({Quotient(term, below).term: factor for term, factor in factors}) / scale

    def __rtruediv__(self, other: float) -> "Objective":
        return _as_objective(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Objective":
        return self * -1

    def __sub__(self, other: "Objective | float") -> "Objective":
        return self + -_as_objective(other)

    def __rsub__(self, other: float) -> "Objective":
        return -self + other

    def __le__(self, other: "Objective | float") -> Constraint:
        return self._compare("<=", other)

    def __ge__(self, other: "Objective | float") -> Constraint:
        return self._compare(">=", other)

    def __eq__(self, other: "Objective | float") -> Constraint:  # type: ignore[override]
        return self._compare("==", other)

    def __lt__(self, other: object) -> NoReturn:
        raise InputError("a strict limit can be neared but never reached", "Use <= or >=")

    __gt__ = __lt__

    def _compare(self, sense: Sense, other: "Objective | float") -> Constraint:
        limit = _as_objective(other)
        if reads_only_today(self - limit):
            raise InputError(
                "nothing in this depends on the policy", "Compare a metric with a limit"
            )
        return Constraint(self, sense, limit)

    def __repr__(self) -> str:
        return f"Objective({self.name})"


def _as_objective(value: object) -> Objective:
    if isinstance(value, Objective):
        return value
    if not isinstance(value, numbers.Real):
        raise InputError("neither an objective nor a number", "Give one of those", value=value)
    return Objective({}, read_number(value))


def _refuse_nonlinear(text: str) -> NoReturn:
    raise InputError(
        f"{text} is not a sum or a multiple of metrics",
        "Multiply by numbers only, and divide by numbers, liability, payroll, normal_cost or "
        "benefits; in Python, custom() takes any function",
    )


def parts(objective: Objective) -> tuple[Mapping[Term, float], float]:
    """The factor of each term, and the constant: for solvers that use the structure."""
    return objective._terms, objective._constant


def reads_only_today(objective: Objective) -> bool:
    """Return whether it is made of numbers and today's figures, which no policy moves."""
    return all(leaf.of_today for term in parts(objective)[0] for leaf in term.leaves)


def current(objective: Objective) -> Objective:
    """An objective's value under today's policy, on the same paths as the policy being judged.

    Give today's policy as the ``current`` argument of `minimize`, `maximize`, `evaluate` or
    `frontier`.

    Args:
        objective: A metric, or a sum of multiples of metrics.

    >>> from pensionopt.objectives import sd_fund
    >>> sd_fund <= 1.05 * current(sd_fund)
    Constraint(sd_fund <= 1.05 * current(sd_fund))
    """
    terms, constant = parts(_as_objective(objective))
    if not terms:
        raise InputError("current takes a metric", "Write current(pv_cost), say", value=constant)
    moved = (Objective({_under_today(term): factor}) for term, factor in terms.items())
    return sum(moved, Objective({}, constant))


def _under_today(term: Term) -> Term:
    if isinstance(term.function, Quotient):
        above, below = term.function.above, term.function.below
        return Quotient(above and _under_today(above), _under_today(below)).term
    if term.metric is None:
        remedy = "Write today's value as a number"
        if term.function:
            remedy = 'Read outcome["current(pv_cost)"], say, inside your function'
        raise InputError(f"current takes metrics, which {term.name} is not", remedy)
    call = replace(term.metric, of_today=True)
    return Term(call.name, metric=call)


class _AnyMetric(Outcome):
    """An outcome that works out whichever metric a user's function names."""

    def __init__(self, outcome: Outcome) -> None:
        vars(self).update(vars(outcome))

    def get(self, key: str, default: Any = None) -> Any:
        return Mapping.get(self, key, default)

    def _missing(self, name: str) -> Any:
        call = metric_named(str(name))
        try:
            if call:
                return Term(call.name, metric=call).measure(self)
            if kind := METRICS.get(str(name).partition("(")[0]):
                examples = ", ".join(one.example for one in kind.arguments if one.example)
                usage = f"{kind.name}({examples})" if examples else kind.name
                raise InputError(f"{name!r} has the wrong arguments", f'Write outcome["{usage}"]')
        except InputError as error:
            raise NotInOutcomeError(error.problem, error.remedy, error.key, error.value) from None
        remedy = suggest(str(name), dict.fromkeys([*self, *METRICS]))
        raise NotInOutcomeError(f"an outcome has no {name!r}", remedy)


def custom(
    function: Callable[[Outcome], Any], name: str | None = None, *, vectorized: bool = False
) -> Objective:
    """An objective of your own, from a function of an `Outcome`. It also works as a decorator.

    The function is called with one policy at a time. If it is written for arrays, say
    ``vectorized=True`` and it is called once for a whole batch, which is much faster. It may read
    any metric by name, as in ``outcome["quantile_funded_ratio(0.05)"]``.

    Args:
        function: From an outcome to a number, in any unit.
        name: How results show it; by default, the function's own name.
        vectorized: Whether the function works on arrays.

    >>> downside = custom(lambda outcome: outcome.mean_fund - 2 * outcome.sd_fund, "downside")
    >>> downside >= 500
    Constraint(downside >= 500)
    """
    label = name or getattr(function, "__name__", "custom").strip("<>")

    def measure(outcome: Outcome) -> Any:
        with np.errstate(all="ignore"):
            if vectorized or not outcome.shape:
                values = np.asarray(function(_AnyMetric(outcome)), dtype=float)
                return np.broadcast_to(values, outcome.shape)[()]
            each = [float(function(_AnyMetric(one))) for one in outcome.each()]
            return np.reshape(each, outcome.shape)

    return Objective({Term(label, measure): 1.0})


def objective_of(metric: Metric, *arguments: object) -> Objective:
    call = metric.call(*arguments)
    return Objective({Term(call.name, metric=call): 1.0})


def entry(name: str) -> Objective:
    """The entry of the outcome with this name."""
    return Objective({Term(name, metric=metric_named(name)): 1.0})
