"""The range of an optimum over histories that might as well have happened."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...models.values import Caution
from ..answers import Displayed, Record, Warned, for_json, from_json


@dataclass(frozen=True)
class Interval:
    """A percentile interval of one value, in its own unit.

    Args:
        estimate: From the history as it is.
        low: The interval's lower end.
        median: Over the resampled histories.
        high: The upper end.
    """

    estimate: float
    low: float
    median: float
    high: float


@dataclass(frozen=True)
class Uncertainty(Displayed, Warned):
    """Percentile intervals, from the resampled histories that have an answer.

    Args:
        samples: How many histories were drawn.
        level: The share of them that each interval holds.
        block_years: How many years were drawn together.
        intervals: For each searched value, and for the objective. A frontier has them for each of
            its policies, named as in ``"policy 3: var_fund"``.
        share_infeasible: Those in which no policy met the constraints.
        share_failed: Those that could not be fitted, or had no stable policy.
    """

    samples: int
    level: float
    block_years: int
    intervals: Mapping[str, Interval]
    share_infeasible: float
    share_failed: float

    @property
    def warnings(self) -> list[str]:
        return [str(text) for text in self._coded]

    @property
    def _coded(self) -> tuple[str, ...]:
        reasons = (
            (self.share_infeasible, "no policy meets the constraints"),
            (self.share_failed, "there is no fit or no stable policy"),
        )
        return tuple(
            Caution(
                "samples-unanswered",
                f"On {share:.0%} of the resampled histories {reason}. The ranges leave those out, "
                "and so understate the doubt.",
            )
            for share, reason in reasons
            if share
        )

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json(asdict(self)))


def restored_uncertainty(record: Record) -> Uncertainty:
    """Rebuild the `Uncertainty` that a stored record holds."""
    intervals = {name: Interval(**one) for name, one in from_json(record["intervals"]).items()}
    return Uncertainty(**{**record, "intervals": intervals})


def on_frontier(row: int, name: str) -> str:
    """The name of an interval of a frontier's row, counted from 0."""
    return f"policy {row + 1}: {name}"


def resampled_years(years: int, block_years: int, seed: int, sample: int) -> np.ndarray:
    """The rows of one circular block bootstrap. Each sample has its own stream."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(sample,)))
    firsts = rng.integers(years, size=(-(-years // block_years), 1))
    return np.asarray((firsts + np.arange(block_years)).ravel()[:years] % years)


def summarise(
    estimates: Mapping[str, float],
    optima: Sequence[Mapping[str, float] | str],
    level: float,
    block_years: int,
) -> Uncertainty:
    """Each of ``optima`` is the values that were found, or the status where none were."""
    found = [optimum for optimum in optima if not isinstance(optimum, str)]
    shares = [(1 - level) / 2, 0.5, (1 + level) / 2]
    intervals = {
        name: Interval(
            estimate,
            *np.quantile([one[name] for one in found], shares).tolist(),
        )
        for name, estimate in estimates.items()
        if found and all(name in one for one in found)  # A choice may be a number only at times.
    }
    infeasible, count = sum(optimum == "infeasible" for optimum in optima), len(optima)
    return Uncertainty(
        count,
        level,
        block_years,
        intervals,
        infeasible / count,
        (count - len(found) - infeasible) / count,
    )
