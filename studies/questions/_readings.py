"""How [sensitivity] reads the answer of each kind of study."""

import math
from typing import Any

import numpy as np

from ...engines import Outcome
from ...engines.core import workings
from ...models import InputError, Range
from ...models.economy import SampledReturns
from ...models.values import Caution
from ...objectives import Objective, var_contribution
from ...objectives.metrics import metrics_read
from ...objectives.sums import entry, parts
from ...optim.analyses import Reading
from ...optim.answers import is_unstable
from ...optim.problems import in_scenario, worst_branch, worst_of
from ..assembly import AnnuityStudy, Answer, FundingStudy, Study

NO_OPTIMUM = Caution(
    "no-optimum-to-move", "There is no optimum, so how it moves with the inputs was not measured."
)
_GROUPS = 100


class FundingReader:
    def __init__(self, study: FundingStudy) -> None:
        self._study = study
        goal, named = study.request.goal, study.expressions.get("sensitivity", ())
        self.watched = goal[1] if goal else var_contribution
        if named:
            (self.watched,) = named
        self.worst = math.inf
        """Where a sample with no answer ranks."""
        if goal and goal[0] == "maximize" and not named:
            self.worst = -math.inf
        # A simulated chance moves in jumps of one path, which a tiny step would fall between.
        self.slope_step = 0.02 if study.engine.simulation else 1e-4
        self.size = _size_of(self.watched, study.engine.case.plan.liability)

    def reoptimizes(self, asked: bool | None) -> bool:
        if asked and not self._study.question.searches:
            remedy = "Remove it, or add [optimize] and a range to search"
            raise InputError("there is nothing to optimise", remedy, "sensitivity.reoptimize", True)
        return self._study.question.searches and asked is not False

    def stuck(self) -> tuple[str, ...]:
        """Keys that cannot move alone."""
        policy = self._study.engine.case.policy
        if policy.glide_path:
            has_rest = "rest" in policy.glide_path["weights"].values()
            return () if has_rest else ("policy.glide_path.weights.",)
        weights = (policy.weights or {}).values()
        has_slack = any(isinstance(weight, str | Range) for weight in weights)
        return () if has_slack else ("policy.weights.",)

    def idle(self, reoptimize: bool) -> tuple[str, ...]:
        """Keys that are not moved unless they are named."""
        keys = ["returns.history."]
        if isinstance(self._study.engine.case.returns, SampledReturns):
            keys.append("returns.")
        plan = self._study.engine.case.plan
        if plan.deferred_gains is not None and plan.actuarial_assets is not None:
            keys += ["plan.assets", "plan.actuarial_assets"]  # Either alone would disagree.
        if not reoptimize:
            keys.append("constants.")
        return tuple(keys)

    def reading(self, held: Answer | None) -> Reading:
        """The watched value under the policy of an answer; with none, under the optimum."""
        answer = held or self._study.answer()
        if held is None and answer.status == "infeasible":
            return Reading(math.nan, "infeasible")
        engine, values = self._study.question.holding(answer)
        cost, watched = (self._study.request.costs or [self.watched])[0], self.watched
        outcome = engine.evaluate(values, metrics_read([watched, cost]))
        if engine.scenarios:
            has_worst = bool(self._study.request.costs)
            index = worst_branch(worst_of(engine, cost), outcome) if has_worst else 0
            watched = in_scenario(watched, index)
        status = "evaluated" if held else "optimal"
        status = "unstable" if is_unstable(outcome) else status
        value = float(watched.measure(outcome))
        if not engine.simulation:
            return Reading(value, status)
        return Reading(value, status, *_noise(watched, outcome))


def _size_of(watched: Objective, liability: float) -> float:
    """A surplus of 0 still carries the rounding of a fund as large as the liability."""
    in_money = [
        abs(factor) * liability
        for term, factor in parts(watched)[0].items()
        if term.metric and term.metric.metric.unit == "money"
    ]
    return max(in_money, default=0.0)


def _noise(watched: Objective, outcome: Outcome) -> tuple[list[float] | None, float]:
    """A simulated reading's ``errors`` and ``grain``."""
    terms = parts(watched)[0]
    if any(term.function for term in terms):
        return None, 0.0
    drawn = {
        term: factor for term, factor in terms.items() if term.name in workings(outcome).influences
    }
    if not drawn:
        return [], 0.0
    with np.errstate(all="ignore"):
        paths = np.sum(
            [f * workings(outcome).influences[term.name] for term, f in drawn.items()], axis=0
        )
        errors = [float(g.mean()) for g in np.array_split(paths, min(_GROUPS, len(paths)))]
    chances = [abs(f) for t, f in drawn.items() if t.metric and t.metric.metric.tail == "value"]
    return errors if np.isfinite(errors).all() else None, max(chances, default=0.0) / len(paths)


class AnnuityReader:
    slope_step = 2e-3  # Large beside the solver's own error.
    worst, size = math.inf, 0.0

    def __init__(self, study: AnnuityStudy) -> None:
        self._study = study
        (self.watched,) = study.expressions["sensitivity"] or [entry("value")]

    def reoptimizes(self, asked: bool | None) -> bool:
        if asked is False:
            problem = "the rule for buying is always found afresh"
            raise InputError(problem, "Remove it", "sensitivity.reoptimize", False)
        return True

    def stuck(self) -> tuple[str, ...]:
        return ()

    def idle(self, reoptimize: bool) -> tuple[str, ...]:
        return ("annuitize.step",)

    def reading(self, held: Any) -> Reading:
        value = float(self.watched.measure(Outcome((held or self._study.answer()).metrics)))
        return Reading(value, "invalid" if math.isnan(value) else "optimal")


def reader_of(study: Study) -> FundingReader | AnnuityReader:
    if isinstance(study, AnnuityStudy):
        return AnnuityReader(study)
    assert isinstance(study, FundingStudy)
    return FundingReader(study)
