"""The exact engine, bound to one plan, return model and policy."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from ...models import Horizon, InputError, Range
from ...models.economy import SampledReturns
from ...models.values import Array
from ..core import Case, Outcome, Profile, Start, start_of
from ._autocovariance import long_run_autocovariances
from ._horizon import Projection
from ._long_run import long_run_profile
from ._losses import LONGEST_LAYER, losses_profile, one_policy, terms_of

SIMULATE = "Add [simulation], or in Python simulation=Simulation()"


@dataclass(frozen=True, eq=False)
class ExactEngine:
    """Exact outcomes as a function of the values that a solver chooses."""

    case: Case
    horizon: Horizon | None = None

    def __post_init__(self) -> None:
        """Refuse what cannot be done exactly: a rule is never dropped."""
        case, policy = self.case, self.case.policy
        if isinstance(case.returns, SampledReturns):
            raise InputError(
                "these returns have no exact moments",
                SIMULATE,
                "returns.model",
                case.returns.model,
            )
        for name, value in policy._rules().items():
            if (name, value) != ("method", "losses"):
                raise InputError(
                    "the exact engine cannot follow this rule", SIMULATE, f"policy.{name}", value
                )
        for name, value in case.choices.items():
            remedy = f"Use [sweep] to see each choice. Or: {SIMULATE}"
            raise InputError(
                "the exact solver searches ranges, not choices", remedy, case.key_of(name), value
            )
        if policy.method == "losses":
            self._check_losses()
        case.plan._check_reaches(self.horizon.years if self.horizon else None)
        self.start  # noqa: B018  It checks what is said about today.

    def _check_losses(self) -> None:
        if self.horizon or self.case.space.states:
            problem = "layers have exact moments only in the long run, with iid returns"
            raise InputError(problem, SIMULATE, "policy.method", "losses")
        period = self.case.settings["spread_period"]
        if (period._ends(1, 1)[1] if isinstance(period, Range) else period) > LONGEST_LAYER:
            remedy = f"Use {LONGEST_LAYER} years or less"
            raise InputError("too long for layers", remedy, "policy.spread_period", period)

    @cached_property
    def start(self) -> Start:
        return start_of(self.case, self.horizon)

    def profile(self, chosen: Mapping[str, ArrayLike]) -> Profile:
        if self.horizon:
            return Projection(self.case, self.start, self.horizon.years, chosen).profile()
        if self.case.policy.method == "losses":
            return losses_profile(self.case, chosen)
        return long_run_profile(self.case, chosen)

    def __call__(self, chosen: Mapping[str, ArrayLike]) -> Outcome:
        return self.profile(chosen).at()

    def each_year(self) -> list[dict[str, float]]:
        """For a fixed policy, the moments in every year up to the horizon, if there is one."""
        return (
            Projection(self.case, self.start, self.horizon.years, {}).each_year()
            if self.horizon
            else []
        )

    def autocovariances(self, lags: int) -> Array:
        """For a fixed and stable policy, a row for each lag from 0, with F's and then C's."""
        if self.horizon:
            return Projection(self.case, self.start, self.horizon.years, {}).autocovariances(lags)
        if self.case.policy.method == "losses":
            period, force, excess, risk = map(float, terms_of(self.case, self.case.linear_rule({})))
            return one_policy(period, force, excess, risk, lags)[2] * self.case.plan.liability**2
        return long_run_autocovariances(self.case, lags)
