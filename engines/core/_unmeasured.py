"""The engine of a policy that is only followed along given paths of returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from ...models import Horizon, InputError
from ...models.values import Array
from ._case import Case
from ._engine import Engine, Examination, Policies
from ._measure import Measure
from ._outcome import Outcome


@dataclass(frozen=True, eq=False)
class UnmeasuredEngine(Engine):
    """It holds a case, and has no metrics to give."""

    case: Case
    horizon: Horizon | None
    simulation: None = None

    def __post_init__(self) -> None:
        self.case.figures.check_reaches(self.horizon.years if self.horizon else None)

    def _refuse(self) -> NoReturn:
        raise InputError(
            "these figures need a model of the returns", "Add [returns] and [simulation]"
        )

    def evaluate(self, policies: Policies, metrics: Sequence[Measure] = ()) -> Outcome:
        self._refuse()

    def examine(
        self, policy: Policies, metrics: Sequence[Measure], with_years: bool
    ) -> Examination:
        self._refuse()

    def autocovariances(self, lags: int) -> Array:
        self._refuse()

    def check(self, metrics: Sequence[Measure]) -> None:
        """A study that names any metric is given another engine."""

    def fixed(self, policy: Policies) -> Engine:
        return replace(self, case=self.case.fixed(policy))
