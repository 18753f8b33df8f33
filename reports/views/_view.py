"""How each type of answer is shown. The modules of `sections` register a view for each."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ...optim import Result
from ...optim.analyses import Headline, headline_of, leading_results
from ...optim.answers import coded_warnings
from ...studies import StudyResult
from ...studies.assembly import parts_of, with_part
from ...studies.cases import lacks_own_policy
from ..prose import OTHER_FIGURES, Summary, Units, joined, warning_in_words, with_no_proposal
from ._figures import ReportFigure


@dataclass(frozen=True)
class View:
    """Both functions take the answer, or the part that was added to it, and the whole result."""

    summary: Callable[[Any, StudyResult], Summary]
    figures: Callable[[Any, StudyResult], Iterable[ReportFigure]] = lambda part, result: ()


_VIEWS: dict[type, View] = {}


def register(kind: type, view: View) -> None:
    _VIEWS[kind] = view


@cache
def _all_views() -> dict[type, View]:
    folder = importlib.import_module("..sections", __package__)
    for module in pkgutil.iter_modules(folder.__path__, f"{folder.__name__}."):
        importlib.import_module(module.name)
    return _VIEWS


def _with_views(result: StudyResult) -> list[tuple[Any, View]]:
    return [
        (part, _all_views()[type(part)]) for part in (result.answer, *parts_of(result).values())
    ]


def money_of(result: StudyResult) -> str:
    return str(result.study.get("money", "")).strip()


def proposes(result: StudyResult) -> bool:
    """Whether the answer is a policy of its own, and not today's or one of [policies] again."""
    return not lacks_own_policy(result.study)


def main_result(result: StudyResult) -> Result | None:
    """The one policy that stands for the answer, if there is one."""
    return next(reversed(leading_results(result.answer, None).values()), None)


def units_of(result: StudyResult) -> Units:
    main = main_result(result)
    return Units.of(main, money_of(result)) if main else Units(money_of(result))


def headline_in(result: StudyResult) -> Headline | None:
    """Return the leading figures. Release 0.1 stored none, so they are then read afresh."""
    stored = parts_of(result).get("headline")
    return stored if isinstance(stored, Headline) else headline_of(result.answer, result.current)


def summary_of(result: StudyResult) -> Summary:
    if headline := headline_in(result):
        result = with_part(result, "headline", headline)
    first, *added = (view.summary(part, result) for part, view in _with_views(result))
    if not proposes(result) and (result.current or result.policies):
        first = with_no_proposal(first, list(result.policies), result.current is not None)
    summary = joined([first, *added])
    tables = list(summary.tables)
    if result.study.get("metrics"):  # What was asked for by name is no detail.
        tables = [replace(t, is_detail=False) if t.heading == OTHER_FIGURES else t for t in tables]
    tables = sorted(tables, key=lambda table: (not table.leads, table.is_detail))
    if money := money_of(result):
        tables = [
            replace(table, heading=f"{table.heading} ({money})") if table.has_amounts else table
            for table in tables
        ]
    return replace(summary, tables=tables)


def warnings_of(result: StudyResult) -> list[str]:
    """As a reader should see them, with each constraint in words."""
    main = main_result(result)
    if main is None:
        return list(coded_warnings(result))
    return [warning_in_words(warning, main, money_of(result)) for warning in coded_warnings(result)]


def figures_of(result: StudyResult) -> list[ReportFigure]:
    """The figures of the answer, then those of what the study adds to it."""
    return [figure for part, view in _with_views(result) for figure in view.figures(part, result)]
