"""A long search, on a thread of its own, that can be watched and cancelled."""

import threading

from ..models import PensionoptError
from ._session import Session, Texts


class StoppedError(Exception):
    """Raised from a progress callback, to end work that is no longer wanted."""


class Search:
    def __init__(self, session: Session, texts: Texts) -> None:
        self.done, self.total = 0, 1
        self.found: Texts | None = None
        self.outcome = "The search failed. The terminal has the details."
        self._cancelled = threading.Event()
        self.thread = threading.Thread(target=self._run, args=(session, texts), daemon=True)
        self.thread.start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _hear(self, work: str, done: int, total: int) -> None:
        if self._cancelled.is_set():
            raise StoppedError
        if total >= self.total:  # The simulations that end a search have counts of their own.
            self.done, self.total = done, total

    def _run(self, session: Session, texts: Texts) -> None:
        try:
            self.found = session.search(texts, self._hear)
            self.outcome = "The search has finished, and its policy is in the controls."
        except StoppedError:
            self.outcome = "The search was cancelled."
        except PensionoptError as error:
            self.outcome = str(error)
