"""The best of all rules: a constrained Markov decision problem, solved through its dual."""

from ._best import TABLE_STATES, BestRule, best_rule
from ._given import GivenPolicy
from ._mixes import Mixes, held_mix, mixes_within

__all__ = [
    "TABLE_STATES",
    "BestRule",
    "GivenPolicy",
    "Mixes",
    "best_rule",
    "held_mix",
    "mixes_within",
]
