"""How time and memory grow at ten times the size. The figures are made up."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .process import Ran, quickest
from .surface import grid
from .timing import Finding, agree, within


def write_staff(path: Path, copies: int) -> None:
    rng = np.random.default_rng(0)
    ages = rng.uniform(22, 59, 10_000)
    columns = np.column_stack([ages, rng.uniform(0, ages - 21), rng.uniform(2e4, 9e4, len(ages))])
    np.savetxt(
        path, np.tile(columns, (copies, 1)), "%.2f", ",", header="age,service,salary", comments=""
    )


def _tenfold(work: str, few: Ran, many: Ran, grows_with: str, growth: float) -> Iterator[Finding]:
    yield within(f"{work}: time", many.seconds, few.seconds, 12)
    ratio = many.peak_bytes / few.peak_bytes
    yield Finding(
        f"{work}: peak memory",
        f"{ratio:.2f} times as much",
        f"at most {growth:.2f}, as {grows_with}",
        ratio <= growth,
        f"{many.peak_bytes / 1e6:,.0f} MB against {few.peak_bytes / 1e6:,.0f} MB.",
    )


def _metric(ran: Ran, table: str, name: str) -> float:
    return json.loads(ran.output)[table][name]


def cells() -> Iterator[Finding]:
    few, many = (quickest("fixed-policy", *grid(count)) for count in (200, 2000))
    agree([ran.output.count(b'"at"') for ran in (few, many)] == [40_000, 400_000], "the rows")
    growth = len(many.output) / len(few.output)
    yield from _tenfold("400,000 cells, beside 40,000", few, many, "the output", growth)


def paths() -> Iterator[Finding]:
    few, many = (
        quickest("thesis-simulation-check", f"simulation.paths={count}") for count in (10**5, 10**6)
    )
    gap = abs(_metric(few, "metrics", "mean_fund") - _metric(many, "metrics", "mean_fund"))
    agree(gap < 4 * _metric(few, "standard_errors", "mean_fund"), "the mean fund")
    yield from _tenfold("A million paths, beside 100,000", few, many, "the paths", 10)


def members() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:

        def value(copies: int) -> Ran:
            path = Path(folder, "staff.csv")
            write_staff(path, copies)
            return quickest("staff-list", f"plan.members={path}", "plan.assets=")

        few, many = value(1), value(10)
    ratio = _metric(many, "plan", "liability") / _metric(few, "plan", "liability")
    agree(abs(ratio - 10) < 1e-9, "ten copies of a list have ten times its liability")
    yield from _tenfold("100,000 members, beside 10,000", few, many, "the file", 10)
