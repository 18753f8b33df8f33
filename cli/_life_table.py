"""The life-table command."""

import textwrap
from json import dumps
from pathlib import Path
from typing import Annotated, Any

import typer

from ._commands import AsJson, Version, screen_width

_LOWEST_RATE = -0.5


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

    flags = Flags({*LifeTableFile.model_fields, *LawFit.model_fields, "age", "rate"})

    given = {"file": file, "column": column, "sheet": sheet, "block": block, "units": units}
    given |= {"age_column": age_column, "decimal_mark": decimal_mark, "encoding": encoding}
    table = {key: value for key, value in given.items() if value is not None}
    law = {key: value for key, value in (("fit", fit), ("fit_ages", fit_ages)) if value is not None}
    try:
        record = _record({**table, **law, "where": read_where(where or [])}, age, _rate(rate))
    except InputError as error:
        key = error.key.removeprefix("mortality").removeprefix(".")
        raise flags.error(InputError(error.problem, error.remedy, key, error.value)) from None
    record["warnings"] = [reworded(text, flags.reword(text)) for text in record["warnings"]]
    if json:
        print(dumps(record, allow_nan=False))
    else:
        print("\n".join(map(plain, _lines(record))))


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
        raise error._under("rate") from None


def _record(table: dict[str, Any], age: int, rate: float) -> dict[str, Any]:
    from ..models.values import codes_of
    from ..studies.file import FORMAT
    from ..studies.resolve import Inputs, resolve_mortality

    inputs = Inputs(Path())
    model, resolved = resolve_mortality(table, inputs)
    life = (inputs.loaded("life_table") or inputs.loaded("life_rates"))[0].table
    first, last = life.first_age, life.first_age + len(life.q) - 1
    if "makeham" in resolved:
        _check_age(age, "law", *model.span)
        q = model.death_chance(age)
        law = resolved
    else:
        _check_age(age, "table", first, min(last, model.span[1]))
        q = life.q[age - first]
        law = {}
    warnings = inputs.said("warnings")
    return {
        "format": FORMAT,
        "age": age,
        "rate": rate,
        "q": q,
        "annuity_due": model.annuity_due(age, rate),
        "life_expectancy": model.life_expectancy(age),
        "first_age": first,
        "last_age": last,
        "q_last": life.q[-1],
        **law,
        "notes": list(inputs.said("notes")),
        "warnings": list(warnings),
        "warning_codes": codes_of(warnings),
    }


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
