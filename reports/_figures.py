"""Which figures go with a study's result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..studies import StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def figures_of(result: StudyResult) -> list[ReportFigure]:
    return []
