"""A policy's keys, compiled to the steps of a year in their order."""

from functools import partial
from operator import attrgetter

import numpy as np

from ...models import InputError
from ...models.policy import rule_values
from ..core import Case, MixesHeld
from ._book import BOOK_KEYS, Book
from ._contribution import contribution_steps
from ._glide_path import glide_steps
from ._limits import limit_steps
from ._own import own_steps
from ._risk_sharing import RecordMembersRate, cost_sharing_steps, increase_steps
from ._roll_forward import RollForward
from ._smoothing import ChangeSmoothing, smoothing_steps
from ._step import PathDecision, PathState, Setup, Step, Stress
from ._transition import ChangeMethod, HoldTodaysMix, Replace, ReplaceLimits, first_payment


def steps_of(case: Case, keeps_records: bool = False, stress: Stress | None = None) -> list[Step]:
    policy = case.policy
    limits = partial(limit_steps, stress=stress)
    steps = _deciding(case) if case.today is case else _deciding_in_turn(case)
    if case.exposure and (policy.rules or policy.glide_path or case.today is not case):
        steps.append(RecordMix(policy))
    if keeps_records:
        steps.append(RecordValuation(policy))
    steps += limits(case) if case.today is case else [ReplaceLimits(case, limits, first_payment)]
    if case.members_rate_moves:
        steps.append(RecordMembersRate(policy))
    steps.append(RollForward(case))
    followed = {key for step in steps for key in step.keys} | {"effective_year"}
    for name, value in rule_values(policy).items():
        if name not in followed:
            problem = "no rule of this policy reads it, so it would be ignored"
            raise InputError(problem, "Remove it", f"policy.{name}", value)
    return steps


def _deciding(case: Case) -> list[Step]:
    """Return the steps that set the contribution that is required, the increase and the mix."""
    policy = case.policy
    if rule_values(policy).keys() & set(BOOK_KEYS):
        book = Book(policy)
        method = [*contribution_steps(case, book), book]
    else:
        method = contribution_steps(case)
    return [
        *smoothing_steps(case),
        *method,
        *cost_sharing_steps(case),
        *_at_the_date(case),
    ]


def _deciding_in_turn(case: Case) -> list[Step]:
    """Return those steps for a policy that takes over from today's."""
    return [
        ChangeSmoothing(case.policy),
        ChangeMethod(case),
        Replace(case, cost_sharing_steps, first_payment),
        HoldTodaysMix(case.policy),
        Replace(case, _at_the_date, attrgetter("change_year")),
    ]


def _at_the_date(case: Case) -> list[Step]:
    return [*increase_steps(case), *glide_steps(case), *own_steps(case.policy)]


class RecordMix(Step):
    """Keeps the mix that was really held, for the hedge ratio and the warning of borrowing."""

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        weights = decision.weights.reshape(len(decision.weights), -1)
        if state.mixes is None:
            state.mixes = MixesHeld(weights.mean(axis=1), 0.0)
        state.mixes.least_weight = min(state.mixes.least_weight, float(weights.min()))


class RecordValuation(Step):
    """Keeps the actuarial value, and the amortization that is required before any limit."""

    def start(self, setup: Setup, state: PathState) -> None:
        self._amortization = state.records["amortization"] = state.memory.rows(len(setup.years))
        self._years = len(setup.years)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        np.subtract(decision.contribution, state.normal_cost, out=self._amortization[year])
        if state.expenses:
            self._amortization[year] -= state.expenses * state.pay
        if state.actuarial_assets is not state.assets:
            if year == 0:
                state.records["actuarial_assets"] = state.memory.rows(self._years)
            state.records["actuarial_assets"][year] = state.actuarial_assets
