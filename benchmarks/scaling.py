"""How time and memory grow at ten times the size. The figures are made up."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .process import Ran, quickest
from .surface import grid
from .timing import Finding, agree, within

_EVERY_OPTION = """
[plan]
valuation_rate = "6%"
valuation_date = 2024-12-31
members = "staff.csv"
[plan.scheme]
accrual = "2%"
retirement_age = 65
final_average_years = 5
payments_per_year = 12
vesting_years = 5
refund = { rate = "8%", interest = "2%" }
salary_growth_by_service = { 0 = "8%", 20 = "3%" }
withdrawal_by_service = { 0 = "15%", 20 = "2%" }
retirement_rates = { 55 = "5%", 65 = "25%", 72 = "100%" }
early_retirement_factors = { 55 = "50%" }
[mortality]
female = { makeham = { a = 0.0003, b = 0.00002, c = 1.1 } }
male = { makeham = { a = 0.0005, b = 0.00003, c = 1.1 } }
before_retirement = { makeham = { a = 0.0002, b = 0.00001, c = 1.1 } }
improvement = { rate = "1%", base_year = 2010 }
[returns]
model = "iid"
mean = "6%"
sd = "10%"
[policy]
spread_period = 15
[horizon]
years = 20
"""


def write_staff(path: Path, copies: int) -> None:
    """With dates, a status and a sex for each member."""
    rng, today = np.random.default_rng(0), np.datetime64("2024-12-31")
    rows = []
    for age in rng.uniform(22, 90, 10_000):
        born, hired = (today - int(365.25 * ago) for ago in (age, rng.uniform(0, age - 21)))
        sex, pay = rng.choice(["F", "M"]), f"{rng.uniform(2e4, 9e4):.2f}"
        if age < 62 and rng.random() < 0.9:
            rows.append(f"Active,{sex},{born},{hired},{pay},\n")
        else:
            rows.append(f"{'Deferred' if age < 62 else 'Retired'},{sex},{born},,,{pay}\n")
    header = "Status,Sex,Date of birth,Date of hire,Salary,Pension\n"
    path.write_text(header + "".join(rows) * copies, encoding="utf-8")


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
            write_staff(Path(folder, "staff.csv"), copies)
            Path(folder, "study.toml").write_text(_EVERY_OPTION, encoding="utf-8")
            return quickest(str(Path(folder, "study.toml")))

        few, many = value(1), value(10)
    ratio = _metric(many, "plan", "liability") / _metric(few, "plan", "liability")
    agree(abs(ratio - 10) < 1e-9, "ten copies of a list have ten times its liability")
    yield from _tenfold(
        "100,000 members with every option, beside 10,000", few, many, "the file", 10
    )
