"""How each type of answer is shown. The modules of `answers` register a view for each."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...studies import StudyResult
from ..prose import Summary, joined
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
    folder = importlib.import_module("..answers", __package__)
    for module in pkgutil.iter_modules(folder.__path__, f"{folder.__name__}."):
        importlib.import_module(module.name)
    return _VIEWS


def _with_views(result: StudyResult) -> list[tuple[Any, View]]:
    return [(part, _all_views()[type(part)]) for part in (result.answer, *result._parts.values())]


def summary_of(result: StudyResult) -> Summary:
    parts = [view.summary(part, result) for part, view in _with_views(result)]
    if money := result.study.get("money"):
        parts.append(Summary([f"Amounts are in {money}."]))
    return joined(parts)


def figures_of(result: StudyResult) -> list[ReportFigure]:
    """The figures of the answer, then those of what the study adds to it."""
    return [figure for part, view in _with_views(result) for figure in view.figures(part, result)]
