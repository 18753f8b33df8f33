"""Answers in sentences and tables."""

from ._blocks import Table
from ._fit import fit_record, fit_text, fund_record
from ._study import summary_of
from ._text import as_text
from ._words import (
    LEAST_WEIGHT,
    PERCENTAGES,
    is_share,
    label,
    number,
    percent,
    plain,
    series,
    value_of,
)

__all__ = [
    "LEAST_WEIGHT",
    "PERCENTAGES",
    "Table",
    "as_text",
    "fit_record",
    "fit_text",
    "fund_record",
    "is_share",
    "label",
    "number",
    "percent",
    "plain",
    "series",
    "summary_of",
    "value_of",
]
