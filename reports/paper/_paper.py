"""A study's result as a board paper."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...optim import Result, RobustResult
from ...studies import StudyResult
from ..views import money_of, summary_of
from ._basis import basis_of, stresses_in_words
from ._by_year import percentile_exhibits, stress_exhibit, stress_paths_exhibit
from ._differences import Leading
from ._exhibit import Exhibit
from ._first_page import alternatives_of, first_page_of, verdict_of
from ._part import Part
from ._policies import policies_of

_BYLINE = {"prepared_for": "Prepared for {}", "prepared_by": "Prepared by {}", "date": "{}"}


@dataclass(frozen=True)
class Paper:
    """A study with no one policy to put to a board, such as a sweep, has no first page."""

    title: str
    byline: Sequence[str]
    signer: str
    reliance: Sequence[str]
    """Its paragraphs."""
    verdict: Sequence[str]
    first_page: Sequence[Part] = ()
    alternatives: Sequence[Part] = ()
    exhibits: Sequence[Exhibit] = ()
    stresses: Part | None = None
    basis: Sequence[Part] = ()


def paper_of(study: StudyResult) -> Paper:
    given, money = study.study.get("report", {}), money_of(study)
    cover = Paper(
        title=study.title or "Pension study",
        byline=[words.format(given[key]) for key, words in _BYLINE.items() if given.get(key)],
        signer=given.get("prepared_by", ""),
        reliance=[text for text in given.get("reliance", "").split("\n\n") if text.strip()],
        verdict=(),
    )
    if not _has_a_policy(study):
        summary = summary_of(study)
        leading = Leading.of(study, None)
        return replace(cover, verdict=summary.sentences, exhibits=leading.exhibits())
    policies = policies_of(study)
    leading = Leading.of(study, policies)
    stressed = (
        stress_exhibit(policies.ledgers, money),
        stress_paths_exhibit(policies.ledgers, money),
    )
    return replace(
        cover,
        verdict=verdict_of(policies, money),
        first_page=first_page_of(study, policies, leading, money),
        alternatives=alternatives_of(policies, leading, money),
        exhibits=[*leading.exhibits(), *filter(None, stressed), *percentile_exhibits(policies.all)],
        stresses=stresses_in_words(study, policies),
        basis=basis_of(study, policies, money),
    )


def stress_exhibit_of(study: StudyResult) -> Exhibit | None:
    """Return the paper's exhibit of policies against stresses, if it has one."""
    if not _has_a_policy(study):
        return None
    return stress_exhibit(policies_of(study).ledgers, money_of(study))


def _has_a_policy(study: StudyResult) -> bool:
    return isinstance(study.answer, Result | RobustResult)
