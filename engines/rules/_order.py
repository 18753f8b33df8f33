"""A policy's keys, compiled to the steps of a year in their order."""

import numpy as np

from ...models import InputError
from ...models.policy import rule_values
from ..core import Case, MixesHeld
from ._contribution import contribution_steps
from ._glide_path import glide_steps
from ._limits import limit_steps
from ._own import own_steps
from ._risk_sharing import RecordMembersRate, sharing_steps
from ._roll_forward import RollForward
from ._smoothing import smoothing_steps
from ._step import PathDecision, PathState, Setup, Step, Stress


def steps_of(case: Case, keeps_records: bool = False, stress: Stress | None = None) -> list[Step]:
    policy = case.policy
    steps = [
        *smoothing_steps(case),
        *contribution_steps(case),
        *sharing_steps(case),
        *glide_steps(case),
        *own_steps(policy),
    ]
    if case.exposure and (policy.rules or policy.glide_path):
        steps.append(RecordMix(policy))
    if keeps_records:
        steps.append(RecordValuation(policy))
    steps += limit_steps(case, stress)
    if case.members_rate_moves:
        steps.append(RecordMembersRate(policy))
    steps.append(RollForward(case))
    followed = {key for step in steps for key in step.keys}
    for name, value in rule_values(policy).items():
        if name not in followed:
            problem = "no rule of this policy reads it, so it would be ignored"
            raise InputError(problem, "Remove it", f"policy.{name}", value)
    return steps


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
