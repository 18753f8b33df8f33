"""How time and memory grow at ten times the size. The figures are made up."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pensionopt.studies import run_study

from .timing import Finding, agree, timed, within


def write_staff(path: Path, copies: int) -> None:
    rng = np.random.default_rng(0)
    ages = rng.uniform(22, 59, 10_000)
    columns = np.column_stack([ages, rng.uniform(0, ages - 21), rng.uniform(2e4, 9e4, len(ages))])
    np.savetxt(
        path, np.tile(columns, (copies, 1)), "%.2f", ",", header="age,service,salary", comments=""
    )


def members() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:

        def value(copies: int) -> tuple[float, float]:
            path = Path(folder, "staff.csv")
            write_staff(path, copies)
            changes = {"plan.members": str(path), "plan.assets": None}
            return timed(lambda: run_study("staff-list", changes).answer.plan.liability)

        (few, small), (many, large) = value(1), value(10)
    agree(abs(large / small - 10) < 1e-9, "ten copies of a list have ten times its liability")
    yield within("Reading and valuing 100,000 members, beside 10,000", many, few, 12)
