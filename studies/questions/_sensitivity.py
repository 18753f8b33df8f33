"""The [sensitivity] table: which of a study's inputs its answer rests on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...engines.core import Work
from ...models import InputError
from ...models.values import NoSuchCaseError, read_share, suggest
from ...optim import Sensitivity
from ...optim.questions import Reading, one_at_a_time, sobol
from ..file import SensitivityTable, join_key, split_key, with_value
from ..resolve import Inputs
from ._annuity import AnnuityStudy
from ._study import FundingStudy

Study = FundingStudy | AnnuityStudy

_MOVABLE_TABLES = ("plan", "returns", "policy", "constants", "annuitize", "fund", "mortality")
_EXTRAS = ("current", "region", "autocovariance", "uncertainty")
# Columns of data, and whole numbers, are moved only if they are named.
_DATA = ("by_year.", "members.", "mortality.q.", "mortality.ages.", "mortality.forces.")
_WHOLE = ("first_age", "retirement_age", "smoothing_years", ".lag", "valuation_interval")
_DEFAULT_SAMPLES = {True: 128, False: 1024}
_MOST_READINGS = 1_000_000


@dataclass(frozen=True)
class SensitivityPlan:
    """The inputs to move, checked before any work."""

    study: Study
    inputs: Inputs
    seed: int
    reoptimize: bool
    bases: dict[str, float]
    ends: dict[str, tuple[float, float]]
    ranges: dict[str, tuple[float, float]]
    samples: int

    @classmethod
    def of(cls, study: Study, table: SensitivityTable, inputs: Inputs) -> "SensitivityPlan":
        reoptimize = study.reoptimizes(table.reoptimize)
        known = dict(_numbers({name: study.resolved.get(name, {}) for name in _MOVABLE_TABLES}))
        ranges = {join_key(split_key(key)): ends for key, ends in table.ranges.items()}
        keys = [join_key(split_key(key)) for key in table.inputs or ()] + list(ranges)
        stuck, idle = study.unmovable(reoptimize)
        for key in keys:
            if key not in known:
                raise InputError(
                    f"the study has no fixed number at {key}", suggest(key, known), "sensitivity"
                )
            if key.startswith(stuck):
                raise InputError(
                    f"{key} cannot move alone", 'Give another asset the "rest"', "sensitivity"
                )
        keys = keys or [
            key
            for key in known
            if not (
                key.startswith(stuck + idle)
                or key.endswith(_WHOLE)
                or any(part in key for part in _DATA)
            )
        ]
        bases = {key: known[key] for key in keys}
        ends = {
            key: ranges.get(key, (base - table.step * abs(base), base + table.step * abs(base)))
            for key, base in bases.items()
        }
        samples = table.samples or _DEFAULT_SAMPLES[reoptimize]
        if samples * (len(ranges) + 2) > _MOST_READINGS:
            remedy = f"Keep samples × (ranges + 2) within {_MOST_READINGS:,}"
            raise InputError("too much work", remedy, "sensitivity.samples", samples)
        plan = cls(study, inputs, table.seed, reoptimize, bases, ends, ranges, samples)
        for key, pair in ranges.items():
            for end in pair:
                plan._check_end(key, end)
        return plan

    def _changed(self, changes: Mapping[str, float]) -> Study:
        document = {name: part for name, part in self.study.resolved.items() if name not in _EXTRAS}
        for key, value in changes.items():
            document = with_value(document, key, value)
        return self.study.of(document, self.inputs)

    def _check_end(self, key: str, end: float) -> None:
        try:
            self._changed({key: end})
        except NoSuchCaseError:
            pass  # These are counted, as the share that is unstable or infeasible.
        except InputError as error:
            raise InputError(
                error.problem, error.remedy, f'sensitivity.ranges."{key}"', end
            ) from None

    def read(self, best: Any, changes: Mapping[str, float]) -> Reading:
        try:
            return self._changed(changes).reading(best)
        except InputError as error:
            return Reading(
                math.nan, error.status if isinstance(error, NoSuchCaseError) else "invalid"
            )

    def run(self, best: Any, work: Work) -> Sensitivity:
        total = 4 * len(self.bases) + self.samples * (len(self.ranges) + 2) * bool(self.ranges)
        job, before = partial(self.read, None if self.reoptimize else best), 0

        def model(trials: Sequence[Mapping[str, float]]) -> list[Reading]:
            nonlocal before
            readings = work.in_order(
                "sensitivity",
                job,
                {str(place): changes for place, changes in enumerate(trials, before)},
                lambda done: work.progress("Sensitivity", before + done, total),
            )
            before += len(trials)
            return [Reading(*reading) for reading in readings]  # Stored ones are lists.

        study = self.study
        value = study.reading(best).value
        effects = one_at_a_time(model, value, self.bases, self.ends, study.slope_step)
        indices = (
            sobol(model, self.ranges, self.samples, self.seed, study.worst) if self.ranges else None
        )
        return Sensitivity(study.watched.name, value, self.reoptimize, effects, indices)


def _numbers(value: Any, path: tuple[object, ...] = ()) -> Iterator[tuple[str, float]]:
    """Each fixed number of the tables, by its dotted key."""
    if isinstance(value, Mapping):
        is_searched = value.keys() <= {"min", "max", "integer", "choices"}
        for key, item in () if is_searched else value.items():
            yield from _numbers(item, (*path, key))
    elif isinstance(value, list | tuple):
        for position, item in enumerate(value):
            yield from _numbers(item, (*path, position))
    else:
        try:
            yield join_key(path), read_share(value)
        except InputError:
            return
