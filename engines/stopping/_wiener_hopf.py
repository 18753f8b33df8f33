"""The Wiener–Hopf factors of a Lévy process, as recursive filters on a grid of log wealth.

Over an exponential time, its greatest rise and greatest fall are mixtures of exponentials. E⁺g and
E⁻g, the means of g after each, are integrated exactly against g's straight-line interpolant.
"""

from dataclasses import dataclass

import numpy as np

from ...models import FundModel
from ...models.values import Array

_HALVINGS = 56


def exponentials(fund: FundModel, payouts: Array, rates: Array, side: int) -> tuple[Array, Array]:
    """By step and term, the decays |β| that solve ψ(β) = q on one side, and their weights."""
    if fund._decays is None:
        drift = side * (fund.drift - payouts)
        root = np.sqrt(drift**2 + 2 * fund.volatility**2 * rates)
        decays = np.where(
            drift > 0, 2 * rates / (root + drift), (root - drift) / fund.volatility**2
        )
        return decays[:, None], np.ones((len(rates), 1))
    up_decay, down_decay = fund._decays
    pole = up_decay if side > 0 else down_decay

    def excess(decay: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return fund.exponent(side * decay) - side * payouts[:, None] * decay - rates[:, None]

    # One root lies on each side of the pole.
    low = np.tile([0.0, pole], (len(rates), 1))
    high = np.tile([pole, 2 * pole], (len(rates), 1))
    while (short := ~(excess(high) > 0) & [False, True]).any():
        high[short] *= 2
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        above = np.where(middle == pole, [True, False], excess(middle) > 0)
        low = np.where(above, low, middle)
        high = np.where(above, middle, high)
    near, far = ((low + high) / 2).T
    share = np.divide(
        far * (pole - near), pole * (far - near), out=np.ones(len(near)), where=far > near
    )
    return np.column_stack([near, far]), np.column_stack([share, 1 - share])


@dataclass(frozen=True)
class Factor:
    """E⁺ (``side`` 1) or E⁻ (−1) at each step. Arrays are by step, and then by term."""

    side: int
    terms: Array
    """Rows for the weights, and for the shares of a node, its neighbour and the running mean."""
    beyond: Array
    """The mean growth of wealth past the grid's end, in units of its last difference there."""
    sharpening: Array

    @classmethod
    def of(
        cls, fund: FundModel, payouts: Array, rates: Array, side: int, spacing: float
    ) -> "Factor":
        decays, weights = exponentials(fund, payouts, rates, side)
        kept = np.exp(-decays * spacing)
        within_cell = -np.expm1(-decays * spacing) / (decays * spacing)
        own = 1 - within_cell
        neighbour = within_cell - kept
        # Straight lines blur a curve at each step. A second difference takes that back, and is
        # sized so that wealth itself, exp(x), comes through exactly.
        growth = np.exp(side * spacing)
        on_grid = (weights * (own + neighbour * growth) / (1 - kept * growth)).sum(axis=1)
        exact = (weights * decays / (decays - side)).sum(axis=1)
        sharpening = (1 - exact / on_grid) / (2 * np.sinh(spacing / 2)) ** 2
        terms = np.stack([weights, own, neighbour, kept], axis=1)
        return cls(side, terms, side / (decays - side) / (1 - 1 / growth), sharpening)

    def mean(self, step: int, values: Array) -> Array:
        """Past the grid, the values go on as a straight line in wealth."""
        return self._filter(step, values, -self.side, self.beyond[step])

    def move(self, step: int, masses: Array) -> Array:
        """The adjoint of `mean`: where the probability goes. None is at the grid's ends."""
        return self._filter(step, masses, self.side, 0 * self.beyond[step])

    def _filter(self, step: int, values: Array, direction: int, beyond: Array) -> Array:
        from ._filters import exponential_means

        return exponential_means(values, direction, self.terms[step], beyond, self.sharpening[step])
