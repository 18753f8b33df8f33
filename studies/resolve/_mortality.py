"""The [mortality] table, turned into a model."""

from ...calibration import LifeTableFile, LifeTableReading, read_life_table
from ...calibration.life import LawFit, fit_makeham, read_rates, with_closure
from ...models import ForceTable, InputError, LifeTable, Makeham, Mortality
from ...models.values import suggest
from ..file import Table, build, keyed
from ._inputs import Inputs

_FIT = tuple(LawFit.model_fields)
_KEYS = {
    "makeham": ("makeham",),
    "file": (*LifeTableFile.model_fields, *_FIT),
    "q": (*LifeTable.model_fields, *_FIT),
    "forces": tuple(ForceTable.model_fields),
}
_WAYS = 'makeham = { a, b, c }; file = "..."; first_age and q; or ages and forces'


def resolve_mortality(table: Table, inputs: Inputs) -> tuple[Mortality, Table]:
    """The model, and the table again with figures in place of any file or fit."""
    with keyed("mortality"):
        kind = _kind(table)
        if kind == "makeham":
            if not isinstance(table[kind], dict):
                remedy = "Write { a = 0.0005, b = 0.00003, c = 1.1 }"
                raise InputError("not a table", remedy, kind, table[kind])
            return build(Makeham, table[kind], kind), table
        if kind == "forces":
            return build(ForceTable, table, ""), table
        own = {key: value for key, value in table.items() if key not in _FIT}
        if own == table:
            life = inputs.once("life_table", own, lambda: _closed(own, inputs)).table
            return life, {"first_age": life.first_age, "q": list(life.q)}
        fit = build(LawFit, {key: table[key] for key in _FIT if key in table}, "")
        rates = inputs.once("life_rates", own, lambda: _unclosed(own, inputs)).table
        law = inputs.once("life_law", table, lambda: fit_makeham(rates, fit.fit_ages)).law
        return law, {"makeham": {"a": law.a, "b": law.b, "c": law.c}}


def _kind(table: Table) -> str:
    known = dict.fromkeys(key for keys in _KEYS.values() for key in keys)
    for key, value in table.items():
        if key not in known:
            raise InputError("unknown key", suggest(key, known), key, value)
    kind = next((kind for kind in _KEYS if kind in table), None)
    if kind is None:
        raise InputError("no mortality is given", f"Give one of: {_WAYS}")
    for key, value in table.items():
        if key not in _KEYS[kind]:
            problem = f"{kind} is given, so this would be ignored"
            raise InputError(problem, f"Give just one of: {_WAYS}", key, value)
    return kind


def _closed(table: Table, inputs: Inputs) -> LifeTableReading:
    if "file" in table:
        return read_life_table(build(LifeTableFile, table, ""), inputs.folder)
    return with_closure(_unclosed(table, inputs))


def _unclosed(table: Table, inputs: Inputs) -> LifeTableReading:
    """A fitted law runs on past the table's end, so nothing is said of that."""
    if "file" in table:
        return read_rates(build(LifeTableFile, table, ""), inputs.folder)
    return LifeTableReading(build(LifeTable, table, ""))
