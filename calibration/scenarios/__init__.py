"""Paths of returns from the user's own generator."""

from ._file import ScenarioFile
from ._reading import read_for_liability, read_scenarios

__all__ = ["ScenarioFile", "read_for_liability", "read_scenarios"]
