"""The yearly amounts that metrics describe: on simulated paths, and by their exact moments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...engines.core import Course, Paths, Polynomial, share_of
from ...models.values import Array


@dataclass(frozen=True)
class Amount:
    """(source − less) / per, where the last two name figures of the plan."""

    name: str
    words: str
    series: Callable[[Paths], Array]
    """By year and path."""
    source: Literal["fund", "contribution", "liability"]
    less: str | None = None
    per: Literal["liability", "payroll"] | None = None

    def _at_market(self, statistic: str, course: Course, year: int) -> Polynomial | None:
        """A liability that moves has moments of its own, and so has the surplus."""
        if course.figures.is_at_market and self.name in ("liability", "surplus"):
            return course.moments(year)[f"{statistic}_{self.name}"]
        return None

    def mean(self, course: Course, year: int) -> Polynomial:
        if own := self._at_market("mean", course, year):
            return own
        if self.source == "liability":
            return (course.figures.liability[..., year],)
        constant, *others = course.moments(year)[f"mean_{self.source}"]
        if self.less:
            constant = constant - getattr(course.figures, self.less)[..., year]
        if self.per is None:
            return (constant, *others)
        base = getattr(course.figures, self.per)[..., year]
        if_none = 1.0 if self.per == "liability" else 0.0
        return (share_of(constant, base, if_none), *(share_of(one, base, 0.0) for one in others))

    def variance(self, course: Course, year: int) -> Polynomial:
        if own := self._at_market("var", course, year):
            return own
        if self.source == "liability":
            return (np.zeros(()),)
        variance = course.moments(year)[f"var_{self.source}"]
        if self.per is None:
            return variance
        base = getattr(course.figures, self.per)[..., year]
        return tuple(share_of(one, base**2, 0.0) for one in variance)


FUND = Amount("fund", "the fund", lambda paths: paths.fund, "fund")
LIABILITY = Amount("liability", "the liability", lambda paths: paths.liability, "liability")
SURPLUS = Amount(
    "surplus", "the surplus", lambda paths: paths.fund - paths.liability, "fund", less="liability"
)
FUNDED_RATIO = Amount(
    "funded_ratio", "the funded ratio", lambda paths: paths.funded_ratio, "fund", per="liability"
)
CONTRIBUTION = Amount(
    "contribution", "contributions", lambda paths: paths.contribution, "contribution"
)
CONTRIBUTION_RATE = Amount(
    "contribution_rate",
    "the contribution rate",
    lambda paths: paths.contribution_rate,
    "contribution",
    per="payroll",
)
EMPLOYER_CONTRIBUTION = Amount(
    "employer_contribution",
    "the employer's contributions",
    lambda paths: paths.employer_contribution,
    "contribution",
    less="members",
)
EMPLOYER_RATE = Amount(
    "employer_rate",
    "the employer's rate",
    lambda paths: paths.employer_rate,
    "contribution",
    less="members",
    per="payroll",
)
