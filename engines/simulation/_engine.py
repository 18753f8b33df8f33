"""The simulation engine."""

import contextlib
import math
import os
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np

from ...models import Choice, Horizon, InputError, Policy, ScenarioReturns, Simulation
from ...models.economy import SampledReturns
from ...models.policy import linear_settings, own_values, with_settings, without_rules
from ...models.values import Array, NoSuchCaseError
from ..core import (
    ALONE,
    FUNDED_TODAY,
    HELD_TODAY,
    INSTABILITY,
    LEAST_WEIGHT,
    Case,
    Engine,
    Estimate,
    Examination,
    Figures,
    Measure,
    MixesHeld,
    Outcome,
    Paths,
    Policies,
    Work,
    check_needs,
    workings,
)
from ..exact import LONGEST_AT_MARKET, ExactEngine
from ..liabilities import Liabilities, TrancheLiabilities, Varies, check_liabilities, liabilities_of
from ..rules import Setup
from ._draws import MOST_KEPT, STREAM_PATHS, Draws
from ._fans import Fans
from ._markets import Economy
from ._over_years import OverYears
from ._sources import risk_shares
from ._trust import Run, cautions
from ._years import IN_FULL, project

LONG_RUN_YEARS = 200
"""How far a simulation with no horizon goes."""
_MOST_STEPS = 2_000_000_000

Kept = TypeVar("Kept")


@dataclass(frozen=True, eq=False)
class SimulatedEngine(Engine):
    """Every policy meets the same paths, so that their differences are not noise."""

    case: Case
    horizon: Horizon | None
    simulation: Simulation
    work: Work = ALONE
    path_set: int = 0
    room: float | None = None
    """How many drawn numbers a search may keep; None if there is no search."""
    today: Case | None = None
    _drawn: dict[int, Draws] = field(default_factory=dict)
    _todays: dict[tuple[int, int, str], tuple[float, Array | None]] = field(default_factory=dict)
    """Today's values with their influences, by the set of paths, its size, and the metric."""

    def __post_init__(self) -> None:
        check_liabilities(self.case, self.horizon.years if self.horizon else None)
        if self.draws.paths * self.years > _MOST_STEPS:
            remedy = f"Keep paths × years within {_MOST_STEPS:,}"
            raise InputError("too much work", remedy, "simulation.paths", self.simulation.paths)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "work": ALONE}

    @property
    def years(self) -> int:
        return self.horizon.years if self.horizon else LONG_RUN_YEARS

    @property
    def paths(self) -> int:
        return self.draws.paths

    @property
    def liabilities(self) -> Liabilities:
        return liabilities_of(self.case.plan, self.case.policy)

    @property
    def draws(self) -> Draws:
        if self.path_set not in self._drawn:
            horizon = self.horizon or Horizon(years=LONG_RUN_YEARS)
            draws = Draws(self.case, horizon, self.simulation, self.path_set, self.room)
            self._drawn[self.path_set] = draws
        return self._drawn[self.path_set]

    def check(self, metrics: Sequence[Measure]) -> None:
        self.check_today(metrics)
        check_needs(metrics, self.case.plan, self.horizon)

    def beside(self, today: Engine) -> "SimulatedEngine":
        return replace(self, today=today.today or today.case, _todays={})

    def fixed(self, policy: Policies) -> "SimulatedEngine":
        return replace(self, case=self.case.fixed(policy)) if policy else self

    def for_search(self, memory_share: float = 1.0) -> "SimulatedEngine":
        if self.room is not None and memory_share == 1:
            return self
        return replace(self, path_set=1, room=MOST_KEPT * memory_share, _drawn={}, _todays={})

    def on_searched_paths(self, most: int | None = None) -> "SimulatedEngine":
        if most is None or most >= self.draws.paths:
            return replace(self, path_set=0)
        return replace(self, path_set=0, simulation=self.simulation.replace(paths=most), _drawn={})

    def sharing_draws(self, other: Engine) -> "SimulatedEngine":
        if not isinstance(other, SimulatedEngine) or self._drawn_for != other._drawn_for:
            return self
        other.draws.keep()
        return replace(self, _drawn={self.path_set: other.draws})

    @property
    def _drawn_for(self) -> tuple[object, ...]:
        """All but the returns that its paths, and the blocks that they come in, depend on."""
        kind = self.liabilities
        drawing = self.simulation, self.horizon, self.path_set, self.room is None
        return *drawing, self.case.plan, type(kind), tuple(kind.moves)

    def on_confirming_paths(self, paths: int) -> "SimulatedEngine":
        """A table of scenarios has only the half that the search left alone."""
        if isinstance(self.case.returns, ScenarioReturns):
            path_set, simulation = 1, self.simulation.replace(paths=None)
        else:
            path_set = 2
            simulation = self.simulation.replace(paths=min(paths, _MOST_STEPS // self.years))
        return replace(self, path_set=path_set, simulation=simulation, room=0, _drawn={})

    def doing(self, work: Work) -> "SimulatedEngine":
        return replace(self, work=work)

    def linearised(self) -> Engine | None:
        case, returns = self.case, self.case.returns
        if isinstance(returns, SampledReturns):
            if case.space.states:
                return None
            returns = returns._nearest_lognormal()
        policy = without_rules(case.policy)
        listed = linear_settings(policy).items()
        policy = with_settings(
            policy, {n: c.options[0] for n, c in listed if isinstance(c, Choice)}
        )
        if case.exposure and self.horizon and (case.is_mid_year or self.years > LONGEST_AT_MARKET):
            return None
        if liabilities_of(case.plan, policy).nonlinear_key:
            return None
        return ExactEngine(Case(case.plan, returns, policy), self.horizon)

    def evaluate(self, policies: Policies, metrics: Sequence[Measure] = ()) -> Outcome:
        """In a batch, the metrics of an impossible policy are NaN."""
        arrays = {name: value for name, value in policies.items() if isinstance(value, np.ndarray)}
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        outcomes = []
        for index in np.ndindex(shape):
            own = {
                name: np.broadcast_to(array, shape)[index].item() for name, array in arrays.items()
            }
            try:
                outcomes.append(self.fixed({**policies, **own})._run(metrics, False).outcome)
            except NoSuchCaseError:
                if not shape:
                    raise
                outcomes.append(Outcome({metric.name: math.nan for metric in metrics}))
        if not shape:
            return outcomes[0]
        columns = {}
        for name in dict.fromkeys(
            name for outcome in outcomes for name in workings(outcome).values
        ):
            # Only an unstable policy has the entries on stability.
            column = [workings(outcome).values.get(name, -math.inf) for outcome in outcomes]
            columns[name] = np.reshape(column, shape)
        batch = Outcome(columns, shape)
        workings(batch).derivers = (partial(self._measure, policies),)
        return batch

    def _measure(self, policies: Policies, metric: Measure) -> Any:
        """A metric that was not asked for in advance takes another run on the same paths."""
        self.check([metric])
        return self.evaluate(policies, [metric])[metric.name]

    def examine(
        self, policy: Policies, metrics: Sequence[Measure], with_years: bool
    ) -> Examination:
        seen = self.fixed(policy)._run(metrics, in_full=True, with_years=with_years)
        return seen if with_years and self.horizon else replace(seen, years=())

    def owed(self) -> tuple[Array, Array]:
        """Return the liability at the horizon, and each year's benefits and expenses, by path.

        They are in the money of results. Outgo that all paths share has one column.
        """
        expenses = self.case.plan.expenses

        def read(block: range, paths: Paths) -> tuple[Array, Array]:
            assert paths.benefits is not None
            outgo = paths.benefits + (0.0 if paths.payroll is None else expenses * paths.payroll)
            return np.broadcast_to(paths.liability[-1], len(block)).copy(), outgo

        blocks = self._on_each_block(Setup.of(self.case, {}, self.years), read, ["benefits"])
        liabilities, outgo = zip(*blocks, strict=True)
        if outgo[0].shape[1] == 1:
            return np.concatenate(liabilities), outgo[0]
        return np.concatenate(liabilities), np.hstack(outgo)

    def risk_shares(self) -> tuple[dict[str, float], int]:
        """Return each source's share of the risk in the funded ratio, and the count of paths."""
        block = range(min(self.paths, STREAM_PATHS))
        setup, markets = Setup.of(self.case, {}, self.years), list(self.draws.draw(block))
        with np.errstate(all="ignore"):
            return risk_shares(setup, markets, len(block)), len(block)

    def autocovariances(self, lags: int) -> Array:
        if self._unstable_long_run():
            return np.full((lags + 1, 2), np.inf)

        def moments(_: range, paths: Paths) -> tuple[int, Array, Array]:
            latest = np.array([paths.fund[::-1][: lags + 1], paths.contribution[::-1][: lags + 1]])
            means = latest.mean(axis=-1)
            latest -= means[..., None]
            return latest.shape[-1], means, np.einsum("klp,kp->kl", latest, latest[:, 0])

        blocks = self._on_each_block(Setup.of(self.case, {}, self.years), moments)
        counts, means, products = map(np.array, zip(*blocks, strict=True))
        apart = means - np.average(means, axis=0, weights=counts)
        between = np.einsum("b,bkl,bk->kl", counts, apart, apart[..., 0])
        return np.asarray((products.sum(axis=0) + between).T / (counts.sum() - 1))

    def _on_each_block(
        self,
        setup: Setup,
        read: Callable[[range, Paths], Kept],
        keeps: Collection[str] = (),
        says_progress: bool = False,
    ) -> list[Kept]:
        """Paths are read a stream at a time, so that no figure depends on the threads."""
        economy: Economy = self.draws

        def simulate(block: range) -> list[Kept]:
            with np.errstate(all="ignore"):  # A wild policy may overflow, and is then reported.
                paths = project(setup, economy.draw(block), len(block), keeps)
                parts = [slice(k, k + STREAM_PATHS) for k in range(0, len(block), STREAM_PATHS)]
                return [read(block[part], paths.part(part)) for part in parts]

        blocks = economy.blocks(self.work.threads or thread_count())
        readings = []
        for done, some in enumerate(self._map(simulate, blocks), 1):
            readings += some
            if says_progress:
                self.work.progress("Simulating", done, len(blocks))
        return readings

    def _map(self, work: Callable[[Any], Kept], parts: Sequence[Any]) -> Iterator[Kept]:
        """Do the work on each part, on the engine's threads, and give the results in order."""
        threads = self.work.threads or thread_count()
        # A user's rule may run a simulation of its own, which must not wait for its own thread.
        is_nested = threading.current_thread().name.startswith("pensionopt")
        if threads > 1 and len(parts) > 1 and not is_nested:
            return _pool(threads).map(work, parts)
        return map(work, parts)

    def _run(
        self, metrics: Sequence[Measure], in_full: bool, with_years: bool = False
    ) -> Examination:
        """``in_full`` adds the yearly figures and the cautions."""
        todays = [one for one in metrics if one.of_today]
        metrics = [one for one in metrics if not one.of_today]
        setup, fans = Setup.of(self.case, {}, self.years), None
        if in_full:
            fans = Fans(setup, self.draws.paths)
        summed = OverYears([one for one in metrics if one.summary], self.years, self.draws.paths)
        plain = [one for one in metrics if not one.summary]

        averaged = self._averaged()
        mixes: dict[int, MixesHeld] = {}

        def sample(block: range, paths: Paths) -> list[np.ndarray]:
            if paths.mixes:
                mixes[block.start] = paths.mixes
            if fans:
                fans.add(block, paths)
            summed.add(block, paths)
            return [
                paths.depleted,
                paths.wiped_out,
                np.array([math.nan] if paths.mean_increase is None else paths.mean_increase),
                paths.holiday_years if in_full and self.horizon else np.zeros(1),
                *(_at_horizon(paths, name) for name in averaged),
                *(metric.sample(paths) for metric in plain),
            ]

        keeps = IN_FULL if in_full else {name for metric in metrics for name in metric.reads}
        blocks = self._on_each_block(setup, sample, keeps, in_full)
        columns = (np.concatenate(column, axis=-1) for column in zip(*blocks, strict=True))
        depleted, wiped_out = float(next(columns).mean()), float(next(columns).mean())
        increase = float(next(columns).mean()) - 1
        holidays = float(next(columns).mean())
        means = {name: next(columns).mean() for name in averaged}
        with np.errstate(all="ignore"):
            estimates = {m.name: m.estimate(one) for m, one in zip(plain, columns, strict=True)}
            years = fans.records(with_years, self._map) if fans else []
            summed.fold()
            while summed.wants_more:
                self._on_each_block(setup, summed.add, keeps)
                summed.fold()
        estimates |= summed.estimates
        outcome = self._outcome(setup, metrics, estimates)
        workings(outcome).values |= means
        self._add_todays(outcome, todays)
        if self.case.exposure:
            workings(outcome).values |= self._hedging(setup, mixes)
        if not in_full:
            return Examination(outcome)
        run = Run(
            setup,
            self.simulation,
            self.horizon,
            metrics,
            estimates,
            years,
            depleted,
            wiped_out,
            increase,
            holidays,
        )
        return Examination(outcome, years, cautions(run), self.draws.paths)

    def _add_todays(self, outcome: Outcome, metrics: Sequence[Measure]) -> None:
        """Today's policy meets the same paths, so its influences pair with the outcome's own."""
        keys = {(self.path_set, self.paths, metric.name): metric for metric in metrics}
        if new := {key: metric.own for key, metric in keys.items() if key not in self._todays}:
            self.check_today(metrics)
            assert self.today
            room = None if self.room is None else 0  # It is run once, so its draws are not kept.
            engine = replace(self, case=self.today, room=room, _drawn={})
            found = engine.evaluate({}, [own for own in new.values() if own.is_estimated])
            for key, own in new.items():
                self._todays[key] = found[own.name], workings(found).influences.get(own.name)
        for key, metric in keys.items():
            workings(outcome).values[metric.name], influence = self._todays[key]
            if influence is not None:
                workings(outcome).influences[metric.name] = influence

    def _averaged(self) -> list[str]:
        """Name the plan's figures whose means at the horizon replace the assumed ones."""
        names = ["liability"] if "liability" in self.liabilities.moves else []
        if self.liabilities.nonlinear_key:
            names += ["normal_cost", "benefits", *(["payroll"] if self.case.plan.payroll else [])]
        return names

    @property
    def _follows_inflation(self) -> bool:
        return bool(self.case.plan.market and self.case.plan.market.inflation_series)

    def _hedging(self, setup: Setup, mixes: Mapping[int, MixesHeld]) -> dict[str, Any]:
        """The hedge ratio of the mix that is really held today, and what a rule made that mix."""
        today = mixes[0].today if mixes else None
        found: dict[str, Any] = {
            "hedge_ratio": self.case.hedge_ratio(setup.linear, bool(self.horizon), today)
        }
        if isinstance(kind := self.liabilities, TrancheLiabilities) and self._follows_inflation:
            mix = self.case.mix_today(setup.linear) if today is None else today
            found["inflation_hedge_ratio"] = kind.inflation_hedge_ratio(setup, mix)
        if today is not None:
            names = [HELD_TODAY + name for name in self.case.returns.asset_names]
            found |= zip(names, today, strict=False)
            found[LEAST_WEIGHT] = min(held.least_weight for held in mixes.values())
        return found

    def _outcome(
        self, setup: Setup, metrics: Sequence[Measure], estimates: Mapping[str, Estimate]
    ) -> Outcome:
        values: dict[str, Any] = dict(setup.linear.values)
        figures = Figures(self.case, self.years, setup.linear.basis.valuation_rate)
        values |= {name: figures.at_horizon(name) for name in figures.flows}
        values |= own_numbers(self.case.policy) | self.case.glide_weights_today()
        values["liability"] = setup.schedule.liability[-1] * setup.schedule.unit[-1]
        if self.horizon:
            values[FUNDED_TODAY] = self.case.funded_today
        values |= {name: value for name, (value, _) in estimates.items()}
        if exact := self._unstable_long_run(metrics):
            for name in (INSTABILITY, "max_spread_period", "max_spread_period_mean"):
                values[name] = exact[name]
            values |= {name: math.inf for name in estimates if math.isinf(exact.get(name, 0))}
        outcome = Outcome(values)
        workings(outcome).derivers = (partial(self._measure, {}),)
        workings(outcome).influences = {
            name: influence for name, (_, influence) in estimates.items()
        }
        return outcome

    def _unstable_long_run(self, metrics: Sequence[Measure] = ()) -> Outcome | None:
        """The exact outcome, where a simulation would give a finite number for an infinite one."""
        if self.horizon is None:
            with contextlib.suppress(InputError):  # Only simulation can follow this policy.
                is_known = self.liabilities.varies is Varies.NEVER
                known = [m for m in metrics if is_known or not m.is_share_of_liability]
                exact = ExactEngine(self.case).evaluate({}, known)
                if exact[INSTABILITY] >= 0:
                    return exact
        return None


def _at_horizon(paths: Paths, name: str) -> Array:
    last = {"normal_cost": paths.last_normal_cost, "benefits": paths.last_benefits}
    return np.array(last[name] if name in last else getattr(paths.last, name)[0])


def own_numbers(policy: Policy) -> dict[str, float]:
    """Return the numbers of the user's rules, so that a function of the outcome can read them."""
    values = own_values(policy.rules).items()
    return {name: value for name, value in values if not isinstance(value, str)}


@lru_cache(maxsize=1)
def _pool_of(threads: int, process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, "pensionopt")


def _pool(threads: int) -> ThreadPoolExecutor:
    """Return the pool of threads, which keep their memory from one policy to the next."""
    return _pool_of(threads, os.getpid())  # A forked process has none of its parent's threads.


def thread_count() -> int:
    """Capped, since each thread holds a block of paths in memory."""
    asked = os.environ.get("PENSIONOPT_THREADS", "")
    if asked.isdecimal():
        return max(int(asked), 1)
    return min(os.cpu_count() or 1, 8)
