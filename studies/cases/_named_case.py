"""A named case is a name and some changes to a study's tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ...models import InputError
from ...models.values import Caution, NoSuchCaseError
from ...optim.answers import Record, warnings_record
from ..file import Document, with_value

Made = TypeVar("Made")
SKIPPED = "skipped"
"""The status of a case whose input is refused."""
_UNKNOWN_KEY = "unknown key"


@dataclass(frozen=True)
class Refusal:
    """The status and the reason of a case that has no answer."""

    error: InputError

    @property
    def status(self) -> str:
        return self.error.status if isinstance(self.error, NoSuchCaseError) else SKIPPED

    def to_dict(self) -> Record:
        """Return a record with the keys that every result has, and the ``reason``."""
        reason = str(self.error)
        # Skipped cases share one warning, which counts them.
        warnings = [] if self.status == SKIPPED else [Caution("no-such-case", reason)]
        empty: Record = {"policy": {}, "metrics": {}, "constraints": []}
        return {"status": self.status, "reason": reason, **empty, **warnings_record(warnings)}


@dataclass(frozen=True)
class NamedCase:
    """A study with some of its values changed, under a name that errors can give.

    A case that the answer depends on is made with `resolve`, and one of many with `attempt`.
    """

    name: str
    changes: Mapping[str, Any]
    """The new values by dotted key, which are set in this order."""

    def applied_to(self, document: Document) -> Document:
        """Return a copy of a study's tables with this case's changes made."""
        for key, value in self.changes.items():
            document = with_value(document, key, value)
        return document

    def resolve(self, document: Document, make: Callable[[Document], Made]) -> Made:
        """Return what ``make`` builds from the changed tables, or raise an error that names it."""
        try:
            return make(self.applied_to(document))
        except InputError as error:
            raise self.named_in(error) from None

    def attempt(self, document: Document, make: Callable[[Document], Made]) -> Made | Refusal:
        """Return what ``make`` builds from the changed tables, or else why it could not.

        An unknown key is still raised, since it is a slip in the study and not a fact of the case.
        """
        try:
            return make(self.applied_to(document))
        except InputError as error:
            if error.problem == _UNKNOWN_KEY:
                raise self.named_in(error) from None
            return Refusal(error)

    def named_in(self, error: InputError) -> InputError:
        """Return the error with this case's name in it, if it concerns a key that the case sets."""
        if not any(key.startswith(error.key) or error.key.startswith(key) for key in self.changes):
            return error
        problem = f"{error.problem} (in {self.name})"
        return type(error)(problem, error.remedy, error.key, error.value)
