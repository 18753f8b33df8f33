"""The exact engine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NoReturn

import numpy as np

from ...models import Horizon, InputError, Range
from ...models.economy import SampledReturns
from ...models.policy import rule_values
from ...models.values import Array, ends_of
from ..core import (
    INSTABILITY,
    MEMBERS,
    SIMULATE,
    Case,
    Course,
    Engine,
    Examination,
    Figures,
    Formula,
    Measure,
    Outcome,
    Policies,
    Profile,
    Start,
    about_payroll,
    check_needs,
    start_of,
    workings,
)
from ..liabilities import check_liabilities, liabilities_of
from ..rules import Step, steps_of
from ._autocovariance import long_run_autocovariances
from ._horizon import Projection, has_stability_limits
from ._long_run import long_run_profile
from ._losses import LONGEST_LAYER, losses_profile, one_policy, terms_of
from ._market_horizon import LONGEST_AT_MARKET, MarketProjection


@dataclass(frozen=True, eq=False)
class ExactEngine(Engine):
    """Exact outcomes of a linear rule, as a function of the values that a solver chooses."""

    case: Case
    horizon: Horizon | None = None
    simulation: None = None
    today: Case | None = None

    def __post_init__(self) -> None:
        case = self.case
        if isinstance(case.returns, SampledReturns):
            problem = "these returns have no exact moments"
            raise InputError(problem, SIMULATE, "returns.model", case.returns.model)
        if key := liabilities_of(case.plan, case.policy).nonlinear_key:
            raise InputError("a liability that this moves has no exact moments", SIMULATE, key)
        for name, value in case.choices.items():
            if name not in case.settings:
                raise _cannot_follow(name, value)
            problem = "the exact solver searches ranges, not choices"
            remedy = f"Use [sweep] to see each choice. Or: {SIMULATE}"
            raise InputError(problem, remedy, case.key_of(name), value)
        self._check_steps()
        check_liabilities(case, self.horizon.years if self.horizon else None)
        if case.exposure and self.horizon and self.horizon.years > LONGEST_AT_MARKET:
            problem = "too long for exact moments at market rates"
            remedy = f"Use {LONGEST_AT_MARKET} or less, or leave out [horizon] for the long run"
            raise InputError(problem, remedy, "horizon.years", self.horizon.years)
        self.start  # noqa: B018  It checks what is said about today.

    def _check_steps(self) -> None:
        policy = self.case.policy
        if policy.rules:
            raise _cannot_follow("rules", policy.rules)
        steps = steps_of(self.case)
        for step in steps:
            if step.linear() is None:
                self._refuse(step)
        if policy.method == "losses":
            self._check_losses()
        for step in steps:
            terms = step.linear()
            if terms and not (terms.at_horizon if self.horizon else terms.in_long_run):
                self._refuse(step)

    def _refuse(self, step: Step) -> NoReturn:
        in_force = rule_values(self.case.policy)
        name = next((key for key in reversed(step.keys) if key in in_force), None)
        key, value = (f"policy.{name}", in_force[name]) if name else ("plan.timing", "middle")
        if step.linear() is None:
            raise InputError("the exact engine cannot follow this rule", SIMULATE, key, value)
        problem = "the exact engine cannot follow this rule into the long run"
        raise InputError(problem, f"Add [horizon]. Or: {SIMULATE}", key, value)

    def _check_losses(self) -> None:
        if self.horizon or self.case.space.states:
            problem = "layers have exact moments only in the long run, with iid returns"
            raise InputError(problem, SIMULATE, "policy.method", "losses")
        period = self.case.settings["spread_period"]
        if (ends_of(period, 1, 1)[1] if isinstance(period, Range) else period) > LONGEST_LAYER:
            remedy = f"Use {LONGEST_LAYER} years or less"
            raise InputError("too long for layers", remedy, "policy.spread_period", period)

    @cached_property
    def start(self) -> Start:
        return start_of(self.case, self.horizon)

    @property
    def has_stability_limits(self) -> bool:
        return has_stability_limits(self.case)

    def profile(self, policies: Policies) -> Profile:
        if self.horizon:
            projection = self._projection(policies)
            profile, years = projection.profile(), self.horizon.years
        else:
            profile, years = self._long_run(policies), 0
        figures = Figures(self.case, years, profile.values["valuation_rate"])
        moments = projection.moments if years else lambda _: profile.moments
        course = Course(figures, moments, partial(self.case.compound_return, profile.values))
        flows = {name: partial(figures.at_horizon, name) for name in figures.flows}
        formula: Callable[..., Formula] = cache(partial(self._formula, course))
        return replace(profile, costly={**profile.costly, **flows}, formulas=(formula,))

    def _projection(self, policies: Policies) -> Projection:
        assert self.horizon
        kind = MarketProjection if self.case.exposure else Projection
        return kind(self.case, self.start, self.horizon.years, policies)

    def _formula(self, course: Course, metric: Measure) -> Formula:
        self.check([metric])
        if metric.of_today:
            outcome, own = self._todays_outcome, metric.own
            value = outcome[own.name] if own.name in outcome else workings(outcome).derive(own)
            return Formula.of((np.asarray(value),))
        with np.errstate(all="ignore"):
            return metric.formula(course)

    @cached_property
    def _todays_outcome(self) -> Outcome:
        assert self.today
        return ExactEngine(self.today, self.horizon).evaluate({})

    def beside(self, today: Engine) -> "ExactEngine":
        return replace(self, today=today.today or today.case)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_todays_outcome"}

    def _long_run(self, policies: Policies) -> Profile:
        find = losses_profile if self.case.policy.method == "losses" else long_run_profile
        profile, plan = find(self.case, policies), self.case.plan
        if plan.member_rate is not None:
            profile.values[MEMBERS] = np.asarray(plan.member_rate * (plan.payroll or 0.0))
        return profile

    def evaluate(self, policies: Policies, metrics: Sequence[Measure] = ()) -> Outcome:
        outcome = self.profile(policies).at()
        for metric in (one for one in metrics if one.is_exact and one.name not in outcome):
            workings(outcome).values[metric.name] = workings(outcome).derive(metric)
        return outcome

    def examine(
        self, policy: Policies, metrics: Sequence[Measure], with_years: bool
    ) -> Examination:
        outcome = self.evaluate(policy, metrics)
        if not (with_years and self.horizon):
            return Examination(outcome)
        years = self._projection(policy).each_year()
        return Examination(outcome, years, list(about_payroll(years, metrics)))

    def check(self, metrics: Sequence[Measure]) -> None:
        for metric in metrics:
            if not metric.is_exact:
                raise InputError(f"{metric.name} is measured on simulated paths", SIMULATE)
            if metric.is_share_of_liability and self.case.exposure:
                problem = f"at market rates, {metric.name} is measured on simulated paths"
                raise InputError(problem, f"Use mean_surplus or sd_surplus. Or: {SIMULATE}")
        self.check_today(metrics)
        check_needs(metrics, self.case.plan, self.horizon)

    def fixed(self, policy: Policies) -> "ExactEngine":
        return replace(self, case=self.case.fixed(policy))

    def autocovariances(self, lags: int) -> Array:
        if self.case.exposure:
            problem = "at market rates, autocovariances are measured on simulated paths"
            raise InputError(problem, SIMULATE, "plan.market")
        if self.horizon:
            return self._projection({}).autocovariances(lags)
        if self.evaluate({})[INSTABILITY] >= 0:
            return np.full((lags + 1, 2), np.inf)
        if self.case.policy.method == "losses":
            linear = self.case.linear_rule({})
            period, force, excess, risk = map(float, terms_of(self.case, linear))
            return one_policy(period, force, excess, risk, lags)[2] * linear.basis.liability**2
        return long_run_autocovariances(self.case, lags)


def _cannot_follow(key: str, value: object) -> InputError:
    return InputError("the exact engine cannot follow this rule", SIMULATE, f"policy.{key}", value)
