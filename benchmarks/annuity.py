"""The annuity solver beside backward induction on a grid, at equal accuracy."""

from collections.abc import Callable, Iterator

import numpy as np

from pensionopt.engines.stopping._extrapolation import solve_boundary
from pensionopt.engines.stopping._terms import StoppingProblem
from pensionopt.models import Annuitant, KouFund, Makeham
from support.induction import extrapolated

from .timing import Finding, faster, timed

LAW = Makeham(a=0.000558452, b=0.0000256702, c=1.101077536)
FUND = KouFund(
    drift=0.063, volatility=0.12, jump_rate=1, up_probability=0.35, up_decay=12, down_decay=9
)
PERSON = Annuitant(age=60, last_age=80, wealth=100, fee=5, discount_rate=0.04, payout_rate=0.01)
Solver = Callable[[int], tuple[float, np.ndarray]]


def wiener_hopf(per_year: int) -> tuple[float, np.ndarray]:
    _, (option,), (boundary,) = solve_boundary(
        StoppingProblem(PERSON, FUND, LAW), [per_year, 2 * per_year]
    )
    return 100 * option + 95, 100 * np.exp(boundary.logs[:: 2 * per_year])


def induction(per_year: int) -> tuple[float, np.ndarray]:
    return extrapolated(PERSON, FUND, lambda age: LAW.a + LAW.b * LAW.c**age, per_year)


def annuity() -> Iterator[Finding]:
    """Each side, with extrapolation, takes the fewest steps that come this close to the answer."""
    value, boundaries = wiener_hopf(128)

    def cheapest(solve: Solver) -> tuple[float, int]:
        for per_year in (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192):
            found, edges = solve(per_year)
            if abs(found - value) < 1e-3 and np.abs(edges / boundaries - 1).max() < 1e-3:
                return timed(lambda: solve(per_year), 5)[0], per_year  # noqa: B023
        raise AssertionError(f"{solve.__name__} does not reach the answer")

    (ours, our_steps), (theirs, their_steps) = cheapest(wiener_hopf), cheapest(induction)
    detail = f"{2 * our_steps} steps a year against {4 * their_steps}."
    yield faster(
        "Annuity value to 0.001 and boundaries to 0.1%, beside backward induction",
        ours,
        theirs,
        3,
        detail,
    )
