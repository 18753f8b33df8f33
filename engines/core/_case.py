"""A plan, a return model and a policy, checked against each other and turned into arrays."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models import (
    AggregatePolicy,
    AmortizationBase,
    Choice,
    InputError,
    Plan,
    Policy,
    Range,
    ReturnModel,
    SpreadPolicy,
)
from ...models.economy import SampledReturns, SeriesRead, StateSpace
from ...models.plan import Basis, figures_of
from ...models.policy import (
    MOST_YEARS,
    WEIGHT_PREFIX,
    glide_mixes,
    in_turn,
    linear_settings,
    rule_numbers,
    with_settings,
)
from ...models.values import Array, check_needs, placed_under, suggest
from ._market import RateExposure
from ._spread_factor import spread_factor, spread_period

INFLATION_SERIES = "plan.market.inflation_series"
_AGGREGATE_KEYS = ("present_value_salaries", "present_value_benefits")


@dataclass(frozen=True)
class LinearRule:
    """A batch of rules C = inflow + B − k1·F + k2·(exp(y′ − y) − 1). The arrays broadcast."""

    values: dict[str, Array]
    """The policy's own values, by the names that expressions use."""
    basis: Basis
    """Expenses are among both the normal cost and the benefits, since they come in and go out."""
    inflow: Array
    """R: what the fund would gain from contributions less benefits if it were empty."""
    weights: Array
    """By asset, along the last axis. Of a glide path, the mix that a large surplus is held in."""
    payment_force: Array
    """The force of interest, net of the growth of amortization payments."""


def _space_of(plan: Plan, returns: ReturnModel) -> StateSpace:
    market, inflation = plan.market, plan.inflation_risk
    try:
        space = returns._market_space(market.series, market.curve) if market else None
    except InputError as error:
        raise placed_under(error, "plan.market") from None
    space = space or returns._state_space()
    rate, expected = (market.series, market.inflation_series) if market else (None, None)
    given = {"inflation.series": inflation and inflation.series, INFLATION_SERIES: expected}
    names = {key: name for key, name in given.items() if name}
    if names:
        space = returns._space_with(space, SeriesRead(names, market is not None, rate, expected))
    for name in returns._unread_factors:
        if name not in (rate, *names.values()):
            problem = "nothing reads this factor, so it would be ignored"
            remedy = (
                "Name it in another series' lags, as short_rate, as plan.market.series or as "
                "inflation.series; or remove it"
            )
            raise InputError(problem, remedy, f"returns.factors.{name}")
    return space


class Case:
    """What every engine starts from."""

    def __init__(
        self,
        plan: Plan,
        returns: ReturnModel,
        policy: Policy,
        space: StateSpace | None = None,
        contributions: Array | None = None,
    ) -> None:
        """``contributions`` are paid whatever happens: by year, net of payroll growth."""
        self.plan, self.returns, self.policy = plan, returns, policy
        self.figures = figures_of(plan)
        self.space = space or _space_of(plan, returns)
        self.exposure = RateExposure(self.space, plan.market.curve) if plan.market else None
        self.contributions = contributions
        self._check_weights()
        self._check_aggregate()
        if policy.cola is not None and self.has_tranches:
            problem = "each tranche has its own rule for increases"
            raise InputError(problem, "Set it in plan.tranches", "policy.cola")
        check_needs("policy", policy, plan, self.space.short_rate is not None)
        if policy.effective_year is not None:
            self._check_date(policy.effective_year)
        if plan.timing == "middle":
            self._check_timing()
        self.settings = {**linear_settings(policy), "valuation_rate": plan.valuation_rate}
        if self.space.short_rate is None:
            del self.settings["rate_gain"]
        else:
            neutral = self.space.short_rate.mean - self.space.rate_variance / 2
            self.settings.setdefault("reference_rate", neutral)
        if policy.weights is None and policy.glide_path is None and returns.asset_names:
            self.settings[WEIGHT_PREFIX + returns.asset_names[0]] = 1.0

    @cached_property
    def searched(self) -> dict[str, Range]:
        """The values that are left to a solver."""
        return {name: value for name, value in self.settings.items() if isinstance(value, Range)}

    @cached_property
    def choices(self) -> dict[str, Range | Choice]:
        """What only a simulated search can choose: categories, and the rules."""
        listed = {name: value for name, value in self.settings.items() if isinstance(value, Choice)}
        rules = rule_numbers(self.policy).items()
        open_rules = {name: value for name, value in rules if isinstance(value, Range | Choice)}
        return listed | {n: value for n, value in open_rules.items() if n not in self.settings}

    @cached_property
    def open_values(self) -> dict[str, Range | Choice]:
        return {**self.searched, **self.choices}

    @staticmethod
    def key_of(name: str) -> str:
        """Where a study sets a value."""
        return f"{'plan' if name == 'valuation_rate' else 'policy'}.{name}"

    def uses_rate(self, chosen: Container[str]) -> bool:
        return "rate_gain" in chosen or self.settings.get("rate_gain", 0) != 0

    def fixed(self, chosen: Mapping[str, Any]) -> "Case":
        """The same, with these values set in the plan and the policy."""
        if not chosen:
            return self
        plan, policy = self.plan_and_policy(chosen)
        return Case(plan, self.returns, policy, self.space, self.contributions)

    def plan_and_policy(self, chosen: Mapping[str, Any]) -> tuple[Plan, Policy]:
        """Return the plan and the policy with these values set in them."""
        values, plan = dict(chosen), self.plan
        for name in values.keys() & {"valuation_rate", "reference_rate"}:
            if isinstance(values[name], float) and abs(values[name]) >= 1:
                values[name] = f"{100 * values[name]}%"  # Bare, it would be taken for a slip.
        if "valuation_rate" in values:
            plan = plan.replace(valuation_rate=values.pop("valuation_rate"))
        return plan, with_settings(self.policy, values) if values else self.policy

    def refuse_ranges(self, chosen: Container[str] = ()) -> None:
        """Raise if a range is left that nothing has chosen from."""
        for name, span in self.open_values.items():
            if name not in chosen:
                raise InputError(
                    "a range needs an objective to choose from it",
                    'Give one number, or add [optimize] with minimize = "var_contribution"',
                    self.key_of(name),
                    span,
                )

    def linear_rule(self, chosen: Mapping[str, ArrayLike]) -> LinearRule:
        """The linear rule of the policy, with ``chosen`` in place of some of its values."""
        settings = {**self.settings, **chosen}
        self.refuse_ranges(chosen)
        values = {
            k: np.asarray(v, dtype=float) for k, v in settings.items() if not isinstance(v, str)
        }
        weights = self._weight_matrix(settings, values)
        basis = self.figures.basis(values["valuation_rate"])
        force = self._payment_force(values, basis)
        inflow = self._fill_speed(values, basis, force)
        if self.plan.expenses:
            spent = (
                self.plan.expenses
                * (self.plan.payroll or 0)
                / self.figures.timing(basis.valuation_rate)
            )
            basis = replace(
                basis, normal_cost=basis.normal_cost + spent, benefits=basis.benefits + spent
            )
        return LinearRule(values, basis, inflow, weights, force)

    def _payment_force(self, values: Mapping[str, Array], basis: Basis) -> Array:
        if "payment_growth" in values:
            return np.log1p(basis.valuation_rate) - np.log1p(values["payment_growth"])
        if getattr(self.policy, "amortization", "") == "level-dollar":
            return np.log1p(basis.valuation_rate)
        return basis.net_force

    @property
    def is_mid_year(self) -> bool:
        return "middle" in (self.plan.timing, self.policy.cash_flow_timing)

    @property
    def delay(self) -> float:
        """How far into the year contributions and benefits are paid."""
        return 0.5 if self.is_mid_year else 0.0

    @property
    def has_tranches(self) -> bool:
        return bool(getattr(self.plan, "tranches", None))

    @property
    def members_rate_moves(self) -> bool:
        """Whether a rule may set the members' rate."""
        has_rule = any(one.cost_sharing or one.rules for one in in_turn(self.policy))
        return has_rule and self.plan.member_rate is not None

    @property
    def change_year(self) -> int:
        """The year, counted from today, in which the policy takes effect."""
        year = self.policy.effective_year or 0
        return year - (self.plan.year or 0) if year > MOST_YEARS else year

    @cached_property
    def today(self) -> "Case":
        """The case of the policy that is in force today."""
        if not self.change_year or self.policy.previous is None:
            return self
        try:
            today = Case(self.plan, self.returns, self.policy.previous, self.space)
            today.refuse_ranges()
        except InputError as error:
            key = error.key.replace("policy.", "current.")
            raise InputError(error.problem, error.remedy, key, error.value) from None
        return today

    def check_takes_effect(self, years: int | None) -> None:
        """Raise unless the policy takes effect before that year; None is the long run."""
        if self.change_year and (years is None or self.change_year >= years):
            problem = "the policy would not take effect before the horizon"
            remedy = f"Give an earlier year, or [horizon] years above {self.change_year}"
            raise InputError(problem, remedy, "policy.effective_year", self.policy.effective_year)

    def _check_date(self, year: int) -> None:
        problem = remedy = ""
        previous = self.policy.previous
        if previous is None:
            problem = "there is no policy of today's to run until then"
            remedy = "Add [current], or in Python give the policy previous"
        elif previous.effective_year is not None:
            problem, remedy = "today's policy has a date too", "Remove it from [current]"
        elif year > MOST_YEARS and self.plan.year is None:
            problem = "the plan has no calendar year to count from"
            remedy = "Add plan.year, or give a count of years"
        elif self.change_year < 0:
            problem, remedy = "that year is past", f"Give {self.plan.year} or later"
        elif self.today.is_mid_year != self.is_mid_year:
            problem = "cash flows cannot change their timing at a date"
            remedy = "Give both policies the same cash_flow_timing"
        elif self.change_year and self.policy.last_rate not in (None, previous.last_rate):
            problem = (
                "the first step is then measured from the rate that today's policy has reached"
            )
            remedy = "Remove last_rate"
        if problem:
            raise InputError(problem, remedy, "policy.effective_year", year)

    @property
    def bases(self) -> tuple[AmortizationBase, ...]:
        """The existing ones that the policy goes on paying."""
        is_kept = self.policy.existing_bases == "keep"
        return self.plan.bases if is_kept and isinstance(self.policy, SpreadPolicy) else ()

    @property
    def funded_today(self) -> float:
        plan = self.plan
        if plan.stated_at and not isinstance(plan.valuation_rate, Range):
            return self.figures.opening_assets / float(self.figures.basis().liability)
        return self.figures.opening_assets / plan.liability

    @cached_property
    def glide_mixes(self) -> Array:
        """The weights of a fixed glide path, by asset and point."""
        assert self.policy.glide_path
        mixes = glide_mixes(self.policy.glide_path)
        return np.array(
            [[mix.get(name, 0.0) for mix in mixes] for name in self.returns.asset_names]
        )

    def glide_weights_today(self) -> dict[str, float]:
        """Return a glide path's weights today, by the names that expressions use."""
        if not self.policy.glide_path:
            return {}
        points, today = self.policy.glide_path["funded_ratio"], self.funded_today
        rows = zip(self.returns.asset_names, self.glide_mixes, strict=True)
        return {WEIGHT_PREFIX + name: float(np.interp(today, points, row)) for name, row in rows}

    def hedge_ratio(self, linear: LinearRule, from_today: bool, mix: Array | None = None) -> Array:
        """The hedge ratio of today's assets; in the long run, of a fund that equals the liability.

        ``mix`` is what a rule holds today, in place of the policy's own weights.
        """
        assert self.exposure
        terms = self.figures.by_term(0, linear.basis.valuation_rate)
        assets = self.figures.opening_assets if from_today else linear.basis.liability
        held = self.mix_today(linear) if mix is None else mix
        return self.exposure.hedge_ratio(terms, assets, held)

    def mix_today(self, linear: LinearRule) -> Array:
        """Return the weights that the policy's keys give today."""
        today = self.glide_weights_today()
        return np.array(list(today.values())) if today else linear.weights

    def compound_return(self, values: Mapping[str, Any]) -> Array:
        """Return exp(mean log return) − 1 for the weights among these values or arrays."""
        shares = [values[WEIGHT_PREFIX + name] for name in self.returns.asset_names] or [1.0]
        mix = np.stack(np.broadcast_arrays(*shares), axis=-1)
        if not isinstance(self.returns, SampledReturns):
            return np.asarray(np.expm1(self.space.mean_log(mix)))
        tables = (1 + np.ravel(table) for table in self.returns.assets.values())
        grown = sum(mix[..., place, None] * table for place, table in enumerate(tables))
        with np.errstate(divide="ignore"):  # A year that loses the whole fund leaves nothing.
            return np.asarray(np.expm1(np.log(np.maximum(grown, 0)).mean(axis=-1)))

    def weight_totals(self, chosen: Mapping[str, Array]) -> Any:
        """A "rest" makes up any total to 1."""
        settings = {**self.settings, **chosen}
        weights = [value for name, value in settings.items() if name.startswith(WEIGHT_PREFIX)]
        self.refuse_ranges(chosen)
        return 1.0 if any(isinstance(weight, str) for weight in weights) else sum(weights)

    def _weight_matrix(self, settings: Mapping[str, object], values: dict[str, Array]) -> Array:
        keys = [WEIGHT_PREFIX + name for name in self.returns.asset_names]
        if not keys:
            return np.ones(1)
        if self.policy.glide_path:
            return self.glide_mixes[:, -1]
        for key in keys:
            if isinstance(settings.get(key), str):
                taken = sum((values[other] for other in keys if other in values), np.zeros(()))
                # Rounding must not make a rest of nothing look borrowed.
                values[key] = np.where(np.abs(1 - taken) < 1e-14, 0.0, 1 - taken)
        columns = [values.setdefault(key, np.zeros(())) for key in keys]
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    def _fill_speed(self, values: dict[str, Array], basis: Basis, force: Array) -> Array:
        """Add whichever of M and k1 is missing, and give the inflow R.

        Only the long run reads R, where payments grow with payroll.
        """
        plan = self.plan
        if "spread_period" in values:
            values["spread_factor"], excess = spread_factor(values["spread_period"], force)
            return excess * basis.liability
        is_aggregate = self.policy.method == "aggregate"
        if is_aggregate and plan.payroll and plan.present_value_salaries:
            values["spread_factor"] = np.asarray(plan.payroll / plan.present_value_salaries)
        factor = values.setdefault("spread_factor", np.zeros(()))
        values["spread_period"] = spread_period(factor, force)
        if is_aggregate and plan.present_value_benefits:
            return factor * plan.present_value_benefits - basis.benefits
        return (factor + np.expm1(-force)) * basis.liability

    def _check_weights(self) -> None:
        names, weights = self.returns.asset_names, self.policy.weights
        key = "policy.weights"
        if self.policy.glide_path:
            key, weights = "policy.glide_path.weights", self.policy.glide_path["weights"]
        if weights is None and len(names) > 1:
            example = f'{{ {names[0]} = 0.6, {names[1]} = "rest" }}'
            remedy = f"Give the weights by name, as in weights = {example}"
            if self.policy.rules and self.policy.method is None:
                mix = f'{{"{names[0]}": 0.6, "{names[1]}": "rest"}}'
                remedy = (
                    f"Give the mix that a rule starts from: Policy(weights={mix}, rules=[rule])"
                )
            raise InputError("this is missing", remedy, key)
        if weights is not None and not names:
            raise InputError(
                "these returns are the whole fund's, so weights would be ignored",
                'Remove them, or use returns.model = "assets" or "three-asset"',
                key,
                weights,
            )
        for name, weight in (weights or {}).items():
            if name not in names:
                problem = "the returns have no such asset"
                raise InputError(problem, suggest(name, names), f"{key}.{name}", weight)

    def _check_timing(self) -> None:
        timing = self.policy.cash_flow_timing
        if "cash_flow_timing" in self.policy.model_fields_set and timing != "middle":
            problem = 'plan.timing = "middle" puts contributions at mid-year too'
            raise InputError(problem, "Remove it", "policy.cash_flow_timing", timing)

    def _check_aggregate(self) -> None:
        plan = self.plan
        if not isinstance(self.policy, AggregatePolicy):
            for key in _AGGREGATE_KEYS:
                if getattr(plan, key) is not None and not self.figures.is_tabulated:
                    problem = "only the aggregate method reads this, so it would be ignored"
                    remedy = 'Remove it, or set policy.method = "aggregate"'
                    raise InputError(problem, remedy, f"plan.{key}", getattr(plan, key))
            return
        if plan.payroll is None or plan.present_value_salaries is None:
            key = "payroll" if plan.payroll is None else "present_value_salaries"
            remedy = "The aggregate method needs plan.payroll and plan.present_value_salaries"
            raise InputError("this is missing", remedy, f"plan.{key}")
        if not 1 <= plan.present_value_salaries / plan.payroll <= 200:
            raise InputError(
                f"that is {plan.present_value_salaries / plan.payroll:.3g} years of payroll",
                "Give it in the same unit as plan.payroll, this year's pay included",
                "plan.present_value_salaries",
                plan.present_value_salaries,
            )
        if (
            plan.present_value_benefits
            and not 0.5 <= plan.present_value_benefits / plan.liability <= 100
        ):
            raise InputError(
                f"that is {plan.present_value_benefits / plan.liability:.3g} times the liability",
                "Give it in the same unit as plan.liability",
                "plan.present_value_benefits",
                plan.present_value_benefits,
            )
        if isinstance(plan.valuation_rate, Range):
            raise InputError(
                "the aggregate method's present values were made at one rate, so it cannot move",
                "Give that rate, or use the spread method",
                "plan.valuation_rate",
                plan.valuation_rate,
            )
