"""The board paper: what it says, and its few exhibits, as data."""

from ._exhibit import COLOURS, Exhibit, Row, Section
from ._paper import Paper, paper_of, stress_exhibit_of
from ._part import Part

__all__ = ["COLOURS", "Exhibit", "Paper", "Part", "Row", "Section", "paper_of", "stress_exhibit_of"]
