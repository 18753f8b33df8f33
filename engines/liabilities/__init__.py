"""What a plan owes as a projection goes on: one protocol, and a class for each kind."""

from ._fixed import FixedLiabilities
from ._kinds import is_random, liabilities_of
from ._protocol import Factor, Liabilities, Owed, Stream, Varies

__all__ = [
    "Factor",
    "FixedLiabilities",
    "Liabilities",
    "Owed",
    "Stream",
    "Varies",
    "is_random",
    "liabilities_of",
]
