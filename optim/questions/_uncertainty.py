"""The range of an optimum over histories that might as well have happened."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..answers import Displayed, for_json


@dataclass(frozen=True)
class Interval:
    estimate: float
    """From the history as it is."""
    low: float
    median: float
    high: float


@dataclass(frozen=True)
class Uncertainty(Displayed):
    """Percentile intervals, from the resampled histories that have an optimum."""

    samples: int
    level: float
    block_years: int
    intervals: Mapping[str, Interval]
    """For each searched value, and for the objective."""
    share_infeasible: float
    share_failed: float
    """Those that could not be fitted, or had no stable policy."""

    @property
    def warnings(self) -> list[str]:
        reasons = (
            (self.share_infeasible, "no policy meets the constraints"),
            (self.share_failed, "there is no fit or no stable policy"),
        )
        return [
            f"On {share:.0%} of the resampled histories {reason}. The ranges leave those out, "
            "and so understate the doubt."
            for share, reason in reasons
            if share
        ]

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json(asdict(self)))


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
        if found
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
