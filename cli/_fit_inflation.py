"""``fit --model inflation``."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..calibration import InflationFile, fit_inflation
from ..models import InputError
from ..models.values import codes_of
from ..studies.file import FORMAT
from ._flags import split_pair


def inflation_record(keys: dict[str, Any], lists: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """Fit inflation as the flags say, and return what ``--json`` prints."""
    keys = keys | {key: texts for key, texts in lists.items() if texts}
    for key, value in keys.items():
        if key not in (*InflationFile.model_fields, "columns", "price_index", "inflation"):
            raise InputError("--model inflation would ignore this", "Remove it", key, value)
    if "columns" in keys:
        keys["columns"] = {text: split_pair(text)[1] for text in keys["columns"]}
    try:
        fit = fit_inflation(InflationFile(**keys))
    except InputError as error:
        key = "columns" if error.key == "column" else error.key
        raise InputError(error.problem, error.remedy, key, error.value) from None
    return {
        "format": FORMAT,
        "inflation": fit.table,
        "sample": {},
        "standard_errors": fit.standard_errors,
        "notes": list(fit.notes),
        "warnings": list(fit.warnings),
        "warning_codes": codes_of(fit.warnings),
    }
