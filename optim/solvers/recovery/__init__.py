"""The linear programme of a recovery plan."""

from ._programme import TIE, RecoveryPaths, solve_programme, steadier_than

__all__ = [
    "TIE",
    "RecoveryPaths",
    "solve_programme",
    "steadier_than",
]
