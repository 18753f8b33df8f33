"""[policies]: named, fixed policies beside the answer and today's, on the same paths."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from ...engines.core import Work
from ...models.values import code_of, reworded
from ...optim import Result
from ...optim.answers import Alternatives, Record, coded_warnings, restored_comparison
from ..assembly import Addition, Findings, FundingStudy, with_cautions, with_part
from ..file import Table
from ..restoring import StoredModels
from ._current import judged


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
