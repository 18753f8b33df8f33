"""A long search, on a thread of its own, that can be watched and cancelled."""

import threading
from collections.abc import Callable

from ..models import PensionoptError
from ._session import Session, Texts


class StoppedError(Exception):
    """Raised from a progress callback, to end work that is no longer wanted."""


class Search:
    def __init__(self, session: Session, texts: Texts, finish: Callable[["Search"], None]) -> None:
        """``finish`` is called on the search's own thread, once it has found a policy."""
        self.started_for = texts
        self.done, self.total = 0, 1
        self.found: Texts | None = None
        self.failure = "The search failed. The terminal has the details."
        self._cancelled = threading.Event()
        self.thread = threading.Thread(target=self._run, args=(session, finish), daemon=True)
        self.thread.start()

    def cancel(self) -> None:
        self._cancelled.set()

    def in_words(self, texts: Texts) -> str:
        """Where the search stands, for a page whose controls say ``texts``."""
        if self.thread.is_alive():
            if texts in (self.started_for, self.found):
                return "Searching…"
            return "Searching, for the case as it was before the controls moved…"
        if self.found is None:
            return self.failure
        if texts == self.found:
            return "The search has finished, and its policy is in the controls."
        return "The controls have moved, so these figures are not the last search's result."

    def _hear(self, work: str, done: int, total: int) -> None:
        if self._cancelled.is_set():
            raise StoppedError
        if total >= self.total:  # The simulations that end a search have counts of their own.
            self.done, self.total = done, total

    def _run(self, session: Session, finish: Callable[["Search"], None]) -> None:
        try:
            found = session.search(self.started_for, self._hear)
            self._hear("", self.total, self.total)
        except StoppedError:
            self.failure = "The search was cancelled."
        except PensionoptError as error:
            self.failure = f"The search failed: {error}"
        else:
            self.found = found
            finish(self)
