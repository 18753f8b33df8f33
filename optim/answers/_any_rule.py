"""The best of all rules, as an answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from ._display import Displayed
from ._records import Record, for_json, warnings_in, warnings_record
from ._warned import HoldsWarnings


@dataclass(frozen=True)
class AnyRule(Displayed, HoldsWarnings):
    """The rule with the least Var C, of all that have a given policy's mean fund and mean
    contribution, and no more Var F.

    Args:
        status: ``"optimal"``; ``"infeasible"`` if no such rule was found within the bounds;
            ``"unsettled"`` if the search failed; or that of the given policy, if it is
            ``"unstable"`` or ``"infeasible"``.
        metrics: The rule's long-run moments, in the plan's money.
        gain: The share by which Var C falls.
        error: The estimated relative error of the rule's Var C.
        policy: The rule, as the arguments of a `TablePolicy`, or a ``[policy]`` table.
        given: The given policy's ``metrics``. If a table can describe it, also its ``policy``, on
            the same funded ratios.
        simple: The nearest simple policy: its ``policy``, ``metrics`` and ``gain``, and the
            ``share_kept`` of the best rule's gain.
        quantiles: The funded ratio's 1% and 5% quantiles under the ``best``, the ``given`` and the
            ``simple`` rule, by simulation.
        warnings: What a reader must know.
    """

    status: Literal["optimal", "infeasible", "unstable", "unsettled"]
    metrics: Mapping[str, float] = field(default_factory=dict)
    gain: float | None = None
    error: float | None = None
    policy: Mapping[str, Any] | None = None
    given: Mapping[str, Any] | None = None
    simple: Mapping[str, Any] | None = None
    quantiles: Mapping[str, Mapping[str, float]] | None = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return dict(for_json(public | warnings_record(self._coded)))


def restored_any_rule(record: Record) -> AnyRule:
    """Rebuild the `AnyRule` that a stored record holds."""
    known = {one.name: record[one.name] for one in fields(AnyRule) if one.name in record}
    known["warnings"] = warnings_in(record)
    return AnyRule(**known)
