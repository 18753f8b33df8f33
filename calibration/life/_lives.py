"""Whose rates a sheet, a table, a column or a row holds, as told by its label."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from ...models.values import show
from ..tables import spaced, vocabulary, warn

_Key = TypeVar("_Key")

SEXES = ("female", "male")
EMPLOYEE, RETIRED = "employee", "retired"

_SEX_WORDS = {sex: rf"{words}|^(qx? )?{sex[0]}( qx?)?$" for sex, words in vocabulary.SEXES.items()}
_STATUS_WORDS = {
    EMPLOYEE: r"employees?|actives?|(pre|before) ?retire\w*|non ?annuitants?|in service",
    RETIRED: r"(?<!pre )(?<!non )(retire[ed]s?|annuitants?|pensioners?)|(post|after) ?retire\w*",
}
_OTHER_STATUS = r"(?<!non )disab\w*|survivors?|contingent|beneficiar\w*|spouses?|ill health"


@dataclass(frozen=True)
class Lives:
    """A sex and a status. Each is None where it is not said."""

    sex: str | None = None
    status: str | None = None


def lives_of(*labels: str) -> Lives:
    """The nearest label comes first, and the first that tells each trait counts."""
    texts = [_words(label) for label in labels]
    sexes = (_only_match(_SEX_WORDS, text) for text in texts)
    return Lives(next(filter(None, sexes), None), next(filter(None, map(_status, texts)), None))


def sex_named(label: str) -> str | None:
    """The sex, if the label says that and no more."""
    return next((s for s, words in _SEX_WORDS.items() if re.fullmatch(words, _words(label))), None)


def without_lives(label: str) -> str:
    every = "|".join((*_SEX_WORDS.values(), *_STATUS_WORDS.values(), "healthy"))
    return re.sub(rf"\b(?:{every})\b", "", _words(label))


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", spaced(label).casefold()))


def _status(text: str) -> str | None:
    if re.search(rf"\b(?:{_OTHER_STATUS})\b", text):
        return "other"
    return _only_match(_STATUS_WORDS, text)


def _only_match(spellings: Mapping[str, str], text: str) -> str | None:
    found = [name for name, words in spellings.items() if re.search(rf"\b(?:{words})\b", text)]
    return found[0] if len(found) == 1 else None


@dataclass
class Chooser:
    """Picks the wanted lives wherever a file offers both sexes, or employees and retirees."""

    wanted: Lives
    chosen_by: set[str] = field(default_factory=set)
    """Which of "sex" and "status" settled a choice."""
    labels: list[str] = field(default_factory=list)
    """Those of the rows that were chosen."""
    _passed_over: list[str] = field(default_factory=list)

    def pick(self, labels: Mapping[_Key, Sequence[str]], keep_unsaid: bool = False) -> list[_Key]:
        """Return the options that remain. Each has its own label, then any that stand over it."""
        kept = list(labels)
        for trait, pair in (("sex", SEXES), ("status", (EMPLOYEE, RETIRED))):
            wanted = getattr(self.wanted, trait)
            offered = {key: getattr(lives_of(*labels[key]), trait) for key in kept}
            if wanted and set(pair) <= set(offered.values()):
                self.chosen_by.add(trait)
                allowed = (wanted, None) if keep_unsaid else (wanted,)
                others = [key for key in kept if offered[key] not in (*pair, *allowed)]
                self._passed_over += [labels[key][0] for key in others]
                kept = [key for key in kept if offered[key] in allowed]
        return kept

    def warn_of_others(self, title: str) -> None:
        if names := list(dict.fromkeys(self._passed_over)):
            text = f"{title} also has rates for {show(names)}, which were not used."
            warn("rates-left-out", f"{text} Check that those used suit everyone who is valued.")

    def whose(self) -> str:
        """Words for a note, such as " for women after retirement"."""
        words = ""
        if "sex" in self.chosen_by:
            words += " for women" if self.wanted.sex == "female" else " for men"
        if "status" in self.chosen_by:
            words += " after retirement" if self.wanted.status == RETIRED else " before retirement"
        return words
