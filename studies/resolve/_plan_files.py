"""The keys of [plan] that name a file, and the figures that take its place."""

import re
from pathlib import PurePath

from ...calibration import (
    BasesFile,
    ByYearFile,
    CashFlowFile,
    SpotRateFile,
    read_bases,
    read_by_year,
    read_cash_flows,
    read_spot_rates,
)
from ...calibration.flows import read_tranches
from ...calibration.tables import parse_number
from ...models import InputError
from ..file import Table, build, keyed
from ._inputs import Inputs

FLOW_FILE_KEYS = (
    *(f"plan.cash_flows.{key}" for key in CashFlowFile.model_fields),
    *(f"plan.spot_rates.{key}" for key in SpotRateFile.model_fields),
)
"""Those that change how the cash flows or the curve are read."""


def with_figures_from_files(table: Table, inputs: Inputs) -> Table:
    table = _with_figures_by_year(_with_cash_flows(table, inputs), inputs)
    table = _with_tranches(table, inputs)
    return with_spot_rates(with_bases(table, inputs), inputs)


def rereads_a_tranche(key: str) -> bool:
    """Whether this dotted key changes which file a tranche is read from, or how."""
    return re.fullmatch(r"plan\.tranches\..+\.cash_flows(\.\D.*)?", key) is not None


def _file_at(table: Table, key: str, place: str = "plan") -> Table | None:
    given = table.get(key)
    if isinstance(given, str | PurePath):
        if parse_number(str(given)):
            remedy = "Give a list with a figure for each year, or the path of a file"
            if key == "spot_rates":
                remedy += ". One rate for every term is plan.valuation_rate"
            raise InputError("this is a single figure", remedy, f"{place}.{key}", given)
        return {"file": given}
    return given if isinstance(given, dict) else None


def _with_cash_flows(table: Table, inputs: Inputs) -> Table:
    given = _file_at(table, "cash_flows")
    if given is None:
        return table
    source = build(CashFlowFile, given, "plan.cash_flows")
    year = _year_of(table)
    with keyed("plan.cash_flows"):
        read = inputs.once(
            "cash_flows",
            given | {"year": year},
            lambda: read_cash_flows(source, inputs.folder, year),
        )
    return table | {"cash_flows": list(read.cash_flows)}


def _year_of(plan: Table) -> int | None:
    written = parse_number(str(plan.get("year")))
    return int(written.with_point) if written and written.with_point else None


def _with_tranches(table: Table, inputs: Inputs) -> Table:
    tranches, files, sources = table.get("tranches"), {}, {}
    if not isinstance(tranches, dict):
        return table
    for name, tranche in tranches.items():
        place = f"plan.tranches.{name}"
        if isinstance(tranche, dict) and (given := _file_at(tranche, "cash_flows", place)):
            files[name] = given
            sources[name] = build(CashFlowFile, given, f"{place}.cash_flows")
    if not files:
        return table
    year = _year_of(table)
    with keyed("plan.tranches"):
        read = inputs.once(
            "tranches",
            {"files": files, "year": year},
            lambda: read_tranches(sources, inputs.folder, year),
        )
    figures = {name: tranches[name] | {"cash_flows": list(read.flows[name])} for name in files}
    return table | {"tranches": tranches | figures}


def with_spot_rates(table: Table, inputs: Inputs) -> Table:
    given = _file_at(table, "spot_rates")
    if given is None:
        return table
    source = build(SpotRateFile, given, "plan.spot_rates")
    with keyed("plan.spot_rates"):
        read = inputs.once("spot_rates", given, lambda: read_spot_rates(source, inputs.folder))
    return table | {"spot_rates": list(read.spot_rates)}


def with_bases(table: Table, inputs: Inputs) -> Table:
    given = table.get("bases")
    if isinstance(given, str):
        given = {"file": given}
    if not isinstance(given, dict):
        return table
    if given.keys() & {"balance", "years"}:
        remedy = "Put even one base in a list: bases = [{ balance = 100, years = 20 }]"
        raise InputError("not a list of bases", remedy, "plan.bases", given)
    source = build(BasesFile, given, "plan.bases")
    with keyed("plan.bases"):
        read = inputs.once("bases", given, lambda: read_bases(source, inputs.folder))
    bases = [base.model_dump(mode="json", exclude_defaults=True) for base in read.bases]
    return table | {"bases": bases}


def _with_figures_by_year(table: Table, inputs: Inputs) -> Table:
    by_year = table.get("by_year")
    if not isinstance(by_year, dict) or not by_year.keys() & ByYearFile.model_fields.keys():
        return table
    source = build(ByYearFile, by_year, "plan.by_year")
    with keyed("plan.by_year"):
        read = inputs.once("by_year", by_year, lambda: read_by_year(source, inputs.folder))
    return table | {
        "by_year": {name: list(column) for name, column in read.by_year.columns.items()}
    }
