"""What a plan owes as a projection goes on: one protocol, and a class for each kind."""

from ._factors import EXPECTED_INFLATION, INFLATION, stated_factors
from ._fixed import FixedLiabilities, assumed_purchasing_power
from ._indexed import check_can_index
from ._kinds import check_liabilities, check_stress, is_random, liabilities_along, liabilities_of
from ._protocol import Drawn, Factor, Liabilities, Owed, Stream, Varies
from ._tranches import TrancheLiabilities

__all__ = [
    "EXPECTED_INFLATION",
    "INFLATION",
    "Drawn",
    "Factor",
    "FixedLiabilities",
    "Liabilities",
    "Owed",
    "Stream",
    "TrancheLiabilities",
    "Varies",
    "assumed_purchasing_power",
    "check_can_index",
    "check_liabilities",
    "check_stress",
    "is_random",
    "liabilities_along",
    "liabilities_of",
    "stated_factors",
]
