"""The steps of a plan's year. A policy's keys compile to these, and every engine reads them."""

from ._existing_bases import base_schedules
from ._layers import new_base
from ._loops import add_multiple, on_path
from ._order import steps_of
from ._step import Line, Market, PathDecision, PathState, RateMoves, Setup, Step, Stress

__all__ = [
    "Line",
    "Market",
    "PathDecision",
    "PathState",
    "RateMoves",
    "Setup",
    "Step",
    "Stress",
    "add_multiple",
    "base_schedules",
    "new_base",
    "on_path",
    "steps_of",
]
