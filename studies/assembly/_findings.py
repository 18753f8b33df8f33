"""Everything that one study, or one cell of a sweep, finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol, TypeVar

from ...optim import Comparison, RateGainBand, Region, Sensitivity, Uncertainty
from ...optim.answers import HoldsWarnings, coded_warnings, for_json, warnings_record

Found = TypeVar("Found", bound="Findings")


class Part(Protocol):
    """What a question finds. It may also have ``warnings``."""

    def to_dict(self) -> Any: ...


class Answer(Protocol):
    """The answer to a study's main question: a `Result`, a `Frontier`, a `Sweep`, and so on."""

    @property
    def status(self) -> str: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def to_dict(self) -> dict[str, Any]: ...


class Autocovariances(tuple[Mapping[str, float], ...]):
    """For each lag, those of the fund and of the contribution."""

    def to_dict(self) -> Any:
        return for_json(self)


_OWN_FIELDS = (
    "current",
    "rate_gain_band",
    "autocovariances",
    "region",
    "uncertainty",
    "sensitivity",
)


@dataclass(frozen=True, kw_only=True)
class Findings(HoldsWarnings):
    """An answer, and what the other tables of the study add to it."""

    _WARNINGS_FIELD: ClassVar[str] = "cautions"

    answer: Answer
    rate_gain_band: RateGainBand | None = None
    current: Comparison | None = None
    region: Region | None = None
    sensitivity: Sensitivity | None = None
    uncertainty: Uncertainty | None = None
    autocovariances: tuple[Mapping[str, float], ...] = ()
    cautions: tuple[str, ...] = ()
    _others: Mapping[str, Part] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return self.answer.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._coded))

    @property
    def _coded(self) -> tuple[str, ...]:
        added = [text for part in parts_of(self).values() for text in coded_warnings(part)]
        cautions = [text for text in super()._coded if text not in self.answer.warnings]
        return (*coded_warnings(self.answer), *added, *cautions)

    def to_dict(self) -> dict[str, Any]:
        added = {key: part.to_dict() for key, part in parts_of(self).items()}
        return self.answer.to_dict() | added | warnings_record(self._coded)


def parts_of(found: Findings) -> dict[str, Part]:
    """Return everything that was added to the answer, by its key in the result."""
    own = {key: getattr(found, key) for key in _OWN_FIELDS}
    own["autocovariances"] = Autocovariances(found.autocovariances)
    return {key: part for key, part in own.items() if part} | dict(found._others)


def with_part(found: Found, key: str, part: Any) -> Found:
    """Return the findings with this entry added under its key in the result."""
    if key in _OWN_FIELDS:
        return replace(found, **{key: part})
    return replace(found, _others={**found._others, key: part})


def with_cautions(found: Found, *cautions: str) -> Found:
    """Return the findings with these warnings about their inputs added."""
    return replace(found, cautions=tuple(dict.fromkeys([*found.cautions, *cautions])))
