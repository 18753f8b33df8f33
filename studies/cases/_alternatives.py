"""The named cases that [policies] describes."""

from collections.abc import Mapping
from typing import Any

from ...models import InputError
from ...models.values import suggest
from ..file import Document, Table, join_key
from ._tables import START_KEY, OtherPolicy, todays_policy

MOST_POLICIES = 12
_OWN_TABLES = ("current", "policy")


def alternatives_of(document: Document) -> dict[str, OtherPolicy]:
    """Return the case of each entry of [policies], in the order in which the study lists them."""
    if "policies" not in document:
        return {}
    tables = document["policies"]
    if not 1 <= len(tables) <= MOST_POLICIES:
        remedy = f"Give from 1 to {MOST_POLICIES}, each as [policies.NAME]"
        raise InputError(f"{len(tables)} policies", remedy, "policies")
    for name in tables:
        if name in _OWN_TABLES:
            problem = f"based_on could not tell this name from [{name}]"
            raise InputError(problem, f"Rename it, or write it as [{name}]", _key_of(name))
        if not name.strip():
            raise InputError("a policy has no name", "Write [policies.NAME]", "policies")
    return {name: _alternative(document, (name,)) for name in tables}


def lacks_own_policy(document: Mapping[str, Any]) -> bool:
    """Whether a study leaves [policy] out, and only follows [current] or [policies]."""
    has_others = "current" in document or "policies" in document
    return has_others and not document.keys() & {"policy", "recover"}


def leading_policy(document: Mapping[str, Any]) -> OtherPolicy | None:
    """Return the case that stands in for a [policy] that is left out: today's, or the first."""
    if not lacks_own_policy(document):
        return None
    if "current" in document:
        return todays_policy(dict(document))
    return next(iter(alternatives_of(dict(document)).values()))


def _key_of(name: str, *inner: str) -> str:
    return join_key(["policies", name, *inner])


def _alternative(document: Document, chain: tuple[str, ...]) -> OtherPolicy:
    """Return the last policy of the chain, in which each is based on the next."""
    table = dict(document["policies"][chain[-1]])
    base = _base(document, chain, table.pop("based_on")) if "based_on" in table else {}
    if "valuation_rate" in base:
        table.setdefault("valuation_rate", base.pop("valuation_rate"))
    case = OtherPolicy.of(_key_of(chain[-1]), table, base, document)
    if "current" not in document:
        return case
    # Written out in full, or [current] would take the keys that it leaves out from this policy.
    today = todays_policy(document).table_in(document) | {"inherit": False}
    if "valuation_rate" in table and "valuation_rate" in document["plan"]:
        today.setdefault("valuation_rate", document["plan"]["valuation_rate"])
    return OtherPolicy(case.name, {**case.changes, "current": today})


def _base(document: Document, chain: tuple[str, ...], name: object) -> Table:
    """Return the keys that the last policy of the chain takes from the one of this name."""
    key = _key_of(chain[-1], "based_on")
    if name in _OWN_TABLES and name not in document:
        raise InputError(f"the study has no [{name}]", "Add it, or name another", key, name)
    if name == "current":
        return todays_policy(document).table_in(document)
    if name == "policy":
        return {own: value for own, value in document["policy"].items() if own != START_KEY}
    if not isinstance(name, str) or name not in document["policies"]:
        known = [one for one in _OWN_TABLES if one in document]
        known += [one for one in document["policies"] if one != chain[-1]]
        remedy = suggest(str(name), known) if known else "Remove it"
        raise InputError("no policy has this name", remedy, key, name)
    if name in chain:
        circle = ", then ".join([*chain[chain.index(name) :], name])
        problem = f"these policies are based on each other in a circle: {circle}"
        raise InputError(problem, 'Base one on "current", or write it out in full', key, name)
    return _alternative(document, (*chain, name)).table_in(document)
