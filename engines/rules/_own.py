"""A rule of the user's own as a step. It works in each year's own money, and is checked."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...models import Decision, InputError, Policy, State
from ...models.policy import WEIGHT_SUM_TOLERANCE, own_values, rules_by_name
from ...models.values import Array, show, suggest
from ._step import PathDecision, PathState, Step


def own_steps(policy: Policy) -> list[Step]:
    return [OwnStep(policy, name) for name in rules_by_name(policy.rules)]


class OwnStep(Step):
    def __init__(self, policy: Policy, name: str) -> None:
        super().__init__(policy)
        self.rule = rules_by_name(policy.rules)[name]
        self.keys = tuple(key for key in own_values(policy.rules) if key.startswith(f"{name}."))
        self.memory: dict[str, Any] = {}

    def take_over(self, earlier: Sequence[Step]) -> None:
        for step in earlier:
            if isinstance(step, OwnStep) and type(step.rule) is type(self.rule):
                self.memory = step.memory

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        size = self.setup.deflator**-year
        names = self.setup.case.returns.asset_names
        weights = dict(zip(names, decision.weights.copy(), strict=False))
        decided = Decision(contribution=decision.contribution * size, weights=weights)
        if self._may_set_increase(state):
            decided.increase = np.broadcast_to(decision.increase, state.assets.shape) - 1
        if self.setup.case.members_rate_moves:
            decided.member_rate = np.broadcast_to(decision.member_rate, state.assets.shape).copy()
        apply: Callable[..., object] = self.rule.apply
        self._check_form(apply(year, self._seen(year, state, size), decided), decided, year)
        contribution = self._by_path("the contribution", decided.contribution, year, state)
        np.divide(contribution, size, out=decision.contribution)
        self._take_sharing(decided, year, state, decision)
        for name in decided.weights:
            if name not in names:
                remedy = suggest(name, names) if names else "Use returns with named assets"
                raise self._error(f"it gives a weight to {show(name)}, which is no asset", remedy)
        if names:
            decision.weights = self._mix(names, decided.weights, year, state)

    def _may_set_increase(self, state: PathState) -> bool:
        return state.increases is not None and not self.setup.case.has_tranches

    def _take_sharing(
        self, decided: Decision, year: int, state: PathState, decision: PathDecision
    ) -> None:
        if self._may_set_increase(state):
            decision.increase = 1 + self._by_path("the increase", decided.increase, year, state)
            if (decision.increase < 0).any() or (decision.increase > 2).any():
                problem = f"in year {year} the increase is beyond ±100%"
                raise self._error(problem, "Give it as a fraction, such as 0.02")
        elif decided.increase is not None and self.setup.case.has_tranches:
            problem = "it sets a pension increase, but each tranche has its own rule for that"
            raise self._error(problem, "Set it in the plan's tranches")
        elif decided.increase is not None:
            problem = "it sets a pension increase, but the plan does not say what it assumes"
            raise self._error(problem, "Give the plan cola, which may be 0")
        if self.setup.case.members_rate_moves:
            rate = self._by_path("the members' rate", decided.member_rate, year, state)
            if (rate < 0).any() or (rate >= 1).any():
                problem = f"in year {year} the members' rate is not from 0 to below 1"
                raise self._error(problem, "Give it as a share of payroll, such as 0.06")
            decision.member_rate = rate
        elif decided.member_rate is not None:
            problem = "it sets the members' rate, but the plan has none"
            raise self._error(problem, "Give the plan member_rate, which may be 0")

    def _check_form(self, returned: object, decided: Decision, year: int) -> None:
        if returned is not None and returned is not decided:
            problem = f"in year {year} apply returns a value, which would be ignored"
            remedy = "Change the decision in place, as in decision.contribution += 100"
            raise self._error(problem, remedy)
        if not isinstance(decided.weights, Mapping):
            problem = f"in year {year} decision.weights is not a dictionary"
            remedy = 'Give shares by asset name, as in {"equity": 0.6, "bond": 0.4}'
            raise self._error(problem, remedy)

    def _seen(self, year: int, state: PathState, size: float) -> State:
        def shown(values: Array, scale: float = size) -> Array:
            copy = np.broadcast_to(values, state.assets.shape) * scale
            copy.flags.writeable = False  # A change to it would be lost in silence.
            return copy

        def plain(values: Array) -> Any:
            return shown(values) if values.ndim else float(values) * size

        last, rate, power = state.last_contribution, state.market.short_rate, state.purchasing_power
        return State(
            assets=shown(state.assets),
            actuarial_assets=shown(state.actuarial_assets),
            liability=shown(state.liability),
            normal_cost=shown(state.normal_cost),
            benefits=plain(state.benefits),
            expenses=plain(state.expenses * state.pay),
            payroll=None if state.payroll is None else plain(state.payroll * state.pay),
            gain=shown(state.gains[year % len(state.gains), : len(state.assets)]),
            last_contribution=None if last is None else shown(last, size * self.setup.deflator),
            short_rate=None if rate is None else shown(rate, 1.0),
            memory=self.memory,
            inflation=None if state.inflation is None else shown(state.inflation, 1.0),
            purchasing_power=None if power is None else shown(power, 1.0),
        )

    def _mix(
        self, names: Sequence[str], weights: Mapping[str, Any], year: int, state: PathState
    ) -> Array:
        mix = np.array([self._by_path("a weight", weights.get(n, 0), year, state) for n in names])
        totals = mix.sum(axis=0)
        wrong = totals[np.abs(totals - 1) > WEIGHT_SUM_TOLERANCE]
        if len(wrong):
            problem = f"in year {year} its weights sum to {wrong[0]:.6g}"
            raise self._error(problem, "Set every asset's weight, so that they sum to 1")
        if (mix == mix[:, :1]).all():
            return mix[:, 0].copy()
        return mix

    def _by_path(self, what: str, value: Any, year: int, state: PathState) -> Array:
        remedy = "Give one finite number, or an array of them shaped as state.assets is"
        try:
            values = np.broadcast_to(np.asarray(value, dtype=float), state.assets.shape)
        except (TypeError, ValueError):
            raise self._error(f"in year {year} {what} is not a number by path", remedy) from None
        # A wild policy may overflow by itself, which the result then shows.
        if (np.isfinite(state.assets) & ~np.isfinite(values)).any():
            raise self._error(f"in year {year} {what} is not finite on some paths", remedy)
        return values

    def _error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, "policy.rules", self.rule)
