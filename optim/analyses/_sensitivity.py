"""How an answer moves with its inputs: elasticities, a tornado, and Sobol indices."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from ...models.values import Array, Caution
from ..answers import Displayed, Record, Warned, for_json, from_json

CONFIDENCE = 0.95
_RESAMPLES = 300
# As shares of the answer's size: the rounding of arithmetic, and that of a solver.
_ROUNDING, _SOLVER_ROUNDING = 1e-12, 1e-9
_WIDEST_INTERVAL, _OVERSHOOT = 0.5, 0.02  # Of a Sobol index that still says something.


class Reading(NamedTuple):
    """The answer for one set of inputs. The value is not finite where there is no answer."""

    value: float
    status: str
    errors: Sequence[float] | None = ()
    """If simulated, how far each group of paths lies from the value; None if that is unknown.
    Readings share their paths, so the noise in a difference is the difference of these."""
    grain: float = 0.0
    """For a simulated chance, what one path adds to it."""


Model = Callable[[Sequence[Mapping[str, float]]], Iterable[Reading]]
"""From changes to the inputs, to a reading for each."""


@dataclass(frozen=True)
class Effect:
    """One input, moved while the others are held.

    Args:
        key: The input's dotted key in the study.
        base: Its value as given, in its own unit.
        slope: The change in the answer per unit of it.
        elasticity: The percentage change in the answer for 1% more of it.
        low: The low end of its range.
        high: The high end.
        at_low: The answer at the low end.
        at_high: The answer at the high end.
        status_at_low: The answer's status at the low end.
        status_at_high: Its status at the high end.
        standard_error: Of the elasticity, from a simulation's paths; 0 for an exact answer.
    """

    key: str
    base: float
    slope: float
    elasticity: float
    low: float
    high: float
    at_low: float
    at_high: float
    status_at_low: str
    status_at_high: str
    standard_error: float = math.nan


@dataclass(frozen=True)
class SobolIndex:
    """An input's share of the answer's variance.

    Args:
        key: The input's dotted key in the study.
        first_order: Its share alone, from 0 to 1.
        first_order_interval: A 95% bootstrap interval of that.
        total: Its share with its interactions.
        total_interval: A 95% bootstrap interval of that.
    """

    key: str
    first_order: float
    first_order_interval: tuple[float, float]
    total: float
    total_interval: tuple[float, float]


@dataclass(frozen=True)
class Sobol:
    """The inputs' shares of the answer's variance.

    Args:
        indices: The largest total first.
        samples: How many base samples were drawn.
        share_unstable: Of the sampled inputs.
        share_infeasible: Of the sampled inputs.
        of_ranks: Whether some answers were infinite or missing, so that their ranks were used.
    """

    indices: tuple[SobolIndex, ...]
    samples: int
    share_unstable: float
    share_infeasible: float
    of_ranks: bool


@dataclass(frozen=True)
class Sensitivity(Displayed, Warned):
    """How an answer moves with its inputs.

    Args:
        of: The expression that is followed.
        value: Its value with the inputs as given.
        reoptimized: Whether the policy was chosen afresh each time.
        effects: Of each input alone, the widest swing first.
        sobol: With ranges, the inputs' shares of the variance.
    """

    of: str
    value: float
    reoptimized: bool
    effects: tuple[Effect, ...]
    sobol: Sobol | None = None

    @property
    def warnings(self) -> list[str]:
        return [str(text) for text in self._coded]

    @property
    def _coded(self) -> tuple[str, ...]:
        found: list[str] = []
        for effect in self.effects:
            ends = ((effect.low, effect.status_at_low), (effect.high, effect.status_at_high))
            for end, status in ends:
                if status not in ("evaluated", "optimal"):
                    text = f"At {effect.key} = {end:g} the answer is {status}."
                    found.append(Caution("no-answer-at-end", text))
        if noisy := [e.key for e in self.effects if abs(e.elasticity) < 2 * e.standard_error]:
            text = (
                f"For {', '.join(noisy)}, the elasticity is within two standard errors of 0, so "
                "even its sign is unknown. Four times simulation.paths would halve the error."
            )
            found.append(Caution("noisy", text))
        if self.sobol:
            found += _about_sobol(self.sobol)
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json(asdict(self)))


def restored_sensitivity(record: Record) -> Sensitivity:
    """Rebuild the `Sensitivity` that a stored record holds."""
    effects = tuple(Effect(**from_json(effect)) for effect in record["effects"])
    shares = None
    if stored := record["sobol"]:
        indices = tuple(SobolIndex(**from_json(index)) for index in stored["indices"])
        shares = Sobol(**{**stored, "indices": indices})
    value = from_json(record["value"], math.inf)
    return Sensitivity(record["of"], value, record["reoptimized"], effects, shares)


def _about_sobol(sobol: Sobol) -> Iterator[Caution]:
    for word, share in (("unstable", sobol.share_unstable), ("infeasible", sobol.share_infeasible)):
        if share:
            yield Caution("samples-unanswered", f"{share:.1%} of the sampled inputs are {word}.")
    if sobol.of_ranks:
        yield Caution(
            "sobol-of-ranks",
            "Some sampled answers are infinite or missing, so the Sobol indices are those of the "
            "answer's rank, with these ranked worst.",
        )
    if not any(index.total for index in sobol.indices):
        text = "The answer is the same at every sample, so each Sobol index is 0."
        yield Caution("sobol-flat", text)
    if rough := {index.key: width for index in sobol.indices if (width := _roughness(index))}:
        # An interval narrows with the root of the samples; the aim is 10 points each way.
        enough = sobol.samples * 2 ** max(math.ceil(2 * math.log2(max(rough.values()) / 0.2)), 2)
        yield Caution(
            "noisy",
            f"The Sobol indices of {', '.join(rough)} are too rough to read: a share lies from 0% "
            f"to 100%, and these fall outside that or have very wide intervals. It would take "
            f"about {enough:,} sensitivity.samples to settle them. If a few extreme answers "
            "dominate, as near the stability limit, narrow the ranges instead.",
        )


def _roughness(index: SobolIndex) -> float:
    """The width of its wider interval, if it cannot be relied on; or else 0."""
    width = max(high - low for low, high in (index.first_order_interval, index.total_interval))
    is_share = all(-_OVERSHOOT <= one <= 1 + _OVERSHOOT for one in (index.first_order, index.total))
    return 0.0 if is_share and width <= _WIDEST_INTERVAL else width


def one_at_a_time(
    model: Model,
    given: Reading,
    bases: Mapping[str, float],
    ends: Mapping[str, tuple[float, float]],
    step: float,
    size: float = 0.0,
) -> tuple[Effect, ...]:
    """Central differences, one-sided where a step has no answer, and the answer at both ends.

    ``size`` is that of the amounts that cancel in the answer, whose rounding is left in it.
    """
    steps = {
        key: step * (abs(base) or ends[key][1] - ends[key][0] or 1) for key, base in bases.items()
    }
    trials = [
        {key: x}
        for key, base in bases.items()
        for x in (base - steps[key], base + steps[key], *ends[key])
    ]
    value, readings, effects = given.value, iter(model(trials)), []
    for key, base in bases.items():
        moved = [next(readings) for _ in range(4)]
        below, above, low, high = _less_rounding(moved, value, size)
        rises = [rise for rise in (value - below.value, above.value - value) if math.isfinite(rise)]
        slope = sum(rises) / len(rises) / steps[key] if rises else math.nan
        elasticity = slope * base / value + 0.0 if abs(value) > _ROUNDING * size else math.nan
        is_idle = all(one.value == value for one in (below, above, low, high))
        error = 0.0 if is_idle else abs(base) * _relative_error(below, given, above) / steps[key]
        effects.append(
            Effect(
                key,
                base,
                slope,
                elasticity,
                *ends[key],
                low.value,
                high.value,
                low.status,
                high.status,
                error,
            )
        )

    def swing(effect: Effect) -> float:
        ends = ((effect.at_low, effect.status_at_low), (effect.at_high, effect.status_at_high))
        values = [value, *(end for end, status in ends if status != "invalid")]
        return max(values) - min(values) if all(map(math.isfinite, values)) else math.inf

    return tuple(sorted(effects, key=swing, reverse=True))


def _less_rounding(readings: Sequence[Reading], value: float, size: float) -> list[Reading]:
    """Return one input's readings, with ``value`` for those that only rounding parts from it."""
    if not math.isfinite(value):
        return list(readings)
    noise = _ROUNDING * max(abs(value), size)
    of_solver = _SOLVER_ROUNDING * abs(value)
    if all(abs(one.value - value) <= of_solver for one in readings):
        noise = max(noise, of_solver)
    return [
        one._replace(value=value) if abs(one.value - value) <= noise else one for one in readings
    ]


def _relative_error(below: Reading, given: Reading, above: Reading) -> float:
    """The standard error of the rise over one step, as a share of the given value."""
    known = [one for one in (below, given, above) if math.isfinite(one.value)]
    if given.errors is not None and not given.errors:
        return 0.0
    sizes = {len(one.errors or ()) for one in known}
    if len(known) < 2 or sizes != {len(given.errors or ())} or 0 in sizes or not given.value:
        return math.nan
    first, last = known[0], known[-1]
    share = (last.value - first.value) / given.value
    errors = np.array(last.errors) - np.array(first.errors) - share * np.array(given.errors)
    # A step that no path happened to cross is not thereby known to have no effect.
    error = max(float(errors.std(ddof=1)) / math.sqrt(len(errors)), given.grain)
    return error / abs(given.value) / (len(known) - 1)


def sobol(
    model: Model,
    ranges: Mapping[str, tuple[float, float]],
    samples: int,
    seed: int,
    worst: float,
    size: float = 0.0,
) -> Sobol:
    """Saltelli's design, with inputs uniform and independent. ``worst`` is ±inf."""
    from scipy.stats import qmc, rankdata

    keys, (low, high) = list(ranges), np.array(list(ranges.values())).T
    rng = np.random.default_rng(seed)
    cube = qmc.Sobol(2 * len(keys), rng=rng).random(samples).reshape(samples, 2, len(keys))
    first, second = (low + cube * (high - low)).swapaxes(0, 1)
    crossed = [np.where(np.arange(len(keys)) == k, second, first) for k in range(len(keys))]
    points = np.concatenate([first, second, *crossed]).tolist()
    readings = list(model([dict(zip(keys, point, strict=True)) for point in points]))
    values = np.array([reading.value for reading in readings])
    values = _tied(values.reshape(-1, samples), size).ravel()
    of_ranks = not np.isfinite(values).all()
    if of_ranks:
        values = rankdata(np.where(np.isfinite(values), values, worst)).astype(float)
    table = values.reshape(-1, samples)
    estimates = _indices(table)
    resampled = [_indices(table[:, rng.integers(samples, size=samples)]) for _ in range(_RESAMPLES)]
    intervals = np.quantile(
        resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0
    ).T.tolist()
    indices = [
        SobolIndex(
            key,
            float(estimates[0, k]),
            tuple(intervals[k][0]),
            float(estimates[1, k]),
            tuple(intervals[k][1]),
        )
        for k, key in enumerate(keys)
    ]
    statuses = [reading.status for reading in readings]
    unstable, infeasible = (
        statuses.count(word) / len(statuses) for word in ("unstable", "infeasible")
    )
    indices.sort(key=lambda index: -index.total)
    return Sobol(tuple(indices), samples, unstable, infeasible, of_ranks)


def _tied(table: Array, size: float) -> Array:
    """Where only rounding parts an answer from the first of its sample, it is that answer."""
    first = table[0]
    with np.errstate(invalid="ignore"):
        noise = np.maximum(_SOLVER_ROUNDING * np.abs(first), _ROUNDING * size)
        is_tied = np.isfinite(first) & (np.abs(table - first) <= noise)
    if is_tied.all():
        return np.zeros_like(table)
    return np.where(is_tied, first, table)


def _indices(table: Array) -> Array:
    """First-order and total indices, as two rows."""
    from scipy.stats import sobol_indices

    # Differences at the level of a solver's rounding are no variance to share out.
    if np.ptp(table[:2]) <= _SOLVER_ROUNDING * np.abs(table[:2]).max():
        return np.zeros((2, len(table) - 2))
    outputs: Any = {
        "f_A": table[:1].copy(),
        "f_B": table[1:2].copy(),
        "f_AB": table[2:, None].copy(),
    }
    if len(table) == 3:  # One input explains everything, and SciPy expects two or more.
        return np.ones((2, 1))
    found = sobol_indices(func=outputs, n=table.shape[1])
    return np.array([found.first_order, found.total_order]).reshape(2, -1)
