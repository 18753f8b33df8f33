"""How much of the risk in the funded ratio comes from returns, inflation and revisions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...engines.core import Engine
from ...engines.simulation import SimulatedEngine
from ..answers import Record, for_json


@dataclass(frozen=True)
class RiskSources:
    """Each source's share of the squared width of the funded ratio's 90% band at the horizon."""

    shares: Mapping[str, float]
    paths: int

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json({"shares": self.shares, "paths": self.paths}))


def restored_risk_sources(record: Record) -> RiskSources:
    """Rebuild the `RiskSources` that a stored record holds."""
    return RiskSources(record["shares"], record["paths"])


def risk_sources_of(engine: Engine) -> RiskSources | None:
    """Split the risk of a fixed policy, if it is simulated with more than returns at random."""
    if not isinstance(engine, SimulatedEngine) or not engine.liabilities.factors:
        return None
    shares, paths = engine.risk_shares()
    return RiskSources(shares, paths) if shares else None
