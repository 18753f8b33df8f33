"""Many fixed policies, in the library and through the command line; and the time to start."""

import json
import sys
from collections.abc import Iterator

import numpy as np

from pensionopt.engines import exact_moments

from .model import PLAN, REFERENCE_RATE, RETURNS, TunedDoubleSum, plain_double_sum
from .process import COMMAND, quickest, run
from .timing import Finding, agree, faster, timed, within

_SAMPLE = 400
"""The double sum is timed on this many of the policies."""


def _beside_double_sums(
    work: str, ours: float, least: float, policies: np.ndarray, variances: np.ndarray, *sums: str
) -> Iterator[Finding]:
    """Rows hold k1, k2, p1 and p2; and our Var F and Var C."""
    every = len(policies) // _SAMPLE + 1
    sample = policies[::every].tolist()
    for name in sums:
        double_sum = plain_double_sum if name == "plain" else TunedDoubleSum()
        seconds, found = timed(lambda: [double_sum(*policy) for policy in sample])  # noqa: B023
        agree(np.allclose(found, variances[::every], rtol=1e-6, atol=0), "both variances")
        theirs = seconds / len(sample) * len(policies)
        yield faster(f"{work}, beside the {name} double sum", ours, theirs, least)


def policies() -> Iterator[Finding]:
    rng, count = np.random.default_rng(0), 100_000
    equity, bond, cash = rng.dirichlet([1, 1, 1], count).T
    factor, gain = rng.uniform(0.15, 0.95, count), rng.uniform(0, 500, count)

    def variances() -> np.ndarray:
        found = exact_moments(
            PLAN,
            RETURNS,
            spread_factor=factor,
            rate_gain=gain,
            reference_rate=REFERENCE_RATE,
            weights={"equity": equity, "bond": bond, "cash": cash},
        )
        return np.column_stack([found.var_fund, found.var_contribution])

    ours, found = timed(variances, 7)
    work = "100,000 three-asset policies, each with its own mix"
    yield from _beside_double_sums(
        work, ours, 1000, np.column_stack([factor, gain, equity, bond]), found, "plain", "tuned"
    )


def grid(factors: int) -> list[str]:
    """Settings for a sweep of 200 rate gains at each of these many spread factors."""
    return [
        f"sweep.policy.spread_factor={{min=0.15, max=0.95, count={factors}}}",
        "sweep.policy.rate_gain={min=0, max=500, count=200}",
    ]


def sweep() -> Iterator[Finding]:
    ran = quickest("fixed-policy", *grid(2000), repeats=3)
    rows = json.loads(ran.output)["rows"]
    cells = np.array([[*row["at"].values(), 0.4, 0.3] for row in rows])
    found = [[row["metrics"][name] for name in ("var_fund", "var_contribution")] for row in rows]
    work = "A 400,000-cell sweep with `--json`, the whole process"
    yield from _beside_double_sums(work, ran.seconds, 50, cells, np.array(found), "tuned")


def start() -> Iterator[Finding]:
    command, bare = (
        [*COMMAND, "run", "fixed-policy"],
        [sys.executable, "-c", "import scipy.optimize"],
    )
    ours, theirs = np.min([(run(command).seconds, run(bare).seconds) for _ in range(7)], axis=0)
    variance = plain_double_sum(0.16, 240, 0.4, 0.3)[1]
    agree(f"{variance:.1f}".encode() in run(command).output, "the variance of contributions")
    yield within(
        "`pensionopt run` of one fixed policy, beside importing `scipy.optimize`", ours, theirs, 2
    )
