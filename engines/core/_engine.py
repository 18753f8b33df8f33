"""The one interface through which solvers and questions reach any engine."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...models import Horizon, InputError, Simulation
from ...models.values import Array
from ._case import Case
from ._measure import Measure
from ._outcome import Outcome
from ._profile import Profile
from ._work import Work

SIMULATE = "Add [simulation], or in Python simulation=Simulation()"
INSTABILITY = "log_variance_ratio"
"""An outcome's ln q², which is negative just where the long-run variances are finite."""
FUNDED_TODAY = "funded_today"
"""The funded ratio that an outcome at a horizon started from."""
HELD_TODAY, LEAST_WEIGHT = "held_today.", "least_weight"
"""At market rates, what a rule or a glide path holds of an asset today, and the least ever held."""
MEMBERS = "member_contributions"
"""In an exact outcome, if the plan has a member rate."""

Policies = Mapping[str, Any]
"""Values in place of the case's own, by name. Arrays broadcast, and make a batch of policies."""


@dataclass(frozen=True)
class Examination:
    """All that a result says of one policy."""

    outcome: Outcome
    years: Sequence[Mapping[str, float]] = ()
    cautions: Sequence[str] = ()
    paths: int | None = None
    """How many were simulated."""
    scenarios: Mapping[str, "Examination"] = field(default_factory=dict)


class Engine(ABC):
    """A case, and a way to find what its policies do: exactly, by simulation, or in each of
    several scenarios. Making one refuses whatever it cannot follow."""

    case: Case
    horizon: Horizon | None
    simulation: Simulation | None
    """None if outcomes are exact, and so smooth in the policy's numbers."""
    today: Case | None = None
    """The case of today's policy, if ``current(x)`` may be read."""

    @abstractmethod
    def evaluate(self, policies: Policies, metrics: Sequence[Measure] = ()) -> Outcome:
        """An outcome with at least these metrics."""

    @abstractmethod
    def examine(
        self, policy: Policies, metrics: Sequence[Measure], with_years: bool
    ) -> Examination:
        """One policy, with what should be said of its figures."""

    @abstractmethod
    def check(self, metrics: Sequence[Measure]) -> None:
        """Raise unless it can measure all of these."""

    @abstractmethod
    def fixed(self, policy: Policies) -> "Engine":
        """The same engine, with these values set in its case."""

    @abstractmethod
    def autocovariances(self, lags: int) -> Array:
        """For a fixed policy, a row for each lag from 0, with the fund's and the contribution's."""

    @property
    def scenarios(self) -> Mapping[str, "Engine"]:
        """By name, the engines of which this is the worst; none for a single one."""
        return {}

    @property
    def paths(self) -> int:
        """How many it simulates for each policy."""
        return max((member.paths for member in self.scenarios.values()), default=0)

    @property
    def has_stability_limits(self) -> bool:
        """Whether every outcome has ``max_spread_period``."""
        return False

    def profile(self, policies: Policies) -> Profile:
        """The outcome at every rate gain at once, which only exact engines can give."""
        raise InputError("this needs exact moments", "Remove [simulation]")

    def linearised(self) -> "Engine | None":
        """An exact engine for the nearest linear policy, if there is one. It guides a search."""
        return self

    def beside(self, today: "Engine") -> "Engine":
        """The same engine, able to measure ``current(x)`` under the policy of ``today``.

        If that engine already knows today's policy, this one takes it from there.
        """
        return self

    def check_today(self, metrics: Sequence[Measure]) -> None:
        """Raise if any of these needs today's policy, and it has none."""
        for metric in metrics:
            if metric.of_today and self.today is None:
                remedy = f"{metric.name} needs it: add [current], or in Python current=policy"
                raise InputError("today's policy is missing", remedy, "current")

    def for_search(self, memory_share: float = 1.0) -> "Engine":
        """The engine that reports on a search. If it draws paths, they are fresh ones."""
        return self

    def on_searched_paths(self, most: int | None = None) -> "Engine":
        """The engine on which that search makes its choice; with ``most``, a rougher one."""
        return self

    def sharing_draws(self, other: "Engine") -> "Engine":
        """The same engine, which takes its paths from one with the same returns, if it can."""
        return self

    def on_confirming_paths(self, paths: int) -> "Engine":
        """The engine that confirms that search's choice, on as many new paths as it can have."""
        return self

    def doing(self, work: Work) -> "Engine":
        """The same engine, with its threads and its progress set by ``work``."""
        return self
