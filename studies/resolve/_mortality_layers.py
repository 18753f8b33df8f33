"""How the tables inside [mortality] inherit the keys of those around them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...calibration import LifeTableFile
from ...calibration.life import SEXES, ImprovementFile, ImprovementRate, LawFit
from ...models import ForceTable, InputError, LifeTable
from ...models.life import Adjustment, Improvement
from ...models.values import placed_under, suggest
from ..file import Table

BEFORE, IMPROVEMENT = "before_retirement", "improvement"
FIT = tuple(LawFit.model_fields)
ADJUSTMENT = tuple(Adjustment.model_fields)
_INNER = (*SEXES, BEFORE, IMPROVEMENT)
_A_SCALE = '{ file = "...", base_year = 2010 } or { rate = "1%", base_year = 2010 }'


@dataclass(frozen=True)
class _Forms:
    """The ways to give one thing, each by the key that marks it."""

    what: str
    keys: Mapping[str, Sequence[str]]
    ways: str


_RATES = _Forms(
    "mortality",
    {
        "makeham": ("makeham", *ADJUSTMENT),
        "file": (*LifeTableFile.model_fields, *FIT, *ADJUSTMENT),
        "q": (*LifeTable.model_fields, *FIT, *ADJUSTMENT),
        "forces": (*ForceTable.model_fields, *ADJUSTMENT),
    },
    'makeham = { a, b, c }; file = "..."; first_age and q; or ages and forces',
)
_SCALES = _Forms(
    "scale",
    {
        "file": tuple(ImprovementFile.model_fields),
        "rate": tuple(ImprovementRate.model_fields),
        "rates": tuple(Improvement.model_fields),
    },
    'file = "..."; rate = "1%"; or first_age, first_year and rates',
)


class _Setting(NamedTuple):
    place: str
    """The dotted key of the table in which it is written, with a dot after it."""
    value: Any


class Source:
    """The keys that describe one life table or one scale, gathered from the outside in."""

    def __init__(self, forms: _Forms, layers: Mapping[str, Table]) -> None:
        self._forms = forms
        self._innermost = list(layers)[-1]
        self.settings: dict[str, _Setting] = {}
        for place, layer in layers.items():
            self._forget_what_is_replaced(layer)
            self.settings |= _settings(place, layer)
        self.table: Table = {}
        for key, setting in self.settings.items():
            if key.startswith("where."):
                self.table.setdefault("where", {})[key.removeprefix("where.")] = setting.value
            else:
                self.table[key] = setting.value
        with self.naming_keys():
            self.kind = self._kind()
        self.adjustment = {key: self.table.pop(key) for key in ADJUSTMENT if key in self.table}

    @contextmanager
    def naming_keys(self) -> Iterator[None]:
        """An error names its key where that is written, or else where it should be added."""
        try:
            yield
        except InputError as error:
            setting = self.settings.get(error.key) or self.settings.get(error.key.partition(".")[0])
            place = setting.place if setting else self._innermost
            raise placed_under(error, place.removesuffix(".")) from None

    def _forget_what_is_replaced(self, layer: Table) -> None:
        kind = next((kind for kind in self._forms.keys if kind in layer), None)
        if kind is None:
            return
        old_file = self.settings.get("file")
        for key, setting in list(self.settings.items()):
            name = key.partition(".")[0]
            # The options that stand beside one file say nothing of another.
            of_old_file = old_file is not None and setting.place == old_file.place
            if name not in self._forms.keys[kind] or (
                of_old_file and name in LifeTableFile.model_fields
            ):
                del self.settings[key]

    def _kind(self) -> str:
        forms = self._forms
        kind = next((kind for kind in forms.keys if kind in self.table), None)
        if kind is None:
            raise InputError(f"no {forms.what} is given", f"Give one of: {forms.ways}")
        for key, value in self.table.items():
            if key not in forms.keys[kind]:
                problem = f"{kind} is given, so this would be ignored"
                raise InputError(problem, f"Give just one of: {forms.ways}", key, value)
        return kind


@dataclass(frozen=True)
class Sources:
    """What [mortality] says of one sex."""

    retired: Source
    before_retirement: Source | None
    improvement: Source | None


def sources_by_sex(table: Table) -> dict[str, Sources]:
    layers = dict(_layers(table, ""))
    by_sex = {sex: _sources(layers, sex) for sex in SEXES}
    used = {
        (setting.place, key)
        for sources in by_sex.values()
        for source in (sources.retired, sources.before_retirement, sources.improvement)
        if source is not None
        for key, setting in source.settings.items()
    }
    for place, layer in layers.items():
        for key, setting in _settings(place, layer).items():
            if (place, key) not in used:
                problem = "each sex has its own, so this would be ignored"
                raise InputError(problem, "Remove it", place + key, setting.value)
    return by_sex


def with_adjustments(recorded: Table, given: Table) -> Table:
    """Put each multiplier and setback where it was written, so that its key still moves it."""
    merged = recorded | {key: given[key] for key in ADJUSTMENT if key in given}
    for key in (*SEXES, BEFORE):
        if key in given and (inner := with_adjustments(recorded.get(key, {}), given[key])):
            merged[key] = inner
    return merged


def names_a_sex(table: Table) -> bool:
    return any(sex in table or sex in table.get(BEFORE, {}) for sex in SEXES)


def _sources(layers: Mapping[str, Table], sex: str) -> Sources:
    def among(*places: str) -> dict[str, Table]:
        return {place: layers[place] for place in places if place in layers}

    retired = among("", f"{sex}.")
    if any(f"{other}." in layers for other in SEXES):
        retired.setdefault(f"{sex}.", {})  # So that an error names the sex that lacks a table.
    before = among(f"{BEFORE}.", f"{BEFORE}.{sex}.", f"{sex}.{BEFORE}.")
    scale = among(f"{IMPROVEMENT}.", f"{sex}.{IMPROVEMENT}.")
    return Sources(
        Source(_RATES, retired),
        Source(_RATES, retired | before) if before else None,
        Source(_SCALES, scale) if scale else None,
    )


def _settings(place: str, layer: Table) -> dict[str, _Setting]:
    """Each condition of ``where`` is inherited by itself."""
    settings: dict[str, _Setting] = {}
    for key, value in layer.items():
        if key == "where":
            if not isinstance(value, dict):
                raise InputError("not a table", "Write it as { Year = 2017 }", place + key, value)
            settings |= {f"where.{name}": _Setting(place, one) for name, one in value.items()}
        elif key not in _INNER:
            settings[key] = _Setting(place, value)
    return settings


def _layers(table: Table, place: str) -> Iterator[tuple[str, Table]]:
    """This table and each inside it, by their places, once their keys are seen to be known."""
    around = place.split(".")
    forms = _SCALES if IMPROVEMENT in around else _RATES
    inner = _allowed_inside(around)
    known = dict.fromkeys((*(key for keys in forms.keys.values() for key in keys), *inner))
    yield place, table
    for key, value in table.items():
        if key in _INNER and key not in inner:
            remedy = f"Put it in [mortality], or write {IMPROVEMENT} or {BEFORE} inside a sex"
            raise InputError("this cannot stand here", remedy, place + key)
        if key not in known:
            raise InputError("unknown key", suggest(key, known), place + key, value)
        if key in inner:
            if not isinstance(value, dict) or not value:
                example = _A_SCALE if key == IMPROVEMENT else '{ file = "..." }'
                raise InputError("not a table with keys", f"Write {example}", place + key, value)
            yield from _layers(value, f"{place}{key}.")


def _allowed_inside(around: Sequence[str]) -> list[str]:
    if IMPROVEMENT in around:
        return []
    allowed: list[str] = []
    if not set(around) & set(SEXES):
        allowed += SEXES
    if BEFORE not in around:
        allowed += (BEFORE, IMPROVEMENT)
    return allowed
