"""The one home of the case on the page: its controls, its drawing, its pin and any search."""

import logging
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..models import InputError, PensionoptError
from ..optim import Frontier
from ._drawing import Drawing
from ._frontier import Frontiers
from ._search import Search
from ._session import Answer, BadValuesError, Session, Texts, in_words


@dataclass(frozen=True)
class PageCase:
    """It is replaced whole, so a reader never sees parts of two cases."""

    texts: Texts
    drawing: Drawing
    """Of these texts; or, if they have faults, of the last that had none."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """Why the texts cannot be used, by the place of the control."""
    search: Search | None = None


class Home:
    """Each button first takes the boxes as they stand, and then acts on that case or on none."""

    def __init__(self, session: Session) -> None:
        self._session, self._frontiers = session, Frontiers(session)
        self._changing = threading.Lock()
        opening = Drawing(session, self._frontiers, session.answer(session.opening), None)
        self.case = PageCase(session.opening, opening)

    @property
    def is_working(self) -> bool:
        return self._changing.locked()

    def act(self, action: str, texts: Texts) -> PageCase:
        """Do what a button, named by its id, asks. With any other name, only take the texts."""
        with self._changing:
            search = self.case.search
            if action == "cancel" and search:
                search.cancel()
            if action == "reset":
                texts = self._session.opening
            elif action == "add-stress":
                texts = self._with_stresses(texts)
            elif action == "show-found" and search and search.found:
                texts = search.found
            elif action == "search" and not self._session.is_simulated:
                texts = self._session.released(texts)
            if texts != self.case.texts:
                self._take(texts)
            drawing = self.case.drawing
            if action == "unpin":
                self._draw(self.case, drawing.answer, None)
            elif action == "pin" and not self.case.faults:
                self._draw(self.case, drawing.answer, drawing.answer)
            elif action == "search" and self._session.is_simulated and not self.case.faults:
                if search:
                    search.cancel()
                self.case = replace(self.case, search=Search(self._session, texts, self._finish))
            return self.case

    def _with_stresses(self, texts: Texts) -> Texts:
        """A stress follows one policy, so a frontier gives its middle one to the controls."""
        answer = self.case.drawing.answer
        found = answer.result.answer
        if isinstance(found, Frontier) and found.rows and texts == answer.texts:
            texts = self._session.holding(texts, found.rows[len(found.rows) // 2])
        return self._session.with_every_stress(texts)

    def _finish(self, search: Search) -> None:
        """A search's policy goes into the controls only if they still show its case."""
        with self._changing:
            if self.case.search is search and self.case.texts == search.started_for:
                self._take(search.found or search.started_for)

    def _take(self, texts: Texts) -> None:
        case = replace(self.case, texts=texts, faults={})
        try:
            self._draw(case, self._session.answer(texts), case.drawing.pinned)
        except Exception as error:
            self.case = replace(case, faults=self._blamed(error, texts))

    def _draw(self, case: PageCase, answer: Answer, pinned: Answer | None) -> None:
        self.case = replace(case, drawing=Drawing(self._session, self._frontiers, answer, pinned))
        case.drawing.abandon()

    def _blamed(self, error: Exception, texts: Texts) -> Mapping[int, str]:
        """A message for the control that is named, or for all that moved since the last answer."""
        if isinstance(error, BadValuesError):
            return error.messages
        controls, good = self._session.controls, self.case.drawing.answer.texts
        moved = [place for place, text in enumerate(good) if texts[place] != text] or [0]
        if isinstance(error, InputError):
            named = [one for one in moved if error.key and controls[one].key.startswith(error.key)]
            return dict.fromkeys(named or moved, in_words(error))
        if isinstance(error, PensionoptError):
            return dict.fromkeys(moved, str(error))
        logging.getLogger(__name__).error("The case failed", exc_info=error)
        return dict.fromkeys(moved, "This could not be answered. The terminal has the details.")
