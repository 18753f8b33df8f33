"""What a kind of liability gives a projection, and what it may ask of the economy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol

from ...models import StressPath
from ...models.values import Array
from ..core import Case
from ..rules import Market, PathDecision, PathState, Setup


class Varies(IntEnum):
    """What the figures depend on, besides the year."""

    NEVER = 0
    BY_PATH = 1
    BY_POLICY = 2
    """They follow the path, and also what the policy has done on it."""


@dataclass(slots=True)
class Owed:
    """One year's figures, with payroll growth divided out and cash flows as they are paid.

    Each is an array by path; or it has no axes, if all the paths share it.
    """

    liability: Array
    normal_cost: Array
    benefits: Array
    pay: Array
    """The payroll, as a multiple of the one that the plan assumes for the year."""
    purchasing_power: Array | None = None
    """What is left of that of a pension in payment today, if the plan assumes an inflation."""


class Stream(Protocol):
    """The random numbers of one factor, for a block of paths."""

    def normals(self, rows: int) -> Array:
        """Draw standard normal numbers, by row and path."""


class Drawn(Protocol):
    """What the return model has drawn for one year, on a block of paths."""

    def surprise(self, weights: Array) -> Array:
        """Return a weighted sum of the assets' log returns, each less its forecast."""

    def series(self, name: str) -> tuple[Array, Array]:
        """Return a named series at the start of the year and at its end."""


class Factor(Protocol):
    """A source of risk beside the returns. Its name picks its random stream."""

    @property
    def name(self) -> str: ...

    def start(self, case: Case, stream: Stream) -> Callable[[Drawn], Array]:
        """Return the function that draws each year's values in turn, given that year's returns."""

    def along(self, path: StressPath, years: int) -> Array:
        """Return its value in each year from 0 to ``years`` of a stress path."""


class Liabilities(Protocol):
    """The twin of `Economy`: the liability, normal cost, benefits and payroll of each year.

    A figure is a level, which may depend on the policy, times a value, which does not. Only a
    value may be kept on a `Market`, since all the policies of a search share those.
    """

    @property
    def varies(self) -> Varies: ...

    @property
    def moves(self) -> Sequence[str]:
        """The fields of `Owed` that may differ by path."""

    @property
    def factors(self) -> Sequence[Factor]:
        """What it reads from `Market.factors`."""

    @property
    def nonlinear_key(self) -> str | None:
        """The key of a study that leaves it with no exact moments, if there is one."""

    def check(self, case: Case, years: int) -> None:
        """Raise unless the case has all that it needs up to that year."""

    def start(self, setup: Setup, block: PathState) -> Any:
        """Return whatever it carries from year to year on this block of paths."""

    def value(self, year: int, state: Any, market: Market) -> Owed:
        """Return the figures at the start of the year. The caller does not change them."""

    def advance(self, year: int, state: Any, market: Market, decision: PathDecision) -> None:
        """Take the state through the year, once the policy has decided."""
