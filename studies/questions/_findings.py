"""Everything that one study, or one cell of a sweep, finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from ...optim import Comparison, RateGainBand, Region, Sensitivity, Uncertainty
from ...optim.answers import for_json


class Answer(Protocol):
    """The answer to a study's question: a `Result`, a `Frontier`, a `Sweep`, and so on."""

    @property
    def status(self) -> str: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True, kw_only=True)
class Findings:
    """An answer, and what the tables that combine with the question add to it."""

    answer: Answer
    rate_gain_band: RateGainBand | None = None
    current: Comparison | None = None
    """The [current] policy beside an optimum. A frontier holds its own."""
    region: Region | None = None
    sensitivity: Sensitivity | None = None
    uncertainty: Uncertainty | None = None
    autocovariances: tuple[Mapping[str, float], ...] = ()
    cautions: tuple[str, ...] = ()
    """Warnings about the inputs."""

    @property
    def status(self) -> str:
        return self.answer.status

    @property
    def warnings(self) -> tuple[str, ...]:
        parts = (self.sensitivity, self.uncertainty)
        moved = [text for part in parts if part for text in part.warnings]
        return (*self.answer.warnings, *moved, *self.cautions)

    def _additions(self) -> dict[str, Any]:
        names = ("rate_gain_band", "current", "region", "sensitivity", "uncertainty")
        added = {name: part.to_dict() for name in names if (part := getattr(self, name))}
        added |= {"autocovariances": for_json(self.autocovariances)} if self.autocovariances else {}
        return added | {"warnings": list(self.warnings)}

    def to_dict(self) -> dict[str, Any]:
        return self.answer.to_dict() | self._additions()
