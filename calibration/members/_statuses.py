"""The words for a member's status and sex."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import product

import numpy as np

from ...models import InputError
from ...models.values import Array, Mask, show, suggest
from ..tables import is_missing, needless, note, plain_words, tidy, vocabulary, warn
from ._finding import Found
from ._source import MemberFile

STATUSES = ("active", "deferred", "retired")
# The first that fits decides. A "leaver" is deferred if there is a pension, and otherwise gone.
_MEANINGS = {
    "retired": r"beneficiar|surviv|widow|spouse|depend[ae]nt|orphan|alternate payee|qdro",
    "gone": r"\bdead\b|deceas|\bdeath|\bdied|refund|transferred|transfer out|cashed|paid out|"
    r"forfeit|\b(non|not|un) ?vested (term|inact|leav)|(term|inact|leav)\w* (non|not|un) ?vested|"
    r"no liability|commuted|opted out",
    "unknown": r"\b(not|non|no|pre|ex|re)\b(?! ?vested)|\b(in)?eligible|pending|suspended|\bdrop\b",
    "deferred": r"defer|preserved|(term|inact|leav|separ)\w* vested|vested (term|inact|leav|separ|"
    r"former)|^(def|dv|tv|vt|term vest)$|frozen|paid up",
    "in payment": r"retire|pensioner|annuitant|in pay(ment)?\b|disab|ill health|^(r|ret|pen|p)$",
    "leaver": r"termin|inactive|\bleft\b|leaver|withdr|resigned|separated|former|^term$",
    "active": r"\bactives?\b|employe[ed]|contribut|in service|working|at work|current|"
    r"(full|part) ?time|on leave|leave of absence|permanent|temporary|^(a|act|ft|pt|loa)$",
}
_KINDS_OF_PENSION = re.compile(r"service|normal|early|late|regular|healthy|ordinary|member|child")
_SEXES = {
    "female": rf"f|w|v|fem|{vocabulary.SEXES['female']}",
    "male": rf"m|h|{vocabulary.SEXES['male']}",
    "unknown": r"u|x|o|unknown|other|unspecified|not stated|non ?binary|unisex",
}
_USUAL_RETIREMENT = 65
_EARLY_RETIREMENT = 55


def meaning_of(text: str, only_pensions: bool = False) -> str:
    """One of `STATUSES`; or "gone", "leaver", "unknown", or "" for an empty cell."""
    if is_missing(text):
        return ""
    words = plain_words(text)
    for meaning, pattern in _MEANINGS.items():
        if re.search(pattern, words):
            return "retired" if meaning == "in payment" else meaning
    if only_pensions and _KINDS_OF_PENSION.fullmatch(words):
        return "retired"
    return "unknown"


def are_statuses(texts: Collection[str], only_pensions: bool) -> bool:
    """Return whether every word of a column is a status. A single letter could be anything."""
    words = [text for text in texts if not is_missing(text) and "total" not in text.casefold()]
    if not 0 < len(words) < 30 or min(map(len, words)) < 3:
        return False
    plain = {meaning_of(word) for word in words}
    is_of_pensions = only_pensions or plain == {"retired", "unknown"}
    meanings = {meaning_of(word, is_of_pensions) for word in words}
    return "unknown" not in meanings and (only_pensions or plain != {"active"})


def _given(
    found: Found, texts: Collection[str], given: Mapping[str, str], key: str
) -> dict[str, str]:
    """The study's own meanings, by the file's spellings."""
    meanings: dict[str, str] = {}
    for word, meaning in given.items():
        same = [text for text in texts if text.casefold() == tidy(word).casefold()]
        if not same:
            remedy = suggest(word, sorted(filter(None, texts))) if any(texts) else "Remove this key"
            raise InputError(f"no row of {found.title} has this", remedy, f"{key}.{word}", meaning)
        meanings |= dict.fromkeys(same, meaning)
    return meanings


def _filled(found: Found, stated: np.ndarray, key: str, default: str | None) -> np.ndarray:
    """Return what each row states, with the study's default in those that state nothing."""
    if default and (stated != "").all():
        raise needless(f"every row of {found.title} states its own {key}", key, default)
    return np.where(stated == "", default or "", stated)


def _section_names(found: Found) -> list[str]:
    """For each row, the last line above it that is no more than a status, as "Pensioners"."""
    short = (row for row, text in found.lines.items() if len(text.split()) <= 3)
    starts = sorted(row for row in short if meaning_of(found.lines[row]) not in ("", "unknown"))
    choices = ["", *(found.lines[row] for row in starts)]
    return [choices[index] for index in np.searchsorted(starts, found.rows)]


class Statuses:
    """The status of each row: as it is stated, and then as the amounts settle it."""

    def __init__(
        self, found: Found, place: int | None, source: MemberFile, usual: str | None
    ) -> None:
        self._found = found
        self.texts = _section_names(found) if place is None else found.text(place)
        distinct = set(self.texts)
        only_pensions = (source.status or usual) == "retired" or are_statuses(distinct, False)
        meanings = {text: meaning_of(text, only_pensions) for text in distinct}
        meanings |= _given(found, distinct, source.statuses, "statuses")
        stated = np.array([meanings[text] for text in self.texts], dtype="U8")
        self.stated = _filled(found, stated, "status", source.status)
        self._usual = usual

    def _words(self, rows: Mask) -> list[str]:
        return list(dict.fromkeys(self.texts[row] for row in np.flatnonzero(rows)))

    def _remedy(self, rows: Mask, meaning: str) -> str:
        return f'statuses = {{ {show(self._words(rows)[0])} = "{meaning}" }}'

    def settle(self, amounts: Mapping[str, Array], heads: Array) -> np.ndarray:
        """One of `STATUSES` for each row, or "" for one that is left out."""
        found, stated = self._found, self.stated
        paid, drawing, earned = (amounts[role] > 0 for role in amounts)
        status = np.where(np.isin(stated, STATUSES), stated, "")
        open_ = np.isin(stated, ("", "unknown"))
        status[open_ & earned] = "deferred"
        status[open_ & drawing] = self._usual or "retired"
        status[open_ & paid] = "active"
        if self._usual:  # In a list of pensioners, a salary is the last one that they had.
            status[open_ & (drawing | earned)] = self._usual
        elif (both := open_ & paid & drawing & (heads > 0)).any():
            remedy = (
                "If the pension is one earned so far, add a column of statuses, or set status = "
                '"active" if all are at work. If it is no pension, list its header in ignore. '
                "Otherwise empty one of the two cells"
            )
            if (both & (stated == "unknown")).any():
                remedy = f"Say what its status means, as in {self._remedy(both, 'active')}"
            found.refuse(both, "has both a salary and a pension", remedy)
        found.refuse(open_ & (status == "") & (heads > 0), "has neither a salary nor a pension")
        leavers = (stated == "leaver") & (drawing | earned)
        status[leavers] = self._usual or "deferred"
        self._check_amounts(status, paid, drawing | earned, heads)
        self._say_who_has_left(status, heads)
        return np.where(heads > 0, status, "")

    def _check_amounts(self, status: np.ndarray, paid: Mask, pensioned: Mask, heads: Array) -> None:
        for name in STATUSES:
            role, has = ("salary", paid) if name == "active" else ("pension", pensioned)
            lacking = (status == name) & ~has & (heads > 0)
            if not lacking.any():
                continue
            remedy = "Fill it in, or remove the row"
            if not (has & (status == name)).any():
                remedy = f"Fill it in, or name the column that holds it as columns.{role}"
                if self._words(lacking)[0]:
                    remedy += f". To go without them, set {self._remedy(lacking, 'left-out')}"
            self._found.refuse(lacking, f"is {name} but has no {role}", remedy)

    def _say_who_has_left(self, status: np.ndarray, heads: Array) -> None:
        title, stated = self._found.title, self.stated
        if (chosen := stated == "left-out").any():
            words = show(self._words(chosen))
            note(f"Left out of {title}: {heads[chosen].sum():,.0f} who are {words}.")
        deferred = (stated == "leaver") & (status != "") & (self._usual is None)
        gone = np.isin(stated, ("gone", "leaver")) & (status == "")
        for rows, meaning, done in (
            (deferred, "deferred", "have a pension, and were valued as deferred"),
            (gone, "left-out", "were left out, and nothing that is owed to them is valued"),
        ):
            if rows.any():
                warn(
                    "inactive-members",
                    f"In {title}, {heads[rows].sum():,.0f} with a status of "
                    f"{', '.join(map(show, self._words(rows)[:6]))} {done}. Confirm it with "
                    f"{self._remedy(rows, meaning)}, or write their true status there.",
                )

    def check_against_ages(self, status: np.ndarray, ages: Array) -> None:
        """A pension that is not known to be in payment may be a deferred one."""
        found = self._found
        unknown = (self.stated == "unknown") & (status != "")
        choices = 'with "active", "deferred", "retired" or "left-out" for each'
        guessed = (status == "retired") & (self._usual is None)
        if unknown.any():
            problem = f"{found.title} has statuses that are not known: {show(self._words(unknown))}"
            if (young := unknown & guessed & (ages < _USUAL_RETIREMENT)).any():
                remedy = f"Say what they mean, as in {self._remedy(young, 'deferred')}, {choices}"
                raise InputError(problem, remedy, "statuses")
            warn(
                "unknown-status",
                f"{problem}. Those with a salary were valued as at work, and the others by their "
                f"pensions. Say what they mean, as in {self._remedy(unknown, status[unknown][0])}, "
                f"{choices}.",
            )
        if (young := (self.stated == "") & guessed & (ages < _EARLY_RETIREMENT)).any():
            warn(
                "unknown-status",
                f"Pensions of members under {_EARLY_RETIREMENT} were taken to be in payment, in "
                f"{found.spell(np.flatnonzero(young).tolist())} of {found.title}. If any is "
                "deferred, add a column of statuses, or head its column Deferred pension.",
            )


def read_sexes(found: Found, place: int | None, source: MemberFile) -> np.ndarray:
    """For each row, "female", "male" or ""."""
    texts: Sequence[str] = [""] * len(found) if place is None else found.text(place)
    distinct = sorted(set(texts))
    pairs = product(distinct, _SEXES)
    meanings = {text: sex for text, sex in pairs if re.fullmatch(_SEXES[sex], plain_words(text))}
    if {"h", "m"} <= set(map(plain_words, distinct)):  # Hombre and mujer, or homme and male?
        meanings = {text: sex for text, sex in meanings.items() if len(text) > 1}
    meanings |= _given(found, distinct, source.sexes, "sexes")
    unread = [text for text in distinct if text not in meanings and not is_missing(text)]
    if unread and place is not None:
        warn(
            "unknown-sex",
            f"The sex is not known where {found.name(place)} has {show(unread)}. Say what each "
            f'means, as in sexes = {{ {show(unread[0])} = "male" }}, or "female" or "unknown".',
        )
    known = {text: sex for text, sex in meanings.items() if sex != "unknown"}
    return _filled(found, np.array([known.get(text, "") for text in texts]), "sex", source.sex)
