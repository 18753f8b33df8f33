"""A whole study's result, to JSON and back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...calibration import Fit
from ...models import InputError
from ...optim import AnyRule, Hedge, Result, StressResult
from ...optim.analyses import restored_annuity
from ...optim.answers import Alternatives, Record, as_html, for_json, warnings_in
from ..assembly import (
    Answer,
    Findings,
    additions,
    is_annuity_study,
    main_question,
    parts_of,
    resolve_annuitant,
    with_part,
)
from ..file import FORMAT, Document, read_result, versions
from ..resolve import Inputs
from ..restoring import StoredModels
from ..sweep import Sweep, restored_sweep


@dataclass(frozen=True, kw_only=True)
class StudyResult(Findings):
    """What a study found, with the study that found it. Amounts are in the plan's money.

    Args:
        answer: A `Result`, a `Frontier`, a `Sweep` and so on, as the study asked.
        rate_gain_band: With a short rate, the efficient gains at the answer's policy.
        current: The [current] policy beside an optimum. A frontier holds its own.
        region: What [region] found.
        sensitivity: What [sensitivity] found.
        uncertainty: What [uncertainty] found.
        autocovariances: What [autocovariance] found, by lag.
        cautions: Warnings about the inputs. `warnings` has these and all others.
        title: The study's.
        study: The study as it was run: with any changes made, and figures in place of files.
        seed: Of the random numbers, if any were drawn.
        fit: That of the history, if there was one. A result that was opened from a file has none.
        notes: What was read from the user's files.
    """

    title: str
    study: Document
    seed: int | None = None
    fit: Fit | None = None
    notes: tuple[str, ...] = ()
    _stored: Record = field(default_factory=dict)
    """If it was opened from a file, what was there, less any rows."""

    @property
    def _coded(self) -> tuple[str, ...]:
        return warnings_in(self._stored) if self._stored else super()._coded

    @property
    def hedge(self) -> Hedge | None:
        """For a liability at market rates: the hedge ratio, and the risk of the surplus."""
        part = parts_of(self).get("hedge")
        return part if isinstance(part, Hedge) else None

    @property
    def policies(self) -> Mapping[str, Result]:
        """The result of each of [policies], by name."""
        part = parts_of(self).get("policies")
        return part.results if isinstance(part, Alternatives) else {}

    @property
    def stress(self) -> StressResult | None:
        """Every policy along each of the stress paths. In a sweep, each row holds its own."""
        part = parts_of(self).get("stress")
        return part if isinstance(part, StressResult) else None

    @property
    def any_rule(self) -> AnyRule | None:
        """What [any_rule] found. In a sweep, each row holds its own."""
        part = parts_of(self).get("any_rule")
        return part if isinstance(part, AnyRule) else None

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        record = {"format": FORMAT, "title": self.title, **super().to_dict()}
        if self.fit:
            record["sample"] = for_json(self.fit.sample)
            if "uncertainty" in self.study:  # The study then records the history, and not its fit.
                record["fitted_returns"] = for_json(self.fit.table)
        if self.notes:
            record["notes"] = list(self.notes)
        record |= {"study": for_json(self.study), "seed": self.seed}
        return record | dict(self._stored or versions())

    def _repr_html_(self) -> str:
        rows = {"rows": self.answer.rows} if isinstance(self.answer, Sweep) else {}
        return as_html(outline(self) | rows)


def outline(result: StudyResult) -> dict[str, Any]:
    """The result's JSON, less the rows of a sweep, which may run to millions."""
    if isinstance(result.answer, Sweep):
        result = replace(result, answer=replace(result.answer, _texts=[]))
    return result.to_dict()


def open_result(path: str | os.PathLike[str]) -> StudyResult:
    """A stored result as objects again, for `pensionopt.reports`. Nothing is solved or read anew.

    Args:
        path: The result.json that ``--out`` wrote, or the saved output of ``--json``.
    """
    record = read_result(path)
    try:
        return _restored(record)
    except (KeyError, IndexError, TypeError, AttributeError) as error:
        problem = f"{os.fspath(path)} is not a whole result of pensionopt ({error!r})"
        raise InputError(problem, "Run its study again, with: pensionopt run FILE") from None


def _restored(record: dict[str, Any]) -> StudyResult:
    document = record["study"]
    fitted = {"returns": record["fitted_returns"]} if "fitted_returns" in record else {}
    models = StoredModels(document | fitted)
    answer: Answer
    if "sweep" in document:
        answer = restored_sweep(record)
    elif is_annuity_study(document):
        annuitant = resolve_annuitant(document["annuitize"], Inputs(Path()))[0]
        answer = restored_annuity(record, annuitant)
    else:
        answer = main_question(document).restore(record, models)
    result = StudyResult(
        answer=answer,
        title=record["title"],
        study=document,
        seed=record["seed"],
        notes=tuple(record.get("notes", ())),
        _stored={key: value for key, value in record.items() if key != "rows"},
    )
    for kind in additions():
        if kind.key() in record and getattr(answer, kind.key(), None) is None:
            result = with_part(result, kind.key(), kind.restore(record[kind.key()], models))
    return result
