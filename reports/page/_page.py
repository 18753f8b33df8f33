"""report.html: one file, with no script, that asks nothing of the network."""

import base64
from collections.abc import Sequence
from importlib.resources import files

from ...optim.answers import Record
from ...studies import StudyResult
from ...studies.running import outline
from ..paper import Paper
from ..plots import constraint_words
from ..prose import Table, label, plain
from ..views import Picture, summary_of, warnings_of
from ._assumptions import assumption_tables, reading_tables
from ._charts import charts_of
from ._method import method_of
from ._points import points_of

_DETAIL = ("variance-contours.png", "region.png", "sobol.png", "cash-flows.png")


def page_of(
    result: StudyResult, paper: Paper, pictures: Sequence[Picture], failures: Sequence[str]
) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: plain(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"label": label, "base64": lambda data: base64.b64encode(data).decode()}
    summary, record = summary_of(result), outline(result)
    constraints = [table for table in summary.tables if table.about_constraints]
    if not record.get("constraints"):
        constraints = _constraints_asked(record) + constraints
    headline = [table for table in summary.tables if table.leads]
    leading = [one for one in pictures if one.file_name not in _DETAIL]
    if not leading or result.study.get("risk_axes") == "variance":
        leading = list(pictures)
    return environment.get_template("report.html").render(
        paper=paper,
        charts_of=charts_of,
        status=result.status,
        decision=summary.sentences[: summary.opening],
        headline=headline,
        sentences=summary.sentences[summary.opening :],
        warnings=[str(text) for text in warnings_of(result)],
        figures=[(picture, points_of(picture, result)) for picture in leading],
        more_figures=[(picture, []) for picture in pictures if picture not in leading],
        failures=failures,
        tables=[
            table
            for table in summary.tables
            if not table.about_constraints and table not in headline
        ],
        constraints=constraints,
        assumptions=assumption_tables(record, result.answer),
        readings=reading_tables(record),
        notes=record.get("notes", ()),
        method=method_of(record),
        version=record["version"],
        seed=record["seed"],
    )


def _template(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _constraints_asked(record: Record) -> list[Table]:
    """An answer with many rows has no one check to show, but its limits must still be seen."""
    rows = record.get("rows", ())
    if rows and rows[0].get("constraints"):
        lines = [
            (
                constraint_words(checks[0]["expression"]),
                f"{sum(c['binding'] for c in checks)} of {len(rows)}",
            )
            for checks in zip(*(row["constraints"] for row in rows), strict=True)
        ]
        note = "A constraint binds where the policy is right at its limit."
        return [Table("Constraint", ("", "Policies at which it binds"), lines, note)]
    tables = [table for table in record["study"].values() if isinstance(table, dict)]
    asked = [table["subject_to"] for table in tables if table.get("subject_to")]
    texts = [text for some in asked for text in ([some] if isinstance(some, str) else some)]
    note = "The standing of each, row by row, is in the workbook."
    if not texts:
        return []
    return [Table("Constraint", ("",), [(constraint_words(str(text)),) for text in texts], note)]
