"""The [sensitivity] table: which of a study's inputs its answer rests on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..engines._progress import Progress
from ..engines._simulator import Simulator
from ..models import InputError, Range
from ..models._errors import NoSuchCaseError, suggest
from ..models._numbers import read_share
from ..models._sampled import SampledReturns
from ..optim import Result, Sensitivity
from ..optim._sensitivity import Reading, one_at_a_time, sobol
from ..optim._simulated import measuring
from ..optim._solve import outcome_of
from ..optim._warnings import is_unstable
from ._document import join_key, split_key, with_value
from ._inputs import Inputs
from ._study import FundingStudy, headline
from ._tables import SensitivityTable

_MOVABLE_TABLES = ("plan", "returns", "mortality", "policy", "constants")
_NOT_MOVED = (
    "plan.by_year.",
    "plan.members.",
    "plan.scheme.retirement_age",
    "mortality.q.",
    "mortality.ages.",
    "mortality.first_age",
    "policy.smoothing_years",
    "policy.lag",
    "policy.valuation_interval",
)
_DEFAULT_SAMPLES = {True: 128, False: 1024}
_MOST_READINGS = 1_000_000


@dataclass(frozen=True)
class SensitivityPlan:
    """The inputs to move, checked before any work."""

    study: FundingStudy
    inputs: Inputs
    table: SensitivityTable
    reoptimize: bool
    bases: dict[str, float]
    ends: dict[str, tuple[float, float]]
    ranges: dict[str, tuple[float, float]]
    samples: int

    @classmethod
    def of(cls, study: FundingStudy, table: SensitivityTable, inputs: Inputs) -> "SensitivityPlan":
        searches = bool(study.asked.goal and study.engine.funding.open_values)
        if table.reoptimize and not searches:
            remedy = "Remove it, or add [optimize] and a range to search"
            raise InputError("there is nothing to optimise", remedy, "sensitivity.reoptimize", True)
        reoptimize = searches and table.reoptimize is not False
        known = dict(_numbers({name: study.resolved.get(name, {}) for name in _MOVABLE_TABLES}))
        ranges = {join_key(split_key(key)): ends for key, ends in table.ranges.items()}
        keys = [join_key(split_key(key)) for key in table.inputs or ()] + list(ranges)
        for key in [key for key in keys if key not in known]:
            raise InputError(
                f"the study has no fixed number at {key}", suggest(key, known), "sensitivity"
            )
        # A weight cannot move alone unless another takes up the difference.
        weights = (study.engine.funding.policy.weights or {}).values()
        stuck = () if any(isinstance(w, str | Range) for w in weights) else ("policy.weights.",)
        for key in [key for key in keys if key.startswith(stuck)]:
            raise InputError(
                f"{key} cannot move alone", 'Give another asset the "rest"', "sensitivity"
            )
        data = ("returns.",) * isinstance(study.engine.funding.returns, SampledReturns)
        idle = (*stuck, *data, *_NOT_MOVED, *(() if reoptimize else ("constants.",)))
        keys = keys or [key for key in known if not key.startswith(idle)]
        bases = {key: known[key] for key in keys}
        swings = {key: table.step * abs(base) for key, base in bases.items()}
        ends = {
            key: ranges.get(key, (base - swings[key], base + swings[key]))
            for key, base in bases.items()
        }
        samples = table.samples or _DEFAULT_SAMPLES[reoptimize]
        if samples * (len(ranges) + 2) > _MOST_READINGS:
            remedy = f"Keep samples × (ranges + 2) within {_MOST_READINGS:,}"
            raise InputError("too much work", remedy, "sensitivity.samples", samples)
        plan = cls(study, inputs, table, reoptimize, bases, ends, ranges, samples)
        for key, pair in ranges.items():
            for end in pair:
                plan._check_end(key, end)
        return plan

    def _changed(self, changes: Mapping[str, float]) -> FundingStudy:
        kept = self.study.resolved.keys() - {"current", "region", "autocovariance", "uncertainty"}
        document = {name: self.study.resolved[name] for name in kept}
        for key, value in changes.items():
            document = with_value(document, key, value)
        return FundingStudy.of(document, self.inputs)

    def _check_end(self, key: str, end: float) -> None:
        try:
            self._changed({key: end})
        except NoSuchCaseError:
            pass  # These are counted, as the share that is unstable or infeasible.
        except InputError as error:
            raise InputError(
                error.problem, error.remedy, f'sensitivity.ranges."{key}"', end
            ) from None

    def read(self, changes: Mapping[str, float], best: Result) -> Reading:
        try:
            study = self._changed(changes)
            result = headline(study.answer()) if self.reoptimize and changes else best
        except InputError as error:
            return Reading(
                math.nan, error.status if isinstance(error, NoSuchCaseError) else "invalid"
            )
        if self.reoptimize and result.status == "infeasible":
            return Reading(math.nan, "infeasible")
        assert study.asked.watched is not None
        engine = study.engine
        if isinstance(engine, Simulator):
            engine = measuring(engine, [study.asked.watched], ())
        outcome = outcome_of(engine, result)
        status = (
            "unstable" if is_unstable(outcome) else "optimal" if self.reoptimize else "evaluated"
        )
        return Reading(float(study.asked.watched.measure(outcome)), status)

    def run(self, best: Result, progress: Progress) -> Sensitivity:
        total, done = (
            4 * len(self.bases) + self.samples * (len(self.ranges) + 2) * bool(self.ranges),
            0,
        )

        def model(trials: Sequence[Mapping[str, float]]) -> Iterator[Reading]:
            nonlocal done
            for changes in trials:
                done += 1
                reading = self.read(changes, best)
                progress("Sensitivity", done, total)
                yield reading

        assert self.study.asked.watched is not None
        value = self.read({}, best).value
        # A simulated chance moves in jumps of one path, which a tiny step would fall between.
        step = 0.02 if isinstance(self.study.engine, Simulator) else 1e-4
        effects = one_at_a_time(model, value, self.bases, self.ends, step)
        goal = self.study.asked.goal
        worst = -math.inf if goal and goal[0] == "maximize" and self.table.of is None else math.inf
        indices = (
            sobol(model, self.ranges, self.samples, self.table.seed, worst) if self.ranges else None
        )
        return Sensitivity(self.study.asked.watched.name, value, self.reoptimize, effects, indices)


def _numbers(value: Any, path: tuple[object, ...] = ()) -> Iterator[tuple[str, float]]:
    """Each fixed number of the tables, by its dotted key."""
    if isinstance(value, Mapping):
        is_range = path[0:1] in (("policy",), ("plan",)) and value.keys() & {
            "min",
            "max",
            "integer",
            "choices",
        }
        for key, item in () if is_range else value.items():
            yield from _numbers(item, (*path, key))
    elif isinstance(value, list | tuple):
        for position, item in enumerate(value):
            yield from _numbers(item, (*path, position))
    else:
        try:
            yield join_key(path), read_share(value)
        except InputError:
            return
