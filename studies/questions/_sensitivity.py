"""The [sensitivity] table: which of a study's inputs its answer rests on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator, StrictBool, WithJsonSchema, model_validator

from ...engines.core import Work
from ...models import InputError, Range
from ...models.members import RATE_TABLES
from ...models.policy import Seed
from ...models.values import (
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    NoSuchCaseError,
    Value,
    has_own_ends,
    ranged,
    read_share,
    suggest,
    whole,
    within,
)
from ...objectives import Objective
from ...optim import Sensitivity
from ...optim.analyses import Reading, one_at_a_time, restored_sensitivity, sobol
from ...optim.answers import Record
from ..assembly import Addition, Answer, Findings, Study, with_cautions, with_part
from ..file import (
    Expressions,
    Vocabulary,
    dotted,
    join_key,
    keyed,
    released_key,
    split_key,
    with_own_ends_apart,
)
from ..restoring import StoredModels
from ._readings import NO_OPTIMUM, reader_of

_MOVABLE_TABLES = (
    "plan",
    "returns",
    "policy",
    "constants",
    "annuitize",
    "fund",
    "mortality",
    "inflation",
    "liability_change",
)
# Columns of data, and whole numbers, are moved only if they are named.
_DATA = (
    "by_year.",
    "members.",
    ".q.",
    ".ages.",
    ".forces.",
    "improvement.rates.",
    "plan.published.",
    "scheme.unreduced.",
    *(f"scheme.{table}." for table in RATE_TABLES if table != "withdrawal"),
    "plan.bases.",
    ".cash_flows.",
    "plan.spot_rates.",
    "plan.deferred_gains.",
    "plan.stated_at.",
)
_WHOLE = (
    "first_age",
    "setback",
    "first_year",
    "base_year",
    "mortality.year",
    "final_average_years",
    "payments_per_year",
    "vesting_years",
    "retirement_age",
    "smoothing_years",
    ".lag",
    "valuation_interval",
    "plan.year",
    "ramp_up",
    "ramp_down",
)
_SAMPLES, _SAMPLES_OF_OPTIMA = 1024, 128
_MOST_READINGS = 1_000_000


def _read_ranges(table: object) -> dict[str, tuple[float, float]]:
    example = 'Write it as "returns.mean" = { min = 0.04, max = 0.06 }'
    if not isinstance(table, Mapping):
        raise InputError("not a table", example, value=table)
    ranges = {}
    flat = dotted(table, lambda inner: bool(inner.keys() & {"min", "max"}))
    for key, value in with_own_ends_apart(flat).items():
        with keyed(f'"{key}"'):
            span = ranged(read_share)(value)
            if (
                not isinstance(span, Range)
                or span.min is None
                or span.max is None
                or span.min == span.max
            ):
                raise InputError("not a range with two different ends", example, value=value)
        ranges[key] = (span.min, span.max)
    return ranges


def _read_samples(value: object) -> int:
    samples = whole(8, 2**18)(value)
    if samples & (samples - 1):
        remedy = f"Write {2 ** samples.bit_length()}, say"
        raise InputError("Sobol samples come in powers of 2", remedy, value=value)
    return samples


class SensitivityTable(Value):
    """Rank the inputs by their effect on the answer."""

    of: str | None = Field(
        default=None,
        description=(
            "the expression to follow; by default the objective, or else var_contribution"
        ),
    )
    inputs: Expressions | None = Field(
        default=None,
        description=(
            "the dotted keys to move; by default every fixed number of the plan, the returns "
            "and the policy"
        ),
    )
    step: Annotated[
        float, PlainValidator(within(read_share, 0, 1, strictly=True)), WithJsonSchema(SHARE_SCHEMA)
    ] = Field(
        default=0.1,
        description="how far to move an input that has no range, as a share of its value",
    )
    reoptimize: StrictBool | None = Field(
        default=None,
        description=(
            "whether each case is searched afresh, as it is by default with [optimize]. false "
            "holds the policy"
        ),
    )
    ranges: Annotated[
        dict[str, tuple[float, float]],
        PlainValidator(_read_ranges),
        WithJsonSchema({"type": "object"}),
    ] = Field(
        default={},
        description=(
            '"dotted.key" = { min, max }: the ends between which to move an input, and the box '
            "for Sobol indices"
        ),
    )
    samples: Annotated[int, PlainValidator(_read_samples), WHOLE_SCHEMA] | None = Field(
        default=None,
        description=(
            "the number of samples for Sobol indices, a power of 2; 1,024 by default, or 128 "
            "when each case is searched"
        ),
    )
    seed: Seed = Field(default=0, description="the seed of those samples")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("samples", "seed"):
            if key in self.model_fields_set and not self.ranges:
                problem = "only Sobol indices use this, so it would be ignored"
                raise InputError(problem, "Add ranges, or remove it", key, getattr(self, key))
        if (
            "step" in self.model_fields_set
            and self.ranges
            and set(self.inputs or ()) <= set(self.ranges)
        ):
            problem = "every input has its own range, so this would be ignored"
            raise InputError(problem, "Remove it, or list more inputs", "step", self.step)
        return self


class MoveInputs(Addition):
    name = "sensitivity"
    table_type = SensitivityTable
    place = 20
    apart_from: ClassVar = {"frontier": "a frontier has no one figure to follow"}

    def __init__(self, table: SensitivityTable, study: Study) -> None:
        self._study, self._reader = study, reader_of(study)
        self._reoptimize = self._reader.reoptimizes(table.reoptimize)
        self._ranges = {
            join_key(split_key(released_key(key))): ends for key, ends in table.ranges.items()
        }
        self.moved = self._values_to_move(table)
        self._ends = {
            key: self._ranges.get(
                key, (base - table.step * abs(base), base + table.step * abs(base))
            )
            for key, base in self.moved.items()
        }
        self.seed = table.seed if self._ranges else None
        self._samples = table.samples or (_SAMPLES_OF_OPTIMA if self._reoptimize else _SAMPLES)
        if self._samples * (len(self._ranges) + 2) > _MOST_READINGS:
            remedy = f"Keep samples × (ranges + 2) within {_MOST_READINGS:,}"
            raise InputError("too much work", remedy, "sensitivity.samples", self._samples)
        for key, pair in self._ranges.items():
            for end in pair:
                self._check_end(key, end)

    @classmethod
    def expressions(cls, table: SensitivityTable, words: Vocabulary) -> tuple[Objective, ...]:
        return () if table.of is None else (words.objective(table.of, "sensitivity.of"),)

    def _values_to_move(self, table: SensitivityTable) -> dict[str, float]:
        tables = {name: self._study.resolved.get(name, {}) for name in _MOVABLE_TABLES}
        known, stuck = dict(_numbers(tables)), self._reader.stuck()
        keys = [join_key(split_key(released_key(key))) for key in table.inputs or ()] + list(
            self._ranges
        )
        for key in keys:
            if key not in known:
                problem = f"the study has no fixed number at {key}"
                raise InputError(problem, suggest(key, known), "sensitivity")
            if key.startswith(stuck):
                remedy = 'Give another asset the "rest"'
                raise InputError(f"{key} cannot move alone", remedy, "sensitivity")
        if not keys:
            idle = stuck + self._reader.idle(self._reoptimize)
            keys = [key for key in known if not (key.startswith(idle) or _is_data(key))]
        return {key: known[key] for key in keys}

    def _check_end(self, key: str, end: float) -> None:
        try:
            self._study.changed({key: end})
        except NoSuchCaseError:
            pass  # These are counted, as the share that is unstable or infeasible.
        except InputError as error:
            place = f'sensitivity.ranges."{key}"'
            raise InputError(error.problem, error.remedy, place, end) from None

    def _read(self, held: Answer | None, changes: Mapping[str, float]) -> Reading:
        try:
            return reader_of(self._study.changed(changes)).reading(held)
        except NoSuchCaseError as error:
            return Reading(math.nan, error.status)
        except InputError:
            return Reading(math.nan, "invalid")

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        reader = self._reader
        if found.status == "infeasible" and reader.reoptimizes(None):
            return with_cautions(found, NO_OPTIMUM)
        total, before = 4 * len(self.moved), 0
        if self._ranges:
            total += self._samples * (len(self._ranges) + 2)
        job = partial(self._read, None if self._reoptimize else found.answer)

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

        given = reader.reading(found.answer)
        effects = one_at_a_time(
            model, given, self.moved, self._ends, reader.slope_step, reader.size
        )
        shares = None
        if self.seed is not None:
            shares = sobol(model, self._ranges, self._samples, self.seed, reader.worst, reader.size)
        moves = Sensitivity(reader.watched.name, given.value, self._reoptimize, effects, shares)
        return with_part(found, self.name, moves)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Sensitivity:
        return restored_sensitivity(record)


def _is_data(key: str) -> bool:
    return key.endswith(_WHOLE) or any(part in key for part in _DATA)


def _numbers(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[str, float]]:
    """Each fixed number of the tables, by its dotted key."""
    if isinstance(value, Mapping):
        is_searched = value.keys() <= {"min", "max", "integer", "choices"} and not has_own_ends(
            path
        )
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
