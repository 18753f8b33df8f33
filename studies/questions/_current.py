"""[current] and [policies]: fixed policies beside the answer, on the same paths.

A frontier judges today's policy as part of its own answer.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...engines.core import Engine, Work
from ...engines.simulation import follow_path
from ...models import InputError, StressPath
from ...models.policy import RULE_KEYS
from ...models.values import Array, Caution, code_of, reworded
from ...optim import Comparison, Result
from ...optim.analyses import answer_one, paths_for
from ...optim.answers import (
    Alternatives,
    Record,
    coded_warnings,
    compare_with_optimum,
    restored_comparison,
)
from ..assembly import Addition, Findings, FundingStudy, with_cautions, with_part
from ..cases import todays_policy
from ..file import Table, split_key
from ..restoring import StoredModels
from ._stress import asked_paths, is_measured, unmeasured_result

_RULES = {*RULE_KEYS, "rules"} - {"glide_path"}
_FOLLOWED = ("assets", "actuarial_assets", "amortization", "contribution", "employer_contribution")
_PATHS_COMPARED, _YEARS_COMPARED = 1000, 30


def check_beside_a_search(name: str, study: FundingStudy) -> None:
    if not study.request.costs:
        remedy = "Add [frontier], or [optimize] with minimize"
        raise InputError("this goes with a search", remedy, name)


def judged(
    engine: Engine, study: FundingStudy, found: Findings, work: Work, in_full: bool
) -> Comparison:
    """Put the study's question to another fixed policy, and set that beside the answer."""
    if not is_measured(engine):
        return Comparison(unmeasured_result(engine, study.tables.returns is not None), None)
    result = answer_one(engine, replace(study.request, with_years=in_full), work)
    return compare_with_optimum(result, study.question.headline(found.answer))


class Current(Addition):
    name = "current"
    table_type = Table
    description = "today's policy, to set beside the answer. Give each value that [policy] searches"
    place = 10
    apart_from: ClassVar = {"recover": "a recovery plan is a schedule, with no policy to compare"}

    def __init__(self, table: Table, study: FundingStudy) -> None:
        assert study.today
        self._study, self._today = study, study.today

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        if keys := _inherited_rules(self._study, self._today):
            text = (
                f"[current] takes {', '.join(keys)} from [policy], and that changes the answer "
                "for today's policy. Write today's value of each in [current], or add "
                "inherit = false there to take nothing from [policy]."
            )
            found = with_cautions(found, Caution("inherited", text))
        if self._study.request.pair:
            return found
        return with_part(found, self.name, judged(self._today, self._study, found, work, in_full))

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Comparison:
        return restored_comparison(record, models.today(), models)


class Policies(Addition):
    name = "policies"
    table_type = dict[str, Table]
    description = (
        "up to 12 fixed policies to set beside the answer, each as [policies.NAME] with the keys "
        "of [policy]"
    )
    place = 10
    apart_from: ClassVar = {"recover": "a recovery plan is a schedule, with no policy to compare"}

    def __init__(self, table: Mapping[str, Table], study: FundingStudy) -> None:
        self._study, self._engines = study, study.alternatives

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        each = Alternatives()
        for name, engine in self._engines.items():
            each[name] = judged(engine, self._study, found, work, in_full)
        found = with_cautions(found, *_not_yet_said(each.results, found))
        return with_part(found, self.name, each)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Alternatives:
        own = models.alternatives()
        return Alternatives({n: restored_comparison(r, own[n], models) for n, r in record.items()})


def _not_yet_said(results: Mapping[str, Result], found: Findings) -> Iterator[str]:
    """Give one warning of each kind that these policies have, and the answer has not."""
    said = {"constraint-missed", *map(code_of, coded_warnings(found))}
    by_code: dict[str, dict[str, str]] = {}
    for name, result in results.items():
        for text in coded_warnings(result):
            if code_of(text) not in said:
                by_code.setdefault(code_of(text), {}).setdefault(f'"{name}"', text)
    for texts in by_code.values():
        first, *others = texts
        likewise = f" (and likewise {', '.join(others)})" if others else ""
        yield reworded(texts[first], f"Under {first}{likewise}: {texts[first]}")


def _inherited_rules(study: FundingStudy, today: Engine) -> list[str]:
    """The rule keys that [current] takes from [policy], and without which its answer differs."""
    stated = {split_key(key)[0] for key in study.asked["current"]}
    policy = todays_policy(study.resolved).applied_to(study.resolved)["policy"]
    taken = [key for key in policy if key in _RULES and key not in stated]
    if not taken:
        return []
    figures, rounding = _figures(study, today), 1e-12 * today.case.plan.liability
    # Idle keys stay out, or two that say the same thing would each hide the other.
    named, idle = [], set[str]()
    for key in taken:
        other = _today_without(study, idle | {key}, taken)
        if other is None:
            continue
        if np.allclose(_figures(study, other), figures, 1e-9, rounding, equal_nan=True):
            idle.add(key)
        else:
            named.append(key)
    return named


def _today_without(study: FundingStudy, keys: set[str], taken: Collection[str]) -> Engine | None:
    """Return today's engine without these keys and any taken ones that need them, if it can be."""
    try:
        return study.engine_under(todays_policy(study.resolved, without=keys))
    except InputError as error:
        dependent = error.key.removeprefix("current.")
        if dependent in taken and dependent not in keys:
            return _today_without(study, keys | {dependent}, taken)
        return None


def _figures(study: FundingStudy, today: Engine) -> Array:
    """In each scenario: the bases kept, the baseline's and stress paths' ledgers, and metrics."""
    asked = asked_paths(study)[0]
    figures: list[float] = []
    for engine in today.scenarios.values() or [today]:
        years = int(min(_YEARS_COMPARED, engine.case.figures.last_year()))
        if engine.horizon:
            years = engine.horizon.years
        figures.append(len(engine.case.bases))  # The answer lists their schedules.
        for path in (StressPath(), *paths_for(asked, engine.case, years).values()):
            ledger = follow_path(engine.case, path, years)
            figures += [row[name] for row in ledger for name in _FOLLOWED]
        if is_measured(engine):
            metrics = study.request.measured
            outcome = engine.on_searched_paths(_PATHS_COMPARED).evaluate({}, metrics)
            figures += [outcome[metric.name] for metric in metrics]
    return np.array(figures, dtype=float)
