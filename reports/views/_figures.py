"""A figure of a report, laid out and captioned."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH, _HEIGHT = 7.5, 5.2


@dataclass(frozen=True)
class Hotspot:
    """Where a frontier's row is drawn, as fractions of the image from its top-left corner."""

    x: float
    y: float
    row: int


@dataclass(frozen=True)
class ReportFigure:
    name: str
    """A file stem, unique in the report, with none of the user's text."""
    title: str
    caption: str
    """How to read it; also its alt text."""
    figure: "Figure"
    hotspots: tuple[Hotspot, ...] = ()
    """They hold if the figure is saved whole, with no ``bbox_inches``."""


def drawn(
    name: str, title: str, caption: str, plot: Callable[["Axes"], object], height: float = _HEIGHT
) -> ReportFigure:
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    layout = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1)
    figure = Figure(figsize=(_WIDTH, height), layout=layout)
    ax = figure.add_subplot()
    plot(ax)
    if not ax.axison:  # There is only a sentence.
        figure.set_figheight(1.2)
    # Laid out once and for all, so that saving at any resolution moves nothing.
    layout.execute(figure)
    figure.set_layout_engine("none")
    return ReportFigure(name, title, caption, figure)


def height_for(bars: int) -> float:
    return 1.9 + 0.42 * bars
