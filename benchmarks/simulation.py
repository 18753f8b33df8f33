"""The simulation's inner loop, and its memory. The figures are made up."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pensionopt.engines.core._case import Case
from pensionopt.engines.rules._step import Setup
from pensionopt.engines.simulation._draws import Draws
from pensionopt.engines.simulation._engine import thread_count
from pensionopt.engines.simulation._years import project
from pensionopt.models import Horizon, IidReturns, Plan, Simulation, SpreadPolicy
from pensionopt.models.plan import figures_of

from .process import run_study
from .timing import Finding, agree, faster, timed

PLAN = Plan(liability=100, assets=75, payroll=25, benefits=7, valuation_rate=0.06)
POLICY = SpreadPolicy(method="losses", spread_period=20, smoothing_years=5, corridor=0.2, floor=0)
PATHS, YEARS = 24 * 4096, 50
RULES = '{method="losses", spread_period=20, smoothing_years=5, corridor=0.2, floor=0}'


def numpy_loop(growth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Vectorised over paths, with rings of past gains and layers so that nothing is shifted."""
    years, paths = growth.shape
    cost, annuities = (
        float(figures_of(PLAN).basis().normal_cost),
        np.cumsum(1.06 ** -np.arange(20))[::-1],
    )
    left, unrecognised = annuities / annuities[0], np.array([0.8, 0.6, 0.4, 0.2])
    funds, paid = np.empty((2, years + 1, paths))
    gains, layers = np.zeros((4, paths)), np.zeros((20, paths))
    funds[0] = 75
    for year, fund in enumerate(funds):
        smoothed = fund - unrecognised[(year - np.arange(4)) % 4] @ gains
        deficit = 100 - np.clip(smoothed, 0.8 * fund, 1.2 * fund)
        layers[year % 20] = 0
        layers[year % 20] = deficit - left[(year - np.arange(20)) % 20] @ layers
        paid[year] = np.maximum(np.maximum(cost + layers.sum(axis=0) / annuities[0], 0), 7 - fund)
        if year < years:
            invested = fund + paid[year] - 7
            funds[year + 1] = invested * growth[year]
            gains[(year + 1) % 4] = funds[year + 1] - invested * 1.06
    return funds, paid


class Grown:
    """A year's market in which the mix's return is known already, as the numpy loop's is."""

    short_rate = None

    def __init__(self, grown: np.ndarray, **factors: np.ndarray) -> None:
        self.grown, self.factors = grown, factors

    def growth(self, weights: np.ndarray, out: np.ndarray) -> np.ndarray:
        return self.grown


def inner_loop() -> Iterator[Finding]:
    growth = np.exp(np.random.default_rng(0).normal(0.05, 0.12, (YEARS, PATHS)))
    case = Case(PLAN, IidReturns(mean=0.06, sd=0.12), POLICY)
    setup = Setup.of(case, {}, YEARS)
    spans = Draws(case, Horizon(years=YEARS), Simulation(paths=PATHS), 0, None).blocks(
        thread_count()
    )
    blocks = [growth[:, span.start : span.stop].copy() for span in spans]

    def last_year(block: np.ndarray) -> np.ndarray:
        paths = project(setup, map(Grown, [*block, block[-1]]), block.shape[1])
        return np.array([paths.fund[-1], paths.contribution[-1]])

    with ThreadPoolExecutor(thread_count()) as pool:  # Block by block, as the simulator does.
        our_time, found = timed(lambda: np.hstack(list(pool.map(last_year, blocks))), 7)
    alone, _ = timed(lambda: list(map(last_year, blocks)), 7)
    their_time, (funds, paid) = timed(lambda: numpy_loop(growth), 7)
    agree(
        np.allclose(found, [funds[-1], paid[-1]], rtol=1e-9, atol=1e-9), "the last year's figures"
    )
    detail = f"On one thread, {their_time / alone:.1f} times."
    yield faster(
        "Simulation's inner loop, beside a numpy loop over years", our_time, their_time, 8, detail
    )


def memory() -> Iterator[Finding]:
    metrics = 'metrics=["prob_funded_below(0.4)", "cvar_deficit(0.95)", "quantile_fund(0.05)"]'
    ran = run_study(
        "thesis-simulation-check", "simulation.paths=1000000", f"policy={RULES}", metrics
    )
    figure = f"{ran.peak_bytes / 1e6:,.0f} MB"
    yield Finding(
        "A million paths of 100 years",
        figure,
        "at most 1 GB",
        ran.peak_bytes <= 1e9,
        f"{ran.seconds:.1f} s.",
    )
