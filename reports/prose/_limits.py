"""Constraints in words: where a policy stands against each, and what relaxing one would buy."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...models import ScenarioReturns
from ...models.values import code_of, reworded
from ...optim import ConfirmedLimit, ConstraintResult, Result
from ...optim.answers import figure_text
from ._units import Units, is_variance, metrics_in
from ._words import amount, capitalized, rounded, unit_of

_SIDES = re.compile(r"(.*?)\s*(<=|>=|==)\s*(.*?)(?: \[(.*)\])?", re.DOTALL)
_FACTOR = re.compile(r"[\d.]+%?\*")
_BOUNDS = {"<=": "at most ", ">=": "at least ", "==": ""}
_FLIPPED = {"<=": ">=", ">=": "<=", "==": "=="}
_SMALL_STEP = 0.05
"""A slope is trusted only while the limit and the objective each move by less than this share."""
_NEGLIGIBLE = 5e-4
"""So near its turning point, a slope says little but that the objective is flat."""
_AT_AN_END = re.compile(r"^At the least (.+?): ")
_WITH_AMOUNTS = ("negative-amortization", "fund-negative", "refunds", "deficit-left", "wild-fund")
_UNDECIDED = "too close to tell"
_REACHED = 1e-3
"""A simulated figure is visibly short of a limit that is further off than this share."""


@dataclass(frozen=True)
class Limit:
    """A constraint's text, taken apart: a stored result has nothing else."""

    name: str
    sense: str
    bound: str
    scenario: str | None = None
    is_flipped: bool = False

    @classmethod
    def of(cls, expression: str) -> "Limit":
        found = _SIDES.fullmatch(expression)
        if found is None:
            return cls(expression, "==", "")
        left, sense, right, scenario = found.groups()
        if not _moves(left) and _moves(right):
            return cls(right, _FLIPPED[sense], left, scenario, is_flipped=True)
        return cls(left, sense, right, scenario)

    def units(self, result: Result, money: str) -> Units:
        return Units.of((result.scenarios or {}).get(self.scenario or "", result), money)

    def subject(self, units: Units) -> str:
        where = f" in the scenario {self.scenario}" if self.scenario else ""
        return units.words(self.name) + where

    def in_words(self, units: Units, figure: str) -> str:
        if "current(" in self.bound:
            return f"{self.subject(units)} must be {self._beside_today(units)} ({figure})"
        is_relative = _moves(self.bound) or "liability" in self.bound
        if is_relative and unit_of(self.name) == "money" and not units.base(self.name):
            figure = f"{units.words(self.bound).replace('% × ', '% of ')} ({figure})"
        return f"{self.subject(units)} must be {_BOUNDS[self.sense]}{figure}"

    def _beside_today(self, units: Units) -> str:
        before, same, after = _squeezed(self.bound).partition(f"current({_squeezed(self.name)})")
        if same and not before and not after:
            return "the same as today's" if self.sense == "==" else "no worse than today's"
        if same and not after and _FACTOR.fullmatch(before) and not is_variance(self.name):
            link = "of" if "%" in before else "times"
            return f"{_BOUNDS[self.sense]}{before.removesuffix('*')} {link} today's"
        return _BOUNDS[self.sense] + units.words(self.bound)


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _moves(side: str) -> bool:
    return bool(metrics_in(side)) or "weights." in side or "current(" in side


def limit_in_words(check: ConstraintResult, result: Result, money: str) -> str:
    limit = Limit.of(check.expression)
    units = limit.units(result, money)
    return limit.in_words(units, units.figure(limit.name, check.limit))


def standing(check: ConstraintResult, result: Result) -> str:
    if not check.satisfied:
        return "NOT MET"
    if tested := _tested(check, result):
        return "confirmed" if tested.confirmed else _UNDECIDED
    if not check.binding:
        return "met"
    is_short = abs(check.value - check.limit) > _REACHED * abs(check.limit)
    return _UNDECIDED if result.simulation and is_short else "binds"


def _tested(check: ConstraintResult, result: Result) -> ConfirmedLimit | None:
    """How a bound that is subject to noise stood on the paths that confirm a search."""
    limits = result.search.limits if result.search and "==" not in check.expression else ()
    noisy = (one for one in limits if one.standard_error > 0)
    return next((one for one in noisy if one.expression == check.expression), None)


def _confirmation(tested: ConfirmedLimit, result: Result, units: Units) -> str:
    assert result.search
    name, paths = Limit.of(tested.expression).name, f"{result.search.confirming_paths:,}"
    source = f"{paths} fresh paths"
    if isinstance(result.returns, ScenarioReturns):
        source = f"the {paths} scenarios that the search left alone, which are all that there are"
    value, bound = units.apart(name, tested.value, tested.limit)
    error = tested.standard_error * abs(units.slope(name, tested.value or 1.0))
    there = f"{value} against {bound}, with a standard error of {_difference(name, error, units)}"
    if tested.confirmed:
        return f"This is confirmed on {source}: {there}."
    return f"Whether this limit is met could not be decided on {source}: {there}."


def breaches(result: Result, money: str) -> Iterator[str]:
    for check in (check for check in result.constraints if not check.satisfied):
        limit = Limit.of(check.expression)
        units = limit.units(result, money)
        value, bound = units.apart(limit.name, check.value, check.limit)
        yield f"{limit.in_words(units, bound)}, and is {value}"


def missed_limits(result: Result, money: str, subject: str = "This policy") -> str:
    """A sentence that names each limit that is missed, with the policy's own figure."""
    broken = list(breaches(result, money))
    if not broken:
        return f"{subject} does not meet its limits."
    count = "a limit" if len(broken) == 1 else f"{len(broken)} limits"
    return f"{subject} misses {count}: {'; '.join(broken)}."


def limited_figures(result: Result, money: str) -> dict[str, str]:
    """The objective and each limited figure, by their words, in the units of the summary."""
    found = {}
    if goal := result.objective:
        units = Units.of(result, money)
        found[units.words(goal.expression)] = units.figure(goal.expression, goal.value)
    for check in result.constraints:
        limit = Limit.of(check.expression)
        units = limit.units(result, money)
        found[limit.subject(units)] = units.figure(limit.name, check.value)
    return {capitalized(words.removeprefix("the ")): text for words, text in found.items()}


def limit_sentences(result: Result, money: str) -> Iterator[str]:
    """Of those that are met. A warning tells of the others."""
    for check in (check for check in result.constraints if check.satisfied):
        limit = Limit.of(check.expression)
        units = limit.units(result, money)
        lead = capitalized(limit_in_words(check, result, money))
        if standing(check, result) == "binds":
            yield f"{lead}, and this limit binds. {_price(check, limit, result, money)}".strip()
            continue
        if tested := _tested(check, result):
            figure = units.figure(limit.name, check.value)
            yield f"{lead}, and is {figure}. {_confirmation(tested, result, units)}"
            continue
        near = ", which is within simulation noise of the limit" if check.binding else ""
        yield f"{lead}, and is {units.figure(limit.name, check.value)}{near}."


def _price(check: ConstraintResult, limit: Limit, result: Result, money: str) -> str:
    """The shadow price as a round step in the units that the reader sees."""
    goal = result.objective
    if not (goal and check.shadow_price and goal.value) or _moves(limit.bound):
        return ""
    own, units = limit.units(result, money), Units.of(result, money)
    if is_variance(limit.name) and check.limit <= 0:
        return ""
    price = check.shadow_price * units.slope(goal.expression, goal.value)
    if limit.is_flipped:
        price = -price
    room = math.inf
    if check.limit:
        price /= own.slope(limit.name, check.limit)
        room = abs(own.shown(limit.name, check.limit))
    size = abs(units.shown(goal.expression, goal.value))
    room = min(room, size / abs(price))
    if not 0 < room < math.inf:
        return ""
    step = 10.0 ** math.floor(math.log10(_SMALL_STEP * room))
    if own.is_share(limit.name):
        step = min(step, 0.01)
    verb, change = "raising", price * step
    if limit.sense == ">=":
        verb, change = "lowering", -change
    lead = f"At the margin, {verb} it by {_difference(limit.name, step, own)} would"
    aim = units.words(goal.expression)
    if abs(change) < _NEGLIGIBLE * size:
        return f"{lead} hardly change {aim}."
    gain = _difference(goal.expression, abs(change), units)
    if whole := units.share_of(goal.expression):
        gain = f"{rounded(100 * abs(change), 2)}%{whole}"
    return f"{lead} {'raise' if change > 0 else 'lower'} {aim} by about {gain}."


def _difference(name: str, size: float, units: Units) -> str:
    if units.is_share(name):
        points = rounded(100 * size, 2)
        return "one point" if points == "1" else f"{points} points"
    if unit_of(name) in ("money", "money squared"):
        return amount(size, units.money, 2)
    return rounded(size, 2) + (" years" if unit_of(name) == "years" else "")


def warning_in_words(warning: str, result: Result, money: str) -> str:
    """The JSON's warnings quote each constraint as it was written, for programs to find."""
    code = code_of(warning)
    if code == "constraint-missed" and any(breaches(result, money)):
        return reworded(warning, missed_limits(result, money))
    if money and code in _WITH_AMOUNTS:
        return reworded(warning, f"{warning} (Amounts are in {money}.)")
    if end := _AT_AN_END.match(warning):
        return reworded(warning, f"Where {Units().words(end[1])} is least, {warning[end.end() :]}")
    if code != "infeasible":
        return warning
    text = str(warning)
    for check in sorted(result.constraints, key=lambda check: -len(check.expression)):
        limit = Limit.of(check.expression)
        units = limit.units(result, money)
        bound = units.figure(limit.name, check.limit)
        if check.attainable is not None:
            best, bound = units.apart(limit.name, check.attainable, check.limit)
            text = text.replace(f" is {figure_text(check.attainable)}.", f" is {best}.")
        text = text.replace(f"value for {check.expression}", f"value for {limit.subject(units)}")
        text = text.replace(check.expression, f"the limit that {limit.in_words(units, bound)}")
    return reworded(warning, text)
