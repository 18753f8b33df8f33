"""The ``fit`` command. Its flags are the keys of a study's ``history``, and the fit's options."""

import codecs
import re
import sys
from functools import partial
from typing import Annotated, Any

import typer

from ._commands import AsJson, Version, screen_width


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Text = str | None
Texts = list[str] | None
_NAMED = "[NAME=]HEADER"


def fit(
    file: Annotated[str, typer.Argument(help="A CSV, text or workbook file.")],
    model: Annotated[
        str,
        typer.Option(
            "--model",
            help=(
                "iid, arma, assets, var, three-asset or bootstrap; inflation; or for a member's "
                "fund, kou or brownian."
            ),
        ),
    ],
    column: Annotated[Texts, _option(_NAMED, "A column to fit. Give one for each asset.")] = None,
    more: Annotated[Texts, typer.Argument(hidden=True, metavar="HEADER")] = None,
    values: Annotated[
        Text,
        _option("KIND", "returns (the default), log-returns, growth-factors, prices or yields."),
    ] = None,
    units: Annotated[Text, _option("percent|fraction", "Whether 5% is written 5 or 0.05.")] = None,
    excess_over: Annotated[Texts, _option(_NAMED, "Cash to add to excess returns.")] = None,
    dividends: Annotated[Texts, _option(_NAMED, "Yearly dividends to add to prices.")] = None,
    price_index: Annotated[Text, _option("HEADER", "Deflate by this price index.")] = None,
    inflation: Annotated[Text, _option("HEADER", "Deflate by these rates of inflation.")] = None,
    factor: Annotated[
        Texts,
        typer.Option(
            "--factors",
            "--factor",
            metavar=_NAMED,
            help="var: a yield to fit beside the returns.",
            show_default=False,
        ),
    ] = None,
    factors_from: Annotated[
        Texts, _option("KEY=VALUE", "Where the factors are, as file=yields.csv or sheet=Yields.")
    ] = None,
    rate_units: Annotated[Text, _option("percent|fraction", "The units of the factors.")] = None,
    rate_timing: Annotated[
        Text, _option("start|end", "When in its row's period a factor stands.")
    ] = None,
    sheet: Annotated[Text, _option("NAME", "The sheet, where several have the columns.")] = None,
    block: Annotated[int | None, _option("N", "The table, where several have them.")] = None,
    where: Annotated[Texts, _option("COLUMN=VALUE", "Keep only the rows with this value.")] = None,
    first_year: Annotated[int | None, _option("YEAR", "The first year to use.")] = None,
    last_year: Annotated[int | None, _option("YEAR", "The last year to use.")] = None,
    year_end: Annotated[int | None, _option("MONTH", "inflation: 6 for June to June.")] = None,
    date_column: Annotated[Text, _option("HEADER", "The column of dates.")] = None,
    date_order: Annotated[Text, _option("ORDER", "day-first or month-first.")] = None,
    frequency: Annotated[
        Text, _option("PERIOD", "yearly, quarterly or monthly, for a file without dates.")
    ] = None,
    missing: Annotated[Texts, _option("VALUE", "A value that stands for none.")] = None,
    zeros_are_real: Annotated[
        bool, typer.Option("--zeros-are-real", help="A run of zeros does not stand for none.")
    ] = False,
    decimal_mark: Annotated[Text, _option("MARK", "The mark in 1.5 or 1,5.")] = None,
    encoding: Annotated[Text, _option("NAME", "Of a text file, such as cp1250.")] = None,
    order: Annotated[Text, _option("P,Q", "arma: the order; by default, the least BIC.")] = None,
    short_rate: Annotated[Text, _option("NAME", "var: the column that k2 reads.")] = None,
    persistence: Annotated[
        float | None, _option("SHARE", "var: fix the factors' own lag, as 0.95.")
    ] = None,
    mixing: Annotated[Text, _option("HOW", "three-asset: rebalanced or log-linear.")] = None,
    block_years: Annotated[int | None, _option("N", "bootstrap: the years in a block.")] = None,
    start: Annotated[
        Text,
        typer.Option(
            "--from",
            metavar="DATE",
            help="kou, brownian: the first date, as 2003-06-01 or 2003-06.",
        ),
    ] = None,
    end: Annotated[
        Text, typer.Option("--to", metavar="DATE", help="kou, brownian: the last date.")
    ] = None,
    json: AsJson = False,
    version: Version = False,
) -> None:
    """Fit a model to a file of returns, prices or yields, and print its table for a study."""
    from json import dumps

    from ..calibration import fit_fund, fit_returns, read_history
    from ..calibration.fits import FUND_MODELS, check_options
    from ..models import InputError
    from ..models.values import reworded
    from ..reports.prose import fit_record, fit_text, fund_record
    from ._fit_flags import FIT_FLAGS, read_date, read_factors_from, read_from_flags, read_order
    from ._fit_inflation import inflation_record
    from ._flags import read_where

    try:
        options = _given(
            order=read_order(order),
            short_rate=short_rate,
            persistence=persistence,
            mixing=mixing,
            block_years=block_years,
        )
        is_fund = model in FUND_MODELS
        dates = _given(**{"--from": start, "--to": end})
        ignored = options if is_fund else dates
        if ignored:
            key, value = next(iter(ignored.items()))
            raise InputError(f"--model {model} would ignore this", "Remove it", key, value)
        is_inflation = model == "inflation"
        if not is_inflation and year_end is not None:
            raise InputError(
                f"--model {model} would ignore this", "Remove it", "year_end", year_end
            )
        if not is_inflation and not column:
            raise InputError("this is missing", "Give the header of each asset", "columns")
        if not is_fund and not is_inflation:
            check_options(model, options)
        if missing and zeros_are_real:
            problem = "--zeros-are-real is given too"
            raise InputError(problem, "Keep one of the two", "missing", missing)
        if is_fund and values is None:
            values = "prices"
        keys = _given(
            file=file,
            values=values,
            units=units,
            price_index=price_index,
            inflation=inflation,
            factors_from=read_factors_from(factors_from or ()),
            rate_units=rate_units,
            rate_timing=rate_timing,
            sheet=sheet,
            block=block,
            where=read_where(where or ()),
            first_year=first_year,
            last_year=last_year,
            date_column=date_column,
            date_order=date_order,
            frequency=frequency,
            missing=[] if zeros_are_real else missing or None,
            decimal_mark=decimal_mark,
            encoding=encoding,
        )
        added = {"excess_over": excess_over or (), "dividends": dividends or ()}
        columns = {"columns": [*(column or ()), *(more or ())], "factors": factor or []}
        if is_inflation:
            record = inflation_record(
                keys | options | _given(year_end=year_end), {**columns, **added}
            )
        elif is_fund:
            first, last = read_date("--from", start), read_date("--to", end)
            record = fund_record(
                read_from_flags(
                    partial(fit_fund, model=model, start=first, end=last), columns, added, keys
                )
            )
        else:
            history = read_from_flags(read_history, columns, added, keys)
            record = fit_record(fit_returns(history, model, **options))
    except InputError as error:
        raise FIT_FLAGS.error(error) from None
    record["notes"] = [FIT_FLAGS.reword(note) for note in record["notes"]]
    record["warnings"] = [reworded(text, FIT_FLAGS.reword(text)) for text in record["warnings"]]
    if json:
        print(dumps(record, indent=2, allow_nan=False))
    else:
        table = next(name for name in ("returns", "fund", "inflation") if name in record)
        _write_toml(fit_text(record, screen_width(), table))


def _write_toml(text: str) -> None:
    """TOML is UTF-8. Under any other encoding only ASCII is safe, so the rest is escaped."""
    if codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
        text = re.sub(r"(?m)(?<=^# After )±|(?<=  # )±(?= [\w.+-]+$)", "+/-", text)
        text = "".join(map(_in_ascii, text))
    sys.stdout.write(text)


def _in_ascii(letter: str) -> str:
    if letter.isascii():
        return letter
    if ord(letter) <= 0xFFFF:
        return f"\\u{ord(letter):04X}"
    return f"\\U{ord(letter):08X}"


def _given(**settings: Any) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}
