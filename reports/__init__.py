"""Reports: text, JSON and files, from result objects."""

from ._files import as_json, write_report
from ._text import as_text

__all__ = ["as_json", "as_text", "write_report"]
