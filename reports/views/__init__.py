"""What is shown for each type of answer."""

from ._figures import Hotspot, ReportFigure, drawn, height_for
from ._pictures import Picture, pictures_of
from ._text import as_text
from ._view import View, main_result, money_of, register, summary_of, units_of, warnings_of
from ._view import proposes

__all__ = ["proposes", 
    "Hotspot",
    "Picture",
    "ReportFigure",
    "View",
    "as_text",
    "drawn",
    "height_for",
    "main_result",
    "money_of",
    "pictures_of",
    "register",
    "summary_of",
    "units_of",
    "warnings_of",
]
