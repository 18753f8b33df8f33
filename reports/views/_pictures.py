"""A result's figures as PNG images. One that cannot be drawn is left out, and said to be."""

import io
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...studies import StudyResult
from ..prose import plain

if TYPE_CHECKING:
    from ._figures import Hotspot, ReportFigure

_DOTS_PER_INCH = 180


@dataclass(frozen=True)
class Picture:
    file_name: str
    title: str
    caption: str
    png: bytes
    aspect: float
    """Height over width."""
    hotspots: Sequence["Hotspot"]


def pictures_of(result: StudyResult) -> tuple[list[Picture], list[str]]:
    """The pictures, and a sentence for each failure."""
    pictures, failures = [], []
    try:
        from ._view import figures_of

        figures = figures_of(result)
    except Exception as error:
        return [], [_failure("The figures", error)]
    for figure in figures:
        try:
            pictures.append(_picture(figure))
        except Exception as error:
            failures.append(_failure(f"The figure “{figure.title}”", error))
    return pictures, failures


def _picture(drawn: "ReportFigure") -> Picture:
    from matplotlib import rc_context

    png = io.BytesIO()
    # A user's matplotlibrc may crop images, which would move the points from their hotspots.
    with rc_context(
        {
            "savefig.bbox": "standard",
            "figure.autolayout": False,
            "figure.constrained_layout.use": False,
        }
    ):
        # It is laid out already. With any engine, even an idle one, it would be drawn twice.
        drawn.figure.set_layout_engine(None)
        drawn.figure.savefig(png, format="png", dpi=_DOTS_PER_INCH)
    width, height = drawn.figure.get_size_inches()
    aspect = float(height / width)
    return Picture(
        f"{drawn.name}.png", drawn.title, drawn.caption, png.getvalue(), aspect, drawn.hotspots
    )


def _failure(subject: str, error: Exception) -> str:
    sentence = plain(f"{subject} could not be drawn ({type(error).__name__}: {error}).")
    logging.getLogger("pensionopt").warning(sentence)
    return sentence
