"""The report as one HTML page."""

from ._page import page_of

__all__ = ["page_of"]
