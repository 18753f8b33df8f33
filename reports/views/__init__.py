"""What is shown for each type of answer."""

from ._figures import Hotspot, ReportFigure, drawn, height_for
from ._pictures import Picture, pictures_of
from ._text import as_text
from ._view import (
    View,
    headline_in,
    main_result,
    money_of,
    proposes,
    register,
    summary_of,
    units_of,
    warnings_of,
)

__all__ = [
    "Hotspot",
    "Picture",
    "ReportFigure",
    "View",
    "as_text",
    "drawn",
    "headline_in",
    "height_for",
    "main_result",
    "money_of",
    "pictures_of",
    "proposes",
    "register",
    "summary_of",
    "units_of",
    "warnings_of",
]
