"""Between a policy in the plan's money and the solver's rules, whose liability is 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....engines.core import Case, LinearRule, Outcome, spread_period
from ....models.values import Array
from ....objectives.metrics import MOMENTS
from ._best import BestRule
from ._mixes import Mixes
from ._simple import SimpleRule, simple_rule
from ._target import Target


@dataclass(frozen=True)
class GivenPolicy:
    case: Case
    outcome: Outcome

    @cached_property
    def _linear(self) -> LinearRule:
        return self.case.linear_rule({})

    @property
    def liability(self) -> float:
        return float(self._linear.basis.liability)

    @cached_property
    def target(self) -> Target:
        basis, names = (
            self._linear.basis,
            ("mean_fund", "sd_fund", "mean_contribution", "sd_contribution"),
        )
        moments = {name: float(self.outcome[name]) / self.liability for name in names}
        benefits = float(basis.benefits) / self.liability
        return Target(self.case.space, basis.growth, benefits, **moments, mix=self._linear.weights)

    @property
    def _gain(self) -> float:
        return float(self._linear.values.get("rate_gain", 0.0)) / self.liability

    @property
    def _reference(self) -> float:
        """The reference rate less the mean rate."""
        rate = self.case.space.short_rate
        return float(self._linear.values["reference_rate"]) - rate.mean if rate else 0.0

    def in_money(self, moments: Mapping[str, float]) -> dict[str, float]:
        powers = {name: 2 if name.startswith("var_") else 1 for name in moments}
        outcome = Outcome(
            {name: moments[name] * self.liability ** powers[name] for name in moments}
        )
        return {name: float(outcome[name]) for name in MOMENTS}

    def as_table(self, funds: Array, states: Array) -> dict[str, Any] | None:
        """The policy's own straight line. Layers have none, as they remember past losses."""
        if self.case.policy.method == "losses":
            return None
        linear, target = self._linear, self.target
        paid = float(linear.inflow) / self.liability + target.benefits
        rates = self.case.space.rate_loading.sum() * target.state_deviation * states[:, None]
        paid = (
            paid
            - linear.values["spread_factor"] * funds
            + self._gain * np.expm1(self._reference - rates)
        )
        return self.table(funds, states, paid, np.tile(target.mix, (*paid.shape, 1)))

    def table(self, funds: Array, states: Array, paid: Array, mixes: Array) -> dict[str, Any]:
        """A ``[policy]`` table."""
        space, deviation = self.case.space, self.target.state_deviation
        axes: dict[str, Any] = {"funded_ratio": funds.tolist()}
        if deviation:
            mean = space.short_rate.mean if space.short_rate else space.means[0]
            axes["state"] = (mean + deviation * states).round(10).tolist()
        else:
            paid, mixes = paid[0], mixes[0]
        table = axes | {"contribution": paid.round(10).tolist()}
        return {"method": "table", "table": table, **self._mix_keys(axes, mixes)}

    def _mix_keys(self, axes: Mapping[str, Any], mixes: Array) -> dict[str, Any]:
        names = self.case.returns.asset_names
        if not names:
            return {}
        by_asset = np.moveaxis(mixes.round(8) + 0.0, -1, 0)
        held = {name: one for name, one in zip(names, by_asset, strict=True) if one.any()}
        if all(np.ptp(one) < 1e-7 for one in by_asset):
            return {"weights": {name: float(one.flat[0]) for name, one in held.items()}}
        return {
            "glide_path": {**axes, "weights": {name: one.tolist() for name, one in held.items()}}
        }

    def simple(self, mixes: Mixes, best: BestRule, best_gain: float) -> dict[str, Any] | None:
        linear, target = self._linear, self.target
        factor = float(np.clip(linear.values["spread_factor"], 1e-3, 1))
        start = SimpleRule(factor, self._gain, np.zeros(2), np.array([target.mix] * 2), {})
        terms = (float(linear.basis.normal_cost) / self.liability, self._reference)
        rule = simple_rule(target, mixes, start, terms, best)
        if rule is None:
            return None
        period = float(spread_period(np.asarray(rule.factor), linear.basis.net_force))
        policy: dict[str, Any] = {"spread_period": max(period, 1.0)}
        if not np.isfinite(period):
            policy = {"spread_factor": float(rule.factor)}
        if rule.gain:
            policy["rate_gain"] = float(rule.gain) * self.liability
            policy["reference_rate"] = float(linear.values["reference_rate"])
        policy |= self._mix_keys({"funded_ratio": rule.ratios.clip(0).tolist()}, rule.mixes)
        metrics = self.in_money(rule.moments)
        gain = 1 - metrics["var_contribution"] / float(self.outcome.var_contribution)
        kept = float(np.clip(gain / best_gain, 0, 1))
        return {"policy": policy, "metrics": metrics, "gain": gain, "share_kept": kept}
