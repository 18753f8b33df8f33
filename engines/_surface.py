"""The exact engine, bound to one plan, return model and policy."""

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._funding import Funding
from ._long_run import long_run_profile
from ._outcome import Outcome
from ._profile import Profile


@dataclass(frozen=True, eq=False)
class Surface:
    """Exact outcomes as a function of the values that a solver chooses."""

    funding: Funding

    def profile(self, chosen: Mapping[str, ArrayLike]) -> Profile:
        return long_run_profile(self.funding, chosen)

    def __call__(self, chosen: Mapping[str, ArrayLike]) -> Outcome:
        return self.profile(chosen).at()
