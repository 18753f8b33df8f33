"""A study that is open on the page. It answers whatever the controls say."""

import os
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..engines.core import Case, Progress, silent
from ..models import InputError
from ..models.values import read_share
from ..optim import Frontier, Result, RobustResult
from ..optim.answers import chosen_in, for_json
from ..studies import StudyResult
from ..studies.assembly import FundingStudy, is_annuity_study
from ..studies.file import Document
from ..studies.resolve import Inputs
from ..studies.running import answer_study, load
from ..studies.workers import Sharing
from .controls import (
    ADDED_STRESS,
    EVERY_STRESS,
    RANGES,
    Control,
    changed,
    controls_of,
    value_at,
    with_expected_return,
    with_nothing_to_search,
    with_standard_stresses,
    with_true_discount_rate,
    without,
)

MOST_PATHS = 5000
Texts = tuple[str, ...]
"""What each control says, in order. A searched value that is left empty is solved for."""
_ROUNDING = 5e-4
"""A box shows four figures, so a value at the end of its range may seem to pass it."""
_TOO_SLOW = ("sensitivity", "uncertainty", "any_rule", "region")
_REFUSED = {
    "sweep": "Remove [sweep]; the page's controls move the same values",
    "recover": "Use pensionopt run, with --set to change a value",
}


class BadValuesError(Exception):
    def __init__(self, messages: Mapping[int, str]) -> None:
        self.messages = messages
        """By the place of the control."""


@dataclass(frozen=True)
class Answer:
    texts: Texts
    study: Document
    """It runs to this result from any folder."""
    result: StudyResult

    @property
    def policy(self) -> Result | None:
        """None for a frontier."""
        found = self.result.answer
        if isinstance(found, RobustResult):
            return found.worst
        return found if isinstance(found, Result) else None


class Session:
    def __init__(self, source: str | os.PathLike[str]) -> None:
        document, folder = load(source)
        _refuse_what_cannot_be_explored(document)
        self._inputs = Inputs(folder)
        whole = FundingStudy(document, self._inputs)
        self.left_out = [name for name in _TOO_SLOW if name in document]
        resolved = for_json(self._inputs.with_full_paths(whole.resolved))
        self.study = without(resolved, *self.left_out)
        self.title: str = whole.title or os.fspath(source)
        controls = with_expected_return(controls_of(self.study))
        controls = with_standard_stresses(controls, self.study, whole.engine.case.plan)
        self.controls, self.about_the_rate = with_true_discount_rate(
            controls, self.study, self.inputs
        )
        self.case: Case = whole.engine.case
        self.is_simulated = whole.engine.simulation is not None
        self._paths = whole.engine.draws.paths if self.is_simulated else 0  # type: ignore[attr-defined]
        self.answering = threading.Lock()
        """Held while a control waits for its answer. Other work gives way to it."""
        self._exact: dict[tuple[int, str], Any] = {}
        self._searched: dict[Texts, tuple[Texts, Answer]] = {}
        self._remembered = lru_cache(maxsize=64)(self._answer)
        self.opening = self._opening()

    @property
    def searches(self) -> bool:
        return bool(self.case.open_values)

    def inputs(self) -> Inputs:
        return self._inputs.for_a_changed_study()

    def answer(self, given: Sequence[object]) -> Answer:
        """Every simulated answer is on the same paths, so that any two can be compared."""
        texts = self.texts_of(given)
        with self.answering:
            return self._remembered(texts)

    def texts_of(self, given: Sequence[object]) -> Texts:
        """What a browser sent, once every part of it is seen to be a value of its control."""
        texts = ["" if text is None else text for text in given]
        messages = {}
        for place, (control, text) in enumerate(zip(self.controls, texts, strict=True)):
            try:
                if text != "" or not control.is_searched or self.is_simulated:
                    control.read(text)
            except InputError as error:
                messages[place] = in_words(error)
        if messages:
            raise BadValuesError(messages)
        return tuple(map(str, texts))

    def changes(self, texts: Texts) -> list[tuple[Control, Any]]:
        return [
            (control, self._exact.get((place, text), control.read(text)))
            for place, (control, text) in enumerate(zip(self.controls, texts, strict=True))
            if text != control.text(control.value)
        ]

    def study_at(self, texts: Texts) -> Document:
        study = changed(self.study, self.changes(texts))
        pairs = zip(self.controls, texts, strict=True)
        if any(control.is_searched and not text for control, text in pairs):
            if "frontier" in study:  # It has no one policy to follow until a point is chosen.
                study.pop("stress", None)
            return study
        if self._paths > MOST_PATHS:
            study["simulation"]["paths"] = MOST_PATHS
        return with_nothing_to_search(study)

    def released(self, texts: Texts) -> Texts:
        """With every searched value left to the search."""
        pairs = zip(self.controls, texts, strict=True)
        return tuple("" if control.is_searched else text for control, text in pairs)

    def with_every_stress(self, texts: Texts) -> Texts:
        """Return the texts with all the standard stresses added."""
        pairs = zip(self.controls, texts, strict=True)
        return tuple(EVERY_STRESS if one.path == ADDED_STRESS else text for one, text in pairs)

    def holding(self, texts: Texts, policy: Result) -> Texts:
        """With a policy's values in the controls. They are shown rounded, and held exactly."""
        chosen = {Case.key_of(name): one for name, one in chosen_in(policy, self.case).items()}
        held = list(texts)
        for place, control in enumerate(self.controls):
            if control.is_searched and not texts[place]:
                value = for_json(chosen[".".join(map(str, control.path))])
                held[place] = text = control.text(value)
                if not control.choices:
                    self._exact[place, text] = round(value) if control.is_whole else value
        return tuple(held)

    def search(self, texts: Texts, progress: Progress) -> Texts:
        """Search the study's ranges on all its paths, and give the controls of the policy found."""
        texts = self.released(texts)
        found = self._answer(texts, progress)
        policy, answer = found.policy, found.result.answer
        if isinstance(answer, Frontier):
            policy = answer.rows[len(answer.rows) // 2] if answer.rows else answer.nearest
        assert policy
        held = self.holding(texts, policy)
        self._searched[texts] = held, found
        return held

    def searched(self, texts: Texts) -> tuple[Texts, Answer] | None:
        """The controls and the answer that a search gave for this case, whatever its policy."""
        return self._searched.get(self.released(texts))

    def beyond_ranges(self, answer: Answer) -> dict[int, str]:
        """A remark on each value that is held outside its range, by the place of its control."""
        places = {control.path: place for place, control in enumerate(self.controls)}
        remarks = {}
        for place, end in enumerate(self.controls):
            if end.group != RANGES:
                continue
            held = places.get(end.path[:-1])
            if held is None:  # The last asset has no control, and takes the rest.
                values = answer.policy.policy_values if answer.policy else {}
                value = values.get(".".join(map(str, end.path[1:-1])))
            elif answer.texts[held]:
                value = self.controls[held].read(answer.texts[held])
            else:
                continue
            if value is None:
                continue
            bound, is_most = end.read(answer.texts[place]), end.path[-1] == "max"
            excess = value - bound if is_most else bound - value
            if excess > _ROUNDING * abs(bound) + 1e-9:
                remarks[place if held is None else held] = (
                    f"{end.label.rpartition(',')[0]} is {end.text(value)}{end.unit}, and the study "
                    f"allows at {'most' if is_most else 'least'} {end.text(bound)}{end.unit}."
                )
        return remarks

    def _answer(self, texts: Texts, progress: Progress = silent) -> Answer:
        study = self.study_at(texts)
        moved = [(control.key, value) for control, value in self.changes(texts)]
        result = answer_study(study, self.inputs(), moved, Sharing(None, None, None), progress)
        return Answer(texts, study, result)

    def _opening(self) -> Texts:
        """A simulated search waits for its button, so its controls start from today's policy."""
        texts = tuple(control.text(control.value) for control in self.controls)
        if not (self.is_simulated and self.searches):
            return self.answer(texts).texts
        for share in (0.5, 0):
            guess = [t or self._start(c, share) for c, t in zip(self.controls, texts, strict=True)]
            try:
                return self.answer(guess).texts
            except (InputError, BadValuesError):
                continue  # The middles of the ranges need not fit together.
        return self.search(texts, silent)

    def _start(self, control: Control, share: float) -> str:
        today = value_at(self.study, ("current", *control.path[1:]))
        if control.choices:
            return control.text(today) or next(iter(control.choices))
        if isinstance(today, int | float | str) and today != "rest":
            return control.text(read_share(today))
        low, high = control.ends or (0, 0)
        value = low + share * (high - low)
        return control.text(round(value) if control.is_whole else value)


def in_words(error: InputError) -> str:
    """For beside its control, where the key and the value can be seen."""
    text = str(InputError(error.problem, error.remedy))
    return text[0].upper() + text[1:]


def _refuse_what_cannot_be_explored(document: Document) -> None:
    if is_annuity_study(document):
        problem = "the page explores funding policies, and this study is of an annuity"
        raise InputError(problem, _REFUSED["recover"], "annuitize")
    for name, remedy in _REFUSED.items():
        if name in document:
            raise InputError("the page cannot explore a study with this table", remedy, name)
