"""Run a study, and record what is needed to run it again."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...calibration import BasesFile
from ...engines.core import Progress, silent
from ...models import InputError
from ...models.values import suggest
from ..assembly import Findings, study_of, with_cautions
from ..file import (
    Document,
    example_names,
    example_path,
    read_document,
    with_released_names,
    with_value,
)
from ..resolve import (
    FLOW_FILE_KEYS,
    Inputs,
    changes_the_fit,
    rereads_a_tranche,
    resolve_returns,
    with_figures_from_files,
    with_fitted_inflation,
)
from ..sweep import Grid, SweepPlan
from ..workers import Sharing
from ._result import StudyResult

StudySource = str | os.PathLike[str] | Mapping[str, Any]
Changes = Mapping[str, Any] | Iterable[tuple[str, Any]]


def load(source: StudySource, changes: Changes = ()) -> tuple[Document, Path]:
    """A study's tables with the changes made, and the folder that its paths start from."""
    if isinstance(source, Mapping):
        document, folder = dict(source), Path()
    else:
        path = _locate(source)
        document, folder = read_document(path), path.parent
    document = with_released_names(document)
    for key, value in changes.items() if isinstance(changes, Mapping) else changes:
        document = with_value(document, key, value)
    return document, folder


def _locate(source: str | os.PathLike[str]) -> Path:
    name, path = os.fspath(source), Path(source)
    try:
        found, is_folder = path.exists(), path.is_dir()
    except (OSError, ValueError):
        found = is_folder = False
    # A folder of results may well be named after the example that filled it.
    if name in example_names() and (is_folder or not found):
        return example_path(name)
    if not found:
        near = suggest(name, example_names())
        remedy = near if near.endswith("?") else "Check the path, or see `pensionopt examples`"
        raise InputError(f"there is no study file or example named {name}", remedy)
    return path


def run_study(
    source: StudySource,
    changes: Changes = (),
    *,
    progress: Progress = silent,
    workers: int | None = None,
    cluster: str | None = None,
    resume: str | os.PathLike[str] | None = None,
) -> StudyResult:
    """Answer a study: a file, the name of a bundled example, or a file's tables as a dictionary.

    An infeasible study is an answer, with that ``status``. The result is the same however the
    work is shared.

    Args:
        source: The study.
        changes: Values by dotted key, as ``--set`` gives them. None removes a key.
        progress: Called as ``progress(work, done, total)`` while long work goes on.
        workers: How many processes share long work.
        cluster: The address of a Dask scheduler, in place of ``workers``.
        resume: A folder in which work is stored as it finishes, for a later run of the same study.

    >>> result = run_study("steadiest-contributions", {"constants.vf": 4000})
    >>> round(result.answer.metrics["var_contribution"], 1)
    455.1
    """
    sharing = Sharing(workers, cluster, resume)
    changes = list(changes.items() if isinstance(changes, Mapping) else changes)
    document, folder = load(source, changes)
    return answer_study(document, Inputs(folder), changes, sharing, progress)


def answer_study(
    document: Document,
    inputs: Inputs,
    changes: Sequence[tuple[str, Any]],
    sharing: Sharing,
    progress: Progress,
) -> StudyResult:
    """Answer a study that is loaded, and in which these changes have been made."""
    document, varied = dict(document), [key for key, _ in changes]
    if "sweep" in document:
        sweep = document.pop("sweep")
        grid = Grid.of(sweep)
        grid.refuse_overwritten([key for key, value in changes if value is not None])
        varied += grid.keys
        document = _with_figures(document, grid, inputs)
        plan = SweepPlan.of(document, grid, inputs, progress)
        with sharing.work(document | {"sweep": sweep}, inputs, progress) as work:
            study, found = plan.first, Findings(answer=plan.run(work))
        recorded = inputs.with_full_paths(document | {"sweep": sweep})
    else:
        study = study_of(document, inputs)
        with sharing.work(document, inputs, progress) as work:
            found, recorded = study.findings(work), study.resolved
        if "uncertainty" in study.asked:  # It needs the history, and not only its fit.
            recorded = recorded | {"returns": inputs.with_full_paths(document["returns"])}
    found = with_cautions(found, *study.side_effects(varied), *inputs.said("warnings"))
    fits = inputs.loaded("fit")
    return StudyResult(
        **vars(found),
        title=study.title,
        notes=(*inputs.said("notes"), *study.notes),
        study=recorded,
        seed=study.seed,
        fit=fits[0] if len(fits) == 1 else None,
    )


def _with_figures(document: Document, grid: Grid, inputs: Inputs) -> Document:
    """Fit any history first, so that its figures can be swept; unless the sweep changes the fit."""
    plan, table = document.get("plan"), document.get("returns")
    rereading = ("plan.by_year", *(f"plan.bases.{key}" for key in BasesFile.model_fields))
    is_swept = any(
        key.startswith((*rereading, *FLOW_FILE_KEYS))
        or key in ("plan.cash_flows", "plan.spot_rates")
        or rereads_a_tranche(key)
        for key in grid.keys
    )
    if isinstance(plan, dict) and not is_swept:
        document = document | {"plan": with_figures_from_files(plan, inputs)}
    inflation = document.get("inflation")
    if inflation and not any(key.startswith("inflation.history") for key in grid.keys):
        document = document | {"inflation": with_fitted_inflation(inflation, inputs)}
    sources = {"history", "assumptions", "correlation_matrix"}
    if not isinstance(table, dict) or not table.keys() & sources:
        return document
    if changes_the_fit(grid.keys) or "uncertainty" in document:
        return document
    return document | {"returns": resolve_returns(table, inputs, None, inflation).table}
