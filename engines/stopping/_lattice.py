"""One pass of the Wiener–Hopf scheme of Boyarchenko & Levendorskii (2007), and the chances of
reaching a boundary. Wealth is in units of today's, on a grid of its logarithm."""

import math
from dataclasses import dataclass

import numpy as np

from ...models import InputError
from ...models.values import Array
from ._terms import ABOVE, ALWAYS, BELOW, NEVER, StoppingProblem, Terms
from ._wiener_hopf import Factor

_DEVIATIONS = 5.5
_FURTHEST_BOUNDARY = 25.0
_MOST_NODES = 40_000
_STEHFEST_TERMS = 12


@dataclass(frozen=True)
class Boundary:
    """By step. ``logs`` is ln(boundary/wealth) in the regimes that have one, and else NaN."""

    regimes: np.ndarray
    logs: Array


def _bracket(terms: Terms) -> tuple[float, float]:
    """Log wealths that hold today's fund and each boundary that is reported.

    A boundary is near where the option value's asymptotes cross, or where waiting stops earning.
    It runs off to infinity where the regime changes, so only whole years are followed.
    """
    steps = terms.steps_at(np.arange(np.ceil(terms.times[-1])))
    steps = np.append(steps, len(terms.steps) - 1)
    steps = steps[terms.regimes[steps] <= BELOW]
    rich, poor = terms.asymptotes
    gains = (terms.per_wealth, terms.constant)
    with np.errstate(all="ignore"):
        logs = np.log([-fixed[steps] / slope[steps] for slope, fixed in ((rich, poor), gains)])
    logs = logs[np.isfinite(logs)].clip(-_FURTHEST_BOUNDARY, _FURTHEST_BOUNDARY)
    return float(logs.min(initial=0)), float(logs.max(initial=0))


def _towards_and_away(factors: tuple[Factor, Factor], regime: int) -> tuple[Factor, Factor]:
    """The factor that moves wealth towards the purchase, and the one that moves it away."""
    up, down = factors
    if regime == BELOW:
        return down, up
    return up, down


class Lattice:
    """The grid for one set of time steps; its spacing shrinks as their square root."""

    def __init__(self, problem: StoppingProblem, times: Array, step: float) -> None:
        self.problem = problem
        self.terms = problem.terms(times)
        fund = problem.fund
        mean, variance = fund._log_moments
        travel = np.cumsum((mean - self.terms.payouts) * self.terms.steps)
        reach = _DEVIATIONS * math.sqrt(variance * problem.years)
        if fund._decays:
            reach += 8 / min(fund._decays)
        low, high = _bracket(self.terms)
        low += min(travel.min(), 0) - reach
        high = min(high + max(travel.max(), 0) + reach, 300)
        spacing = 0.25 * min(math.sqrt(variance), 2.5 * fund.volatility) * math.sqrt(step)
        self.spacing = max(min(spacing, 0.05), (high - low) / _MOST_NODES)
        self.origin = math.ceil(-low / self.spacing)
        self.logs = self.spacing * np.arange(-self.origin, math.ceil(high / self.spacing) + 1)

    def _factors(self, rates: Array) -> tuple[Factor, Factor]:
        """E⁺ and E⁻, in the order of the regimes ABOVE and BELOW."""
        up, down = (
            Factor.of(self.problem.fund, self.terms.payouts, rates, side, self.spacing)
            for side in (1, -1)
        )
        return up, down

    def solve(self) -> tuple[float, Boundary]:
        """The option value today, and the boundary."""
        terms = self.terms
        wealth = np.exp(self.logs)
        factors = self._factors(terms.rates)
        option = np.zeros(len(wealth))
        logs = np.full(len(terms.steps), np.nan)
        for step in reversed(range(len(logs))):
            regime = int(terms.regimes[step])
            if regime == ALWAYS:
                option = np.zeros(len(wealth))
                continue
            gain = (
                option / terms.steps[step] + terms.per_wealth[step] * wealth + terms.constant[step]
            )
            towards, away = _towards_and_away(factors, regime)
            worth = away.mean(step, gain)
            if regime != NEVER:
                logs[step], worth = self._positive_part(worth, step, towards.sharpening[step])
            option = towards.mean(step, worth) / terms.rates[step]
            if regime == NEVER and min(terms.per_wealth[step], terms.constant[step]) < 0:
                self._refuse_a_band(option, step)
        return float(option[self.origin]), Boundary(terms.regimes, logs)

    def _positive_part(self, worth: Array, step: int, sharpening: float) -> tuple[float, Array]:
        """Where the worth of waiting is zero, and its greater with zero.

        Beyond the grid, the zero is where the asymptotes cross.
        """
        waits = worth > 0
        positive = np.maximum(worth, 0)
        after = int((waits != waits[0]).argmax())
        if not 2 <= after < len(worth) - 1:
            rich, poor = self.terms.asymptotes
            guess = math.log(-poor[step] / rich[step])
            is_high = waits[2] == (self.terms.regimes[step] == ABOVE)
            if is_high:
                return max(guess, self.logs[-2]), positive
            return min(guess, self.logs[1]), positive
        first, near, far, last = worth[after - 2 : after + 2].tolist()
        share = near / (near - far)
        for _ in range(3):  # To the zero of the cubic through four nodes.
            bend = (2 - share) * (first - 2 * near + far) + (1 + share) * (near - 2 * far + last)
            share = min(max((near - share * (1 - share) * bend / 6) / (near - far), 0), 1)
        # A straight line across the kink adds area, which sharpening removes only on average.
        excess = (share * (1 - share) / 2 - sharpening) * abs(near - far)
        positive[after - 1] -= (1 - share) * excess
        positive[after] -= share * excess
        return float(self.logs[after - 1] + self.spacing * share), positive

    def _refuse_a_band(self, option: Array, step: int) -> None:
        if (option < -1e-7 * np.maximum(np.exp(self.logs), 1)).any():
            age = self.problem.annuitant.age + self.terms.times[step]
            raise InputError(
                f"near age {age:.0f} it is best to buy only inside a band of wealth (a "
                "purchase band), "
                "which this solver does not cover; that can happen when f·(ρ + μ) − f′ "
                "changes sign",
                "Let the money's worth rise more slowly, or raise discount_rate",
                "annuitize.moneys_worth",
            )

    def _waiting(self, regime: int, boundary: float) -> Array:
        """The share of each cell that is on the waiting side."""
        side = 1 if regime == ABOVE else -1
        return np.asarray((0.5 + side * (boundary - self.logs) / self.spacing).clip(0, 1))

    def bought(self, boundary: Boundary) -> Array:
        """The chance of buying in each step, death aside, by carrying the density forwards."""
        factors = self._factors(1 / self.terms.steps)
        masses: Array = np.zeros(len(self.logs))
        masses[self.origin] = 1
        chances = np.zeros(len(boundary.logs))
        for step, (regime, log) in enumerate(
            zip(boundary.regimes.tolist(), boundary.logs.tolist(), strict=True)
        ):
            if regime == ALWAYS:
                chances[step] = 1 - chances.sum()
                break
            towards, away = _towards_and_away(factors, regime)
            masses = towards.move(step, masses)
            if regime != NEVER:
                shares = self._waiting(regime, log)
                waiting = masses * shares
                for cell in np.flatnonzero((shares[1:-1] > 0) & (shares[1:-1] < 1)) + 1:
                    # The density slopes across the cell that the boundary cuts.
                    slope = (masses[cell + 1] - masses[cell - 1]) / (2 if regime == ABOVE else -2)
                    waiting[cell] -= slope * shares[cell] * (1 - shares[cell]) / 2
                chances[step] = (masses - waiting).sum()
                masses = waiting
            masses = away.move(step, masses)
        return chances

    def gaver_stehfest(self, boundary: Boundary, years: float) -> float:
        """P(τ ≤ years) by the published inversion, which smears the forced purchase."""
        total = 0.0
        half = _STEHFEST_TERMS // 2
        for j in range(1, _STEHFEST_TERMS + 1):
            weight = sum(
                k**half
                * math.factorial(2 * k)
                / math.prod(map(math.factorial, (half - k, k, k - 1, j - k, 2 * k - j)))
                for k in range((j + 1) // 2, min(j, half) + 1)
            )
            total += (
                (-1) ** (j + half)
                * weight
                / j
                * self._discounted_purchase(boundary, j * math.log(2) / years)
            )
        return total

    def _discounted_purchase(self, boundary: Boundary, rate: float) -> float:
        rates = 1 / self.terms.steps + rate
        factors = self._factors(rates)
        later = np.ones(len(self.logs))
        for step in reversed(range(len(rates))):
            regime = int(boundary.regimes[step])
            towards, away = _towards_and_away(factors, regime)
            change = away.mean(step, later / self.terms.steps[step] - rates[step])
            if regime == ALWAYS:
                change[:] = 0
            elif regime != NEVER:
                change *= self._waiting(regime, boundary.logs[step])
            later = 1 + towards.mean(step, change) / rates[step]
        return float(later[self.origin])
