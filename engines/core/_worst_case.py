"""Several scenarios as one engine: one policy, and its outcome in each."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from ...models import InputError
from ...models.values import Array
from ._case import Case
from ._engine import INSTABILITY, Engine, Examination, Policies
from ._measure import Measure
from ._outcome import SCENARIO_MARK, Outcome, workings
from ._profile import Profile
from ._work import Work

MOST_SCENARIOS = 50


def marked(name: str, index: int) -> str:
    """The name of a value in one scenario: ``var_fund@1`` is that of the second."""
    if name == "rate_gain":  # A profile leaves it open, for all scenarios at once.
        return name
    return f"{name}{SCENARIO_MARK}{index}"


def _joined(tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return each entry under its marked name. A plain name is the first scenario's."""
    joined = dict(tables[0])
    for index, table in enumerate(tables):
        joined |= {marked(name, index): value for name, value in table.items()}
    return joined


def _check_same_money(cases: Mapping[str, Case]) -> None:
    """Raise if a random liability leaves only some of the scenarios in today's money."""
    if not any(case.plan.inflation_risk or case.plan.liability_change for case in cases.values()):
        return
    for name, case in cases.items():
        if case.plan.growth and not case.figures.has_yearly_figures:
            raise InputError(
                "its amounts would be in today's money, but in each year's own money where "
                "inflation or revisions are random, so they could not be compared",
                "Add [liability_change] with sd = 0 to the study, which puts all in the latter",
                f"scenarios.{name}",
            )


class WorstCaseEngine(Engine):
    """The engines of several scenarios, which may differ in anything that is not searched.

    A policy is as stable as it is in its least stable scenario.
    """

    def __init__(self, members: Mapping[str, Engine]) -> None:
        if not 1 <= len(members) <= MOST_SCENARIOS:
            remedy = f"Give from 1 to {MOST_SCENARIOS}"
            raise InputError(f"{len(members)} scenarios", remedy, "scenarios")
        first = next(iter(members.values()))
        for name, member in members.items():
            assets = set(member.case.returns.asset_names) == set(first.case.returns.asset_names)
            if not assets or member.case.open_values != first.case.open_values:
                problem = "one policy cannot serve this and the first"
                remedy = (
                    "Give every scenario the same assets and the same ranges: a value that is "
                    "searched cannot also be fixed by a scenario"
                )
                raise InputError(problem, remedy, f"scenarios.{name}")
        _check_same_money({name: member.case for name, member in members.items()})
        self._members = dict(members)
        self.case = first.case
        self.horizon = first.horizon
        self.simulation = first.simulation
        self.today = first.today

    @property
    def scenarios(self) -> Mapping[str, Engine]:
        return self._members

    @property
    def has_stability_limits(self) -> bool:
        return all(member.has_stability_limits for member in self._members.values())

    def _with_each(self, change: Callable[[Engine], Engine]) -> Engine:
        return WorstCaseEngine({name: change(member) for name, member in self._members.items()})

    def evaluate(self, policies: Policies, metrics: Sequence[Measure] = ()) -> Outcome:
        return _together([member.evaluate(policies, metrics) for member in self._members.values()])

    def examine(
        self, policy: Policies, metrics: Sequence[Measure], with_years: bool
    ) -> Examination:
        each = {
            name: member.examine(policy, metrics, with_years)
            for name, member in self._members.items()
        }
        return Examination(_together([one.outcome for one in each.values()]), scenarios=each)

    def profile(self, policies: Policies) -> Profile:
        profiles = [member.profile(policies) for member in self._members.values()]
        values = _joined([one.values for one in profiles])
        costly = _joined([one.costly for one in profiles])
        if INSTABILITY in values:
            values[INSTABILITY] = reduce(np.maximum, (one.values[INSTABILITY] for one in profiles))
            costly["max_spread_period"] = partial(_least_limit, [one.at() for one in profiles])
        moments = _joined([one.moments for one in profiles])
        formulas = tuple(find for one in profiles for find in one.formulas)
        gains = [member.case.settings.get("rate_gain", 0) for member in self._members.values()]
        own_gains = tuple(map(np.asarray, gains)) if len(set(gains)) > 1 else ()
        return Profile(values, moments, profiles[0].shape, costly, formulas, own_gains)

    def check(self, metrics: Sequence[Measure]) -> None:
        for member in self._members.values():
            member.check(metrics)

    def autocovariances(self, lags: int) -> Array:
        raise InputError("each scenario has autocovariances of its own", "Ask for those of one")

    def fixed(self, policy: Policies) -> Engine:
        return self._with_each(lambda member: member.fixed(policy))

    def linearised(self) -> Engine | None:
        members = {name: member.linearised() for name, member in self._members.items()}
        exact = {name: member for name, member in members.items() if member}
        return WorstCaseEngine(exact) if len(exact) == len(members) else None

    def beside(self, today: Engine) -> Engine:
        members = self._members.items()
        return WorstCaseEngine({n: one.beside(today.scenarios.get(n, today)) for n, one in members})

    def for_search(self, memory_share: float = 1.0) -> Engine:
        return self._with_each(lambda member: member.for_search(memory_share / len(self._members)))

    def on_searched_paths(self, most: int | None = None) -> Engine:
        return self._with_each(lambda member: member.on_searched_paths(most))

    def on_confirming_paths(self, paths: int) -> Engine:
        return self._with_each(lambda member: member.on_confirming_paths(paths))

    def doing(self, work: Work) -> Engine:
        return self._with_each(lambda member: member.doing(work))


def _together(outcomes: Sequence[Outcome]) -> Outcome:
    values = _joined([workings(outcome).values for outcome in outcomes])
    if limited := [outcome for outcome in outcomes if INSTABILITY in outcome]:
        values[INSTABILITY] = reduce(np.maximum, (outcome[INSTABILITY] for outcome in limited))
        values["max_spread_period"] = partial(_least_limit, limited)
    joined = Outcome(values, outcomes[0].shape)
    workings(joined).influences = _joined([workings(outcome).influences for outcome in outcomes])
    workings(joined).derivers = tuple(
        derive for outcome in outcomes for derive in workings(outcome).derivers
    )
    return joined


def _least_limit(outcomes: Sequence[Outcome]) -> Any:
    return reduce(np.minimum, (outcome.max_spread_period for outcome in outcomes))
