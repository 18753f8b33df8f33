"""The life-table command."""

import re
import textwrap
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..models.values import placed_under
from ._commands import AsJson, Version, screen_width

if TYPE_CHECKING:
    from ..models import InputError, LifeTable

_LOWEST_RATE = -0.5
_SCALE_FLAGS = {
    "file": "improvement",
    "sheet": "improvement_sheet",
    "column": "improvement_column",
    "units": "improvement_units",
    "falls_are": "falls_are",
    "base_year": "base_year",
}


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def life_table(
    file: Annotated[str, typer.Argument(help="A CSV, text, workbook or XTbML file.")],
    *,
    age: Annotated[int, _option("YEARS", "The age at which to value.")] = 65,
    rate: Annotated[str, _option("PERCENT", "The rate of interest, as 0.03 or 3%.")] = "3%",
    column: Annotated[str | None, _option("NAME", "The header of q, if in doubt.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
    where: Annotated[
        list[str] | None, _option("COLUMN=VALUE", "Keep only these rows, as in Year=2017.")
    ] = None,
    block: Annotated[int | None, _option("N", "Which of several tables, from 1.")] = None,
    age_column: Annotated[str | None, _option("NAME", "The header of the ages.")] = None,
    units: Annotated[
        str | None, _option("UNIT", "Of q: fraction, percent, per-thousand or per-100000.")
    ] = None,
    decimal_mark: Annotated[str | None, _option("MARK", "The mark in 1.5 or 1,5.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Of a text file, such as cp1250.")] = None,
    fit: Annotated[str | None, _option("makeham", "Use this law, fitted to the table.")] = None,
    fit_ages: Annotated[
        tuple[int, int] | None, _option("LOW HIGH", "The ages to fit it to.")
    ] = None,
    q_covers: Annotated[
        str | None, _option("TIME", "In an abridged table, what each q is for: year or band.")
    ] = None,
    retirement_age: Annotated[
        int | None, _option("YEARS", "Use the file's rates for employees below this age.")
    ] = None,
    improvement: Annotated[str | None, _option("FILE", "A scale of mortality improvement.")] = None,
    improvement_sheet: Annotated[str | None, _option("NAME", "The scale's sheet.")] = None,
    improvement_column: Annotated[
        str | None, _option("NAME", "Its column, if it is by age alone.")
    ] = None,
    improvement_units: Annotated[str | None, _option("UNIT", "Its units, such as percent.")] = None,
    falls_are: Annotated[str | None, _option("SIGN", "Its falls: positive or negative.")] = None,
    base_year: Annotated[int | None, _option("YEAR", "The year that the table describes.")] = None,
    year: Annotated[int | None, _option("YEAR", "The year in which the life is that age.")] = None,
    json: AsJson = False,
    version: Version = False,
) -> None:
    """Show what is read from a life table, with an annuity and life expectancy to check it by."""
    from ..calibration import LifeTableFile
    from ..calibration.life import LawFit
    from ..models import InputError
    from ..models.values import reworded
    from ..reports.prose import plain
    from ._flags import Flags, read_where

    keys = {*LifeTableFile.model_fields, *LawFit.model_fields, *_SCALE_FLAGS.values()}
    flags = Flags({*keys, "age", "rate", "retirement_age", "year"})

    table = _given(file=file, column=column, sheet=sheet, block=block, units=units, year=year)
    table |= _given(age_column=age_column, decimal_mark=decimal_mark, encoding=encoding)
    table |= _given(q_covers=q_covers, fit=fit, fit_ages=fit_ages)
    scale = _given(file=improvement, sheet=improvement_sheet, column=improvement_column)
    scale |= _given(units=improvement_units, falls_are=falls_are, base_year=base_year)
    try:
        if scale and improvement is None:
            key, value = next(iter(scale.items()))
            problem = "with no scale, this would be ignored"
            raise InputError(problem, "Remove it, or set improvement", _SCALE_FLAGS[key], value)
        if scale:
            table["improvement"] = scale
        table["where"] = read_where(where or [])
        record = _record(table, age, _rate(rate), retirement_age)
    except InputError as error:
        raise flags.error(_in_terms_of_flags(error)) from None
    record["warnings"] = [reworded(text, flags.reword(text)) for text in record["warnings"]]
    if json:
        print(dumps(record, allow_nan=False))
    else:
        print("\n".join(map(plain, _lines(record))))


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def _in_terms_of_flags(error: "InputError") -> "InputError":
    from ..calibration.life import AS_A_SCALE
    from ..models import InputError

    key = error.key.removeprefix("mortality").removeprefix(".")
    remedy = error.remedy.replace(AS_A_SCALE, "--improvement, with --base-year and --year")
    if key.startswith("improvement."):
        name = key.removeprefix("improvement.")
        key = _SCALE_FLAGS.get(name, "improvement")
        if name not in _SCALE_FLAGS:
            remedy = f"Save the scale as a plain table by itself, or use a study, which has {name}"
        remedy = re.sub(r"\b(sheet|column|units)(?= = | to )", r"improvement_\1", remedy)
    return InputError(error.problem, remedy, key, error.value)


def _rate(text: str) -> float:
    from ..models import InputError
    from ..models.values import read_rate, within

    try:
        given: float | str = float(text)
    except ValueError:
        given = text
    try:
        return within(read_rate, _LOWEST_RATE)(given)
    except InputError as error:
        raise placed_under(error, "rate") from None


def _record(
    table: dict[str, Any], age: int, rate: float, retirement_age: int | None
) -> dict[str, Any]:
    from ..models import LifeTable
    from ..models.values import codes_of
    from ..studies.file import FORMAT
    from ..studies.resolve import Inputs, resolve_life

    inputs = Inputs(Path())
    model, resolved = resolve_life(table, inputs, age, retirement_age)
    if isinstance(model, LifeTable) and "fit" not in table:
        life = model
        _check_age(age, "table", life.first_age, min(_last_age(life), model.span[1]))
        q = life.q[age - life.first_age]
    else:
        life = inputs.loaded("life_rates")[0].table
        _check_age(age, "law", *model.span)
        q = model.death_chance(age)
    warnings = inputs.said("warnings")
    return {
        "format": FORMAT,
        "age": age,
        "rate": rate,
        "q": q,
        "annuity_due": model.annuity_due(age, rate),
        "life_expectancy": model.life_expectancy(age),
        "first_age": life.first_age,
        "last_age": _last_age(life),
        "q_last": life.q[-1],
        **_given(makeham=resolved.get("makeham")),
        "notes": list(inputs.said("notes")),
        "warnings": list(warnings),
        "warning_codes": codes_of(warnings),
    }


def _last_age(life: "LifeTable") -> int:
    return life.first_age + len(life.q) - 1


def _check_age(age: int, source: str, youngest: float, oldest: float) -> None:
    from ..models import InputError

    if not youngest <= age <= oldest:
        problem = f"the {source} covers ages {youngest} to {oldest}"
        raise InputError(problem, "Give an age within them", "age", age)


def _lines(record: dict[str, Any]) -> list[str]:
    figures = {
        "Chance of dying within a year, q": f"{record['q']:.6g}",
        f"Annuity-due of 1 a year, at {record['rate'] * 100:g}%": f"{record['annuity_due']:.4f}",
        "Life expectancy, in years": f"{record['life_expectancy']:.2f}",
    }
    width = screen_width()
    widest = max(map(len, figures))
    warnings = [f"Warning: {warning}" for warning in record["warnings"]]
    return [
        *(line for note in record["notes"] for line in textwrap.wrap(note, width)),
        "",
        f"At age {record['age']}:",
        *(f"  {name:<{widest}}  {value}" for name, value in figures.items()),
        *(line for warning in warnings for line in ("", *textwrap.wrap(warning, width))),
    ]
