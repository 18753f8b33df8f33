"""A few sentences of the paper under one heading."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    name: str
    """Ours, by which the page knows it."""
    heading: str
    sentences: Sequence[str]
