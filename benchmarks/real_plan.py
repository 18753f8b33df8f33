"""What a real plan's existing bases add to the time of a simulation."""

from collections.abc import Iterator

from pensionopt.models import Horizon, Plan, Simulation
from pensionopt.optim import Result, evaluate
from pensionopt.studies import run_study

from .timing import Finding, agree, timed, within


def bases() -> Iterator[Finding]:
    today = run_study("florida-2022").current.current
    agree(len(today.plan.bases) == 35, "the number of bases")

    def simulate(plan: Plan) -> Result:
        how = {"horizon": Horizon(years=30), "simulation": Simulation(paths=100_000)}
        return evaluate(plan, today.returns, today.policy, **how)

    with_bases, _ = timed(lambda: simulate(today.plan), 5)
    without, _ = timed(lambda: simulate(today.plan.replace(bases=())), 5)
    work = "100,000 paths of Florida with its 35 bases, beside the same with none"
    yield within(work, with_bases, without, 1.5)
