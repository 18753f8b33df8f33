"""The policies that a paper sets side by side, each with all that was found for it."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...optim import Result, StressResult
from ...optim.analyses import Ledger, Standards, falls_behind, leading_results
from ...studies import StudyResult
from ...studies.assembly import parts_of
from ..views import proposes

TODAY = "Today's policy"
_OF_ANOTHER = ('Under "', "Under today's policy")
_PROPOSED = ("Proposed policy", "Nearest policy")


@dataclass(frozen=True)
class Compared:
    key: str
    """Its key in the leading figures."""
    name: str
    result: Result
    ledgers: Mapping[str, Ledger]
    """By stress path."""
    codes: frozenset[str]
    """Of the warnings that are about this policy."""


@dataclass(frozen=True)
class Policies:
    today: Compared | None
    proposed: Compared | None
    alternatives: tuple[Compared, ...]
    stored_today: Mapping[str, Ledger]
    """Today's ledgers, where an earlier release stored nothing else of that policy."""
    is_today_best: bool = False
    """Whether today's policy meets the limits, and a search found nothing better."""

    @property
    def ledgers(self) -> dict[str, Mapping[str, Ledger]]:
        """Those of each policy that has any, by its name."""
        every = {TODAY: self.stored_today} | {one.name: one.ledgers for one in self.all}
        return {name: ledgers for name, ledgers in every.items() if ledgers}

    @property
    def all(self) -> list[Compared]:
        return [one for one in (self.today, self.proposed, *self.alternatives) if one]

    @property
    def lead(self) -> Compared:
        """The one that the first page is about."""
        return self.proposed or self.all[0]


def policies_of(study: StudyResult) -> Policies:
    results, parts = leading_results(study.answer, study.current), parts_of(study)
    stress = parts.get("stress")
    if not isinstance(stress, StressResult):
        stress = StressResult({})
    found = parts.get("standards")
    standards = found if isinstance(found, Standards) else None
    today, proposed, alternatives = None, None, []
    if "current" in results:
        today = Compared(
            "current",
            TODAY,
            results["current"],
            stress.current or {},
            _codes(results["current"], standards and standards.current),
        )
    for name, result in study.policies.items():
        ledgers = stress.policies.get(name, {})
        codes = _codes(result, standards and standards.policies.get(name))
        shown = f"{name} (alternative)" if name in (TODAY, *_PROPOSED) else name
        alternatives.append(Compared(f"policies.{name}", shown, result, ledgers, codes))
    result = results["proposed"]
    if proposes(study) or not (today or alternatives):
        name = "This policy"
        if any(check.in_conflict for check in result.constraints):
            name = "Nearest policy"
        elif today or alternatives or result.status == "optimal":
            name = "Proposed policy"
        proposed = Compared("proposed", name, result, stress.paths, _codes(result, standards))
    stored = {} if today else stress.current or {}
    is_today_best = False
    if study.current and result.status == "optimal":
        is_today_best = study.current.better is None and study.current.current.status == "evaluated"
    return Policies(today, proposed, tuple(alternatives), stored, is_today_best)


def _codes(result: Result, standards: Standards | None) -> frozenset[str]:
    """An answer that was opened from a file also holds the warnings of the other policies."""
    pairs = zip(result.warning_codes, result.warnings, strict=True)
    codes = {code for code, text in pairs if not text.startswith(_OF_ANOTHER)}
    if standards and falls_behind(standards.figures):
        codes.add("negative-amortization")
    return frozenset(codes)
