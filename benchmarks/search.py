"""The simulated search on the reference problems, beside TPE and differential evolution."""

import json
import math
import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import optuna
from scipy import optimize

from pensionopt.engines.core._work import ALONE
from pensionopt.models import Simulation
from pensionopt.optim.solvers.simulated._optimum import SimulatedSearch
from pensionopt.optim.solvers.simulated._optuna import _distributions
from pensionopt.optim.solvers.simulated._trials import Trial
from pensionopt.studies import run_study
from pensionopt.studies.assembly._annuity import study_of
from pensionopt.studies.resolve._inputs import Inputs

from .timing import Finding, timed, within

PROBLEMS = json.loads((Path(__file__).parents[1] / "tests/reference/search.json").read_text())
SEEDS = range(int(os.environ.get("SEARCH_SEEDS", "2")))
Study = dict[str, Any]


def with_simulation(study: Study, **keys: Any) -> Study:
    return study | {"simulation": study["simulation"] | keys}


def judged(problem: Study, answer: Study) -> tuple[float, float]:
    """On 400,000 new paths: the share above the best known, and the worst miss in its errors."""
    if answer["status"] != "optimal":
        return math.inf, math.inf
    policy = answer["policy"]
    study = with_simulation(problem["study"], paths=400_000, seed=10**6) | {"policy": policy}
    gaps = [re.sub("[<>]=", "-", limit) for limit in study["optimize"]["subject_to"]]
    found, misses = run_study(study | {"metrics": gaps}).to_dict(), [-math.inf]
    for check, gap in zip(found["constraints"], gaps, strict=True):
        error = found["standard_errors"][gap]
        if not check["satisfied"]:
            misses.append(abs(check["value"] - check["limit"]) / error if error else math.inf)
    return found["objective"]["value"] / problem["best_known"] - 1, max(misses)


def by_rival(
    study: Study, rival: Callable[[SimulatedSearch, float, int], None], seconds: float
) -> Study:
    """The rival proposes policies to our simulator. Its answer is then chosen as ours is."""
    asked = study_of(with_simulation(study, sampler="optuna", trials=2), Inputs(Path()))
    search = SimulatedSearch(asked.engine, asked.request, ALONE)
    rival(search, seconds, study["simulation"]["seed"])
    search.engine = replace(search.engine, simulation=Simulation(**study["simulation"]))
    best = search.choice()
    return search.result(search.verdict(best)).to_dict() if best else {"status": "infeasible"}


def tpe(search: SimulatedSearch, seconds: float, seed: int) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    kinds, end = _distributions(search.space), time.perf_counter() + seconds
    while time.perf_counter() < end:
        proposal = study.ask(kinds)
        (trial,) = search._full.judge([search.space.chosen(proposal.params)])
        for index, missed in enumerate(trial.misses):
            proposal.set_constraint(str(index), missed)
        study.tell(proposal, min(trial.costs[0], 1e300))


def evolution(search: SimulatedSearch, seconds: float, seed: int) -> None:
    space, end = search.space, time.perf_counter() + seconds
    size = space.dimensions

    def trial_at(x: np.ndarray) -> Trial:
        options = tuple(round(pick) for pick in x[size:])
        return search._full.judge([space.policy_at(x[:size], options)])[0]

    optimize.differential_evolution(
        lambda x: trial_at(x).costs[0],
        [(-0.04, 1.04)] * size + [(0, len(options) - 1) for options in space.listed.values()],
        constraints=optimize.NonlinearConstraint(lambda x: trial_at(x).misses, -np.inf, 0),
        integrality=[False] * size + [True] * len(space.listed),
        popsize=6,  # With its default of 15, it would have time for only a few generations.
        tol=0,
        polish=False,
        rng=seed,
        callback=lambda *_, **__: time.perf_counter() > end,
    )


def search() -> Iterator[Finding]:
    rivals = {"TPE": tpe, "differential evolution": evolution}
    excess: dict[str, list[float]] = {name: [] for name in ("ours", *rivals)}
    for problem in PROBLEMS:
        for sampler in ("auto", "optuna"):  # Neither side is charged for imports or compiling.
            run_study(with_simulation(problem["study"], sampler=sampler, trials=16))
        times, sampled_times, verdicts = [], [], []
        for seed in SEEDS:
            study = with_simulation(problem["study"], seed=seed)
            seconds, answer = timed(lambda study=study: run_study(study).to_dict(), 1)
            sampled = with_simulation(study, sampler="optuna")
            sampled_times.append(timed(lambda sampled=sampled: run_study(sampled), 1)[0])
            times.append(seconds)
            verdicts.append(judged(problem, answer))
            excess["ours"].append(verdicts[-1][0])
            for name, rival in rivals.items():
                excess[name].append(judged(problem, by_rival(study, rival, seconds))[0])
        name = f"The search for {problem['name']}"
        allowed = 0.03 if problem["study"]["optimize"]["minimize"].startswith("sd_") else 0.02
        good = sum(above <= allowed and missed <= 2 for above, missed in verdicts)
        yield Finding(
            f"{name}, judged on 400,000 new paths",
            f"{good} of {len(SEEDS)} seeds within {allowed:.0%} and the limits",
            "19 in 20",
            good >= 0.95 * len(SEEDS),
            f"At worst, {max(verdicts)[0]:+.2%} beside the best known.",
        )
        yield within(f"{name}, beside 200 trials of TPE", fmean(times), fmean(sampled_times), 4)
    for name in rivals:
        # A run that finds nothing feasible counts as twice the best known.
        ours, theirs = (fmean(min(one, 1) for one in excess[side]) for side in ("ours", name))
        yield Finding(
            f"Those searches, beside {name} given the same time",
            f"{ours:+.2%} against {theirs:+.2%}",
            "lower",
            ours < theirs,
            "The mean objective beside the best known.",
        )
