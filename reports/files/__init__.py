"""The files of a report, and the folder that holds them."""

from ._folder import OutputFolder
from ._report import ALWAYS_WRITTEN, as_json, json_parts, write_report

__all__ = ["ALWAYS_WRITTEN", "OutputFolder", "as_json", "json_parts", "write_report"]
