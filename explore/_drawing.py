"""Everything that the page draws for one answer and one pin."""

import logging
import threading
from itertools import count
from typing import Any

from ..models import PensionoptError
from ..optim import Result
from . import _answer_view as view
from ._figures import Figure, frontier
from ._frontier import Frontiers
from ._pin import beside_the_pin
from ._search import StoppedError
from ._session import Answer, Session

Properties = dict[str, dict[str, Any]]
"""New properties for parts of the page, by their ids."""
_NUMBERS = count(1)
_TRACING = threading.Lock()


class Drawing:
    """Its frontier is slow, and follows the rest from a thread of its own."""

    def __init__(
        self, session: Session, frontiers: Frontiers, answer: Answer, pinned: Answer | None
    ) -> None:
        self._session, self._frontiers = session, frontiers
        self.answer, self.pinned = answer, pinned
        self.number = next(_NUMBERS)
        """Each figure carries it, so that the browser can tell when the figure is up to date."""
        self.chosen = frontiers.held(answer) or ("",) * len(answer.texts)
        self.remarks = session.beyond_ranges(answer)
        contents = view.words_and_tables(session, answer)
        contents["charts"] = [
            view.chart_card(heading, self._numbered(figure))
            for heading, figure in view.charts(frontiers, answer, pinned).items()
        ]
        contents["beside"] = None
        if pinned:
            contents["beside"] = view.table_of(beside_the_pin(session, frontiers, answer, pinned))
        contents["drawn"] = str(self.number)
        self.parts: Properties = {name: {"children": part} for name, part in contents.items()}
        self.frontier: Properties | None = None
        self._is_wanted = True
        threading.Thread(target=self._trace, daemon=True).start()

    def abandon(self) -> None:
        self._is_wanted = False

    def _numbered(self, figure: Figure) -> Figure:
        return figure | {"layout": figure["layout"] | {"meta": self.number}}

    def _give_way(self) -> None:
        with self._session.answering:
            if not self._is_wanted:
                raise StoppedError

    def _trace(self) -> None:
        figure = None
        try:
            with _TRACING:
                self._give_way()
                figure, caption = self._frontier()
        except StoppedError:
            return
        except PensionoptError as error:
            caption = f"This case has no frontier: {error}"
        except Exception:
            logging.getLogger(__name__).exception("The frontier failed")
            caption = "The frontier could not be drawn. The terminal has the details."
        parts: Properties = {
            "frontier-card": {"hidden": not caption},
            "frontier-plot": {"hidden": figure is None},
            "caption": {"children": caption},
        }
        if figure:
            parts["frontier"] = {"figure": self._numbered(figure)}
        self.frontier = parts

    def _frontier(self) -> tuple[Figure | None, str]:
        frontiers, answer = self._frontiers, self.answer
        curves = frontiers.curves(answer, self._give_way)
        if not curves.lines:
            return None, curves.caption
        marks = {
            "This policy": self._mark(answer),
            "Today's policy": frontiers.today(answer),
            "Pinned case": self._mark(self.pinned),
        }
        money = answer.study.get("money", "")
        figure = frontier(frontiers.axes, curves, marks, self._session.controls, money)
        return figure, f"{curves.caption} Click a point to load it."

    def _mark(self, case: Answer | None) -> Result | None:
        held = self._frontiers.held(case) if case else None
        return self._frontiers.point(held).policy if held else None
