"""The policies that are drawn around an answer, and its course over the years."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from ..engines.core import Work
from ..models import InputError
from ..optim import Frontier, Result
from ..optim.analyses import answer_one
from ..studies.assembly import FundingStudy
from ..studies.file import Document
from ._session import Answer, Session, Texts
from .controls import POLICY, Control, constraints_of, without

_POINTS, _STEPS, _YEARS_SHOWN = 15, 5, 30
_QUESTIONS = ("optimize", "frontier", "stress", "autocovariance", "metrics", "policies")
_RISK = re.compile(r"\b(var|sd|cv)_")


@dataclass(frozen=True)
class Point:
    policy: Result
    texts: Texts
    """The controls that hold it."""


@dataclass(frozen=True)
class Curves:
    lines: dict[str, list[Point]]
    caption: str


class Frontiers:
    """Frontiers and single policies, all measured on the same two axes."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.axes = _axes(session)
        self.point = lru_cache(maxsize=512)(self._point)
        self._traced: dict[Texts, Curves] = {}

    def curves(self, answer: Answer, check: Callable[[], None]) -> Curves:
        """``check`` is called often, and may raise to stop the work."""
        session = self._session
        if answer.policy and not answer.policy.metrics and answer.policy.status != "unstable":
            return Curves({}, "")  # It is only followed along stress paths.
        searched = session.searched(answer.texts)
        found = searched[1].result.answer if searched else None
        if isinstance(found, Frontier):
            free = session.released(answer.texts)
            points = []
            for row in found.rows:
                check()
                points.append(self.point(session.holding(free, row)))
            return Curves({"Efficient policies": points}, "These are the policies of the search.")
        if session.is_simulated or not session.searches:
            return self._varied(answer.texts, check)
        free = session.released(answer.texts)
        if free not in self._traced:
            self._traced = {free: self._efficient(free, check)}
        return self._traced[free]

    def held(self, answer: Answer) -> Texts | None:
        """The controls that hold an answer's policy, if it has one that can be drawn."""
        if answer.policy is None or answer.policy.status == "unstable":
            return None
        return self._session.holding(answer.texts, answer.policy)

    def today(self, answer: Answer) -> Result | None:
        if "current" not in answer.study:
            return None
        study = self._measured(self._session.study_at(answer.texts))
        assert study.today
        return answer_one(study.today, study.request)

    def projection(self, answer: Answer) -> tuple[Result | None, Result | None]:
        """The answer's policy and today's, year by year, even if the study is of the long run."""
        held, compared = self.held(answer), answer.result.current
        if answer.policy and answer.policy.years and (compared or "current" not in answer.study):
            return answer.policy, compared.current if compared else None
        if held is None:
            return None, None
        try:
            study = self._measured(
                {"horizon": {"years": _YEARS_SHOWN}} | self._session.study_at(held)
            )
            request = replace(study.request, with_years=True)
            today = answer_one(study.today, request) if study.today else None
            return answer_one(study.engine, request), today
        except InputError:
            return None, None  # Some studies have only a long run, and some only stress paths.

    def _measured(self, study: Document) -> FundingStudy:
        limits = list(constraints_of(study).values())
        asked = {"optimize": {"minimize": self.axes[1], "subject_to": limits}, "metrics": self.axes}
        plain = {name: table for name, table in study.items() if name not in _QUESTIONS}
        return FundingStudy(without(plain | asked), self._session.inputs())

    def _point(self, texts: Texts) -> Point:
        study = self._measured(self._session.study_at(texts))
        return Point(answer_one(study.engine, study.request), texts)

    def _efficient(self, free: Texts, check: Callable[[], None]) -> Curves:
        study = self._session.study_at(free)
        limits = list(constraints_of(study).values())
        caption = "No policy in the study's ranges and limits is lower on both axes than these."
        if "frontier" not in study and any(map(_RISK.search, limits)):
            limits = [text for text in limits if not _RISK.search(text)]
            caption += " The limits on risk are set aside, since the axes show it."
        asked = {"frontier": {"minimize": self.axes, "subject_to": limits, "points": _POINTS}}
        plain = {name: table for name, table in study.items() if name not in _QUESTIONS}
        unread = () if "current(" in " ".join(limits) else ("current",)
        traced = FundingStudy(without(plain | asked, *unread), self._session.inputs())
        found = traced.answer(Work(progress=lambda *_: check()))
        assert isinstance(found, Frontier)
        lines: dict[str, list[Point]] = {}
        for row, piece in zip(found.rows, found.pieces, strict=True):
            name = f"Efficient policies, part {piece + 1}" if piece else "Efficient policies"
            lines.setdefault(name, []).append(Point(row, self._session.holding(free, row)))
        return Curves(lines, caption if lines else "No stable policy meets the limits.")

    def _varied(self, texts: Texts, check: Callable[[], None]) -> Curves:
        """A simulated frontier takes too long, so two of the policy's own values are varied."""
        moved = list(self._to_vary())
        if not moved:
            return Curves({}, "This policy has no period or mix to vary.")
        lines: dict[str, list[Point]] = {}
        for steps in product(*(_steps(control) for _, control in reversed(moved))):
            check()
            own = dict(zip((place for place, _ in reversed(moved)), steps, strict=True))
            name = "Policies tried"
            if len(moved) > 1:
                control = moved[1][1]
                name = f"{control.label}: {steps[0]}{control.unit}"
            try:
                point = self.point(tuple(own.get(place, text) for place, text in enumerate(texts)))
            except InputError:
                continue  # Such as a mix that comes to more than the fund.
            lines.setdefault(name, []).append(point)
        names = " and ".join(control.label[0].lower() + control.label[1:] for _, control in moved)
        caption = (
            f"This is the policy in the controls with its {names} varied, and not a search. "
            "A hollow point breaks a limit."
        )
        return Curves(lines, caption)

    def _to_vary(self) -> Iterator[tuple[int, Control]]:
        """The first control of the contributions, and the first of the mix."""
        for of_mix in (False, True):
            for place, control in enumerate(self._session.controls):
                is_policy = control.group == POLICY and "funded_ratio" not in control.path
                if is_policy and control.ends and ("weights" in control.path) == of_mix:
                    yield place, control
                    break


def _steps(control: Control) -> list[str]:
    assert control.ends
    values = np.linspace(*control.ends, _STEPS)
    if control.is_whole or control.path[-1] == "spread_period":
        values = values.round()
    return list(dict.fromkeys(control.text(float(value)) for value in values))


def _axes(session: Session) -> list[str]:
    """The two risks, as shares where the plan allows. A frontier's study names its own."""
    plan, study = session.case.plan, session.study
    funding = "sd_surplus" if plan.market and not session.is_simulated else "sd_funded_ratio"
    paying = "sd_contribution_rate" if plan.payroll else "sd_contribution"
    if "frontier" in study:
        plain = {"var_contribution": paying, "sd_contribution": paying, "var_surplus": "sd_surplus"}
        plain |= dict.fromkeys(("var_fund", "sd_fund"), "sd_fund" if plan.market else funding)
        return [plain.get(name.strip(), name.strip()) for name in study["frontier"]["minimize"]]
    if session.is_simulated:  # A few lucky paths can swamp the funded ratio's deviation.
        funding = "quantile_funded_ratio(0.05)"
    if plan.member_rate and session.is_simulated:
        paying = "sd_employer_rate"
    return [funding, f"average({paying})" if "horizon" in study else paying]
