"""The named cases that [scenarios] and [current] describe."""

from collections.abc import Collection, Mapping
from typing import Any

from ...engines.core import Case
from ...models import InputError
from ...models.policy import RAMPS
from ...models.values import placed_under
from ..file import (
    METHODS,
    Document,
    Table,
    dotted,
    keyed,
    released_key,
    split_key,
    with_own_ends_apart,
)
from ._named_case import NamedCase

START_KEY = "effective_year"
_UNREAD_KEYS: dict[str, Collection[str]] = {
    "losses": (),
    "fixed": ("lag", "valuation_interval", "rate_gain", "reference_rate"),
}


class Scenario(NamedCase):
    """One entry of [scenarios], whose changes apply whichever policy is being judged."""

    TABLES = ("plan", "returns", "mortality", "policy", "inflation", "liability_change")

    @classmethod
    def of(cls, name: str, table: Table) -> "Scenario":
        """Read an entry, in which a table changes single keys unless it is a model or a range."""
        with keyed(f"scenarios.{name}"):
            changes = dotted(table, lambda inner: bool(inner.keys() & {"model", "min", "max"}))
            changes = with_own_ends_apart(changes)
            for key, value in changes.items():
                if key.partition(".")[0] not in cls.TABLES:
                    problem = "every scenario is asked the same question"
                    remedy = "Change only keys under " + ", ".join(cls.TABLES)
                    raise InputError(problem, remedy, key, value)
        return cls(name, changes)

    def applied_to(self, document: Document) -> Document:
        if "policy.method" in self.changes:
            kept = _kept_for(self.changes["policy.method"], document.get("policy", {}))
            document = document | {"policy": kept}
        return super().applied_to(document)

    def named_in(self, error: InputError) -> InputError:
        return placed_under(error, f"scenarios.{self.name}")

    def changes_under(self, method: object) -> Table:
        """Return the changes, less any to policy keys that this funding method does not have."""
        method = self.changes.get("policy.method", method)
        kept = {}
        for key, value in self.changes.items():
            table, *inner = split_key(released_key(key))
            if table != "policy" or not inner or _has_key(method, inner[0]):
                kept[key] = value
        return kept


class OtherPolicy(NamedCase):
    """A fixed policy to set beside the study's own. Its name is the key of its table."""

    @classmethod
    def of(cls, name: str, table: Table, based_on: Table, document: Document) -> "OtherPolicy":
        """Read a table of policy keys, which takes those that it leaves out from ``based_on``."""
        if "weights" in table and "glide_path" in table:
            problem = "glide_path sets the mix, so these would be ignored"
            remedy = "Remove weights or glide_path"
            raise InputError(problem, remedy, f"{name}.weights", table["weights"])
        changes: Table = {"policy": _kept_for(table.get("method"), based_on)}
        changes |= {Case.key_of(key): value for key, value in table.items()}
        if scenarios := scenarios_of(document):
            method = table.get("method", based_on.get("method", "spread"))
            changes["scenarios"] = {one.name: one.changes_under(method) for one in scenarios}
        return cls(name, changes)

    def table_in(self, document: Document) -> Table:
        """Return the whole policy as one table, with its discount rate if it sets one."""
        table = dict(self.applied_to(document)["policy"])
        if "plan.valuation_rate" in self.changes:
            table["valuation_rate"] = self.changes["plan.valuation_rate"]
        return table

    def named_in(self, error: InputError) -> InputError:
        if error.key.startswith("scenarios."):
            problem = f"{error.problem} (with the policy of [{self.name}])"
            return InputError(problem, error.remedy, error.key, error.value)
        key = error.key.replace("policy.", f"{self.name}.")
        return InputError(error.problem, error.remedy, key, error.value)


def scenarios_of(document: Mapping[str, Any]) -> list[Scenario]:
    """Return a study's scenarios, in the order in which it lists them."""
    return [Scenario.of(name, table) for name, table in (document.get("scenarios") or {}).items()]


def todays_policy(document: Document, without: Collection[str] = ()) -> OtherPolicy:
    """Return the case of [current], which takes none of the keys in ``without`` from [policy]."""
    table = dict(document["current"])
    inherits = table.pop("inherit", True)
    if not isinstance(inherits, bool):
        raise InputError("neither true nor false", "Write one of them", "current.inherit", inherits)
    if START_KEY in table:
        problem = "today's policy is already in force"
        remedy = "Move it to [policy], or to one of [policies]"
        raise InputError(problem, remedy, f"current.{START_KEY}", table[START_KEY])
    without = {*without, START_KEY}
    if "rate_gain" not in table:  # Few plans have the term today.
        without |= {"rate_gain", "reference_rate"}
    offered = document.get("policy", {}) if inherits else {}
    taken = {key: value for key, value in offered.items() if key not in without}
    return OtherPolicy.of("current", table, taken, document)


def _kept_for(method: object, policy: Table) -> Table:
    """Return the keys of a policy that still mean something under another method."""
    return {key: value for key, value in policy.items() if _has_key(method, key)}


def _has_key(method: object, key: str) -> bool:
    if not isinstance(method, str) or method not in METHODS:
        return True  # It is not given, or is searched, or will be refused.
    unread = _UNREAD_KEYS.get(method, (*RAMPS, "liability_change_period"))
    return key in METHODS[method].model_fields and key not in unread
