"""The simulation engine, bound to one plan, return model and policy."""

import contextlib
import math
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...models import Horizon, InputError, Simulation
from ...models.values import Array
from ..core import ALONE, Case, Outcome, Work
from ..exact import FUNDED_TODAY, INSTABILITY, ExactEngine
from ._draws import Draws
from ._fans import FAN_CELLS, Fans
from ._path_metrics import KINDS, Estimate, PathMetric, Paths, mean_of, root_of, variance_of
from ._rulebook import rulebook
from ._trust import cautions

LONG_RUN_YEARS = 200
"""How far a simulation with no horizon goes."""
_MOST_STEPS = 2_000_000_000


class SimulatedOutcome(Outcome):
    """One policy's estimates, with what is needed to judge them."""

    def __init__(
        self,
        values: Mapping[str, Any],
        estimates: Mapping[str, Estimate],
        years: list[dict[str, Any]],
        cautions: list[str],
    ) -> None:
        super().__init__({**values, **{name: value for name, (value, _) in estimates.items()}})
        self._influences = {name: influence for name, (_, influence) in estimates.items()}
        self.years, self.cautions = years, cautions

    def standard_error(self, factors: Mapping[str, float]) -> float:
        """Of a sum of multiples of named values. The policy's own values have none."""
        parts = [
            factor * self._influences[name]
            for name, factor in factors.items()
            if name in self._influences
        ]
        with np.errstate(all="ignore"):
            return float(np.std(sum(parts), ddof=1) / math.sqrt(len(parts[0]))) if parts else 0.0


@dataclass(frozen=True, eq=False)
class SimulatedEngine:
    """Every policy meets the same paths, so that their differences are not noise."""

    case: Case
    horizon: Horizon | None
    simulation: Simulation
    metrics: tuple[PathMetric, ...] = ()
    contributions: Array | None = None
    """If given, they are paid in place of what the policy would."""
    splits_paths: bool = False
    """Whether something is chosen on one set of paths, to be reported on a fresh one."""
    work: Work = ALONE
    _draws: dict[int, Draws] = field(default_factory=dict)

    def __post_init__(self) -> None:
        plan = self.case.plan
        plan._check_reaches(self.horizon.years if self.horizon else None)
        for metric in self.metrics:
            if KINDS[metric.kind].needs_payroll and plan.payroll is None:
                raise InputError(
                    "this is missing",
                    f"Add it, since {metric.name} is a share of it",
                    "plan.payroll",
                )
            if KINDS[metric.kind].needs_horizon and self.horizon is None:
                raise InputError(
                    "this is missing",
                    f"Add [horizon] years = 30, say, for {metric.name}",
                    "horizon",
                )
        if self.draws(0).paths * self.years > _MOST_STEPS:
            remedy = f"Keep paths × years within {_MOST_STEPS:,}"
            raise InputError("too much work", remedy, "simulation.paths", self.simulation.paths)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "work": ALONE}

    @property
    def years(self) -> int:
        return self.horizon.years if self.horizon else LONG_RUN_YEARS

    def draws(self, stream: int) -> Draws:
        if stream not in self._draws:
            horizon = self.horizon or Horizon(years=LONG_RUN_YEARS)
            self._draws[stream] = Draws(
                self.case, horizon, self.simulation, stream, self.splits_paths
            )
        return self._draws[stream]

    def measuring(self, metrics: Iterable[PathMetric]) -> "SimulatedEngine":
        return replace(self, metrics=tuple(dict.fromkeys([*self.metrics, *metrics])))

    def fixed(self, chosen: Mapping[str, Any]) -> "SimulatedEngine":
        """With these values in place of the ranges and choices, on the same paths."""
        return replace(self, case=self.case.fixed(chosen)) if chosen else self

    def __call__(self, chosen: Mapping[str, Any]) -> SimulatedOutcome:
        """On the paths that answers are reported on."""
        return self.fixed(chosen).run(int(self.splits_paths))

    def unstable_long_run(self) -> Outcome | None:
        """The exact outcome, where a simulation would give a finite number for an infinite one."""
        if self.horizon is None:
            with contextlib.suppress(InputError):  # Only simulation can follow this policy.
                exact = ExactEngine(self.case)({})
                return exact if exact[INSTABILITY] >= 0 else None
        return None

    def run(self, stream: int, in_full: bool = False) -> SimulatedOutcome:
        """``in_full`` adds the yearly figures and the cautions."""
        case, draws = self.case, self.draws(stream)
        linear = case.linear_rule({})
        schedule = case.plan._schedule(self.years)
        book, unit = rulebook(case, linear, schedule, self.contributions), schedule.unit
        gain = float(linear.values.get("rate_gain", 0))
        payroll = None if schedule.payroll is None else schedule.payroll * unit
        to_nominal = book.deflator ** -np.arange(len(unit)) / unit / book.timing
        fans = Fans(schedule, min(draws.paths, FAN_CELLS // len(unit))) if in_full else None

        def simulate(block: int) -> list[Array]:
            from ._kernel import project

            with np.errstate(all="ignore"):  # A wild policy may overflow, and is then reported.
                growth, rates = draws.mixed(block, linear.weights, bool(gain))
                terms = gain * np.expm1(linear.values.get("reference_rate", 0) - rates)
                fund, paid, depleted = project(book, growth, terms)
                if case.plan._has_yearly_figures:
                    fund, paid = fund * unit[:, None], paid * unit[:, None]
                paths = Paths(
                    fund,
                    paid,
                    depleted,
                    schedule.liability * unit,
                    payroll,
                    float(linear.basis.valuation_rate),
                    to_nominal,
                )
                if fans:
                    fans.add(block, paths)
                return [
                    fund[-1].copy(),
                    paid[-1].copy(),
                    depleted,
                    *(m.per_path(paths) for m in self.metrics),
                ]

        parts = []
        with ThreadPoolExecutor(
            min(self.work.threads or thread_count(), len(draws.blocks))
        ) as pool:
            try:
                for part in (pool.map if len(draws.blocks) > 4 else map)(simulate, draws.blocks):
                    parts.append(part)
                    if in_full:
                        self.work.progress("Simulating", len(parts), len(draws.blocks))
            finally:
                pool.shutdown(cancel_futures=True)
        fund, paid, depleted, *others = (
            np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)
        )
        with np.errstate(all="ignore"):
            estimates = _moments("fund", fund) | _moments("contribution", paid)
            estimates |= {
                m.name: m.estimate(values) for m, values in zip(self.metrics, others, strict=True)
            }
            years = fans.records() if fans else []
        values = {**linear.values, "liability": schedule.liability[-1] * unit[-1]}
        if self.horizon:
            values[FUNDED_TODAY] = case.plan._opening_assets / case.plan.liability
        doubts = cautions(self, estimates, years, float(depleted.mean())) if in_full else []
        if exact := self.unstable_long_run():
            infinite = [name for name in estimates if name in exact and math.isinf(exact[name])]
            estimates |= {name: (math.inf, estimates[name][1]) for name in infinite}
        return SimulatedOutcome(values, estimates, years if self.horizon else [], doubts)


def _moments(amount: str, values: Array) -> dict[str, Estimate]:
    mean, variance = mean_of(values), variance_of(values)
    deviation, size = root_of(variance), np.float64(abs(mean[0]))
    ratio = (
        deviation[0] / size,
        (deviation[1] - deviation[0] * mean[1] / np.float64(mean[0])) / size,
    )
    found = {"mean": mean, "var": variance, "sd": deviation, "cv": ratio}
    return {
        f"{k}_{amount}": (math.inf if math.isnan(v) else float(v), e) for k, (v, e) in found.items()
    }


def thread_count() -> int:
    """Capped, since each thread holds a block of paths in memory."""
    asked = os.environ.get("PENSIONOPT_THREADS", "")
    return max(int(asked), 1) if asked.isdecimal() else min(os.cpu_count() or 1, 8)
