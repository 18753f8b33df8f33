"""A case beside the pinned one, in the words and the units of their summaries."""

from ..reports.prose import Table, limited_figures
from ..reports.views import proposes, summary_of
from ._frontier import Frontiers
from ._session import Answer, Session
from .controls import POLICY

_TODAY = "Today's policy"
Column = dict[tuple[str, str], str]
"""Figures by their row's words, after those of the row that it is indented under."""


def beside_the_pin(session: Session, frontiers: Frontiers, answer: Answer, pinned: Answer) -> Table:
    """The controls that differ, and then the figures of both cases."""
    cases = {"Pinned": pinned, "Now": answer}
    texts = {name: frontiers.held(case) or case.texts for name, case in cases.items()}
    columns: dict[str, Column] = {}
    notes: list[str] = []
    for name, case in cases.items():
        controls: Column = {}
        for place, control in enumerate(session.controls):
            if texts["Pinned"][place] != texts["Now"][place] and texts[name][place]:
                words = control.label
                if control.group != POLICY and not words.startswith(control.group):
                    words = f"{control.group}: {words}"
                controls[str(place), words] = texts[name][place] + control.unit
        tables = _compared_tables(case)
        notes += [table.note for table in tables if table.note]
        policies = _policies(case, tables)
        for policy, figures in policies.items():
            heading = f"{name}: {policy.lower()}" if len(policies) > 1 or not case.policy else name
            columns[heading] = controls | figures
    keys = dict.fromkeys(key for column in columns.values() for key in column)
    rows = [
        (key[1], *(column.get(key, "-") for column in columns.values()))
        for key in sorted(keys, key=lambda key: not key[0].isdigit())
    ]
    return Table("Beside the pinned case", ("", *columns), rows, " ".join(dict.fromkeys(notes)))


def _compared_tables(case: Answer) -> list[Table]:
    tables = summary_of(case.result).tables
    return [table for table in tables if table.leads or table.heading == "Stress paths"]


def _own_headings(case: Answer) -> tuple[str, ...]:
    """Return the headings that a case's own policy may have. A named alternative is not pinned."""
    if proposes(case.result):
        return ("This policy", "Proposed policy", "Nearest policy")
    return (_TODAY,) if case.result.current else tuple(case.result.policies)[:1]


def _policies(case: Answer, tables: list[Table]) -> dict[str, Column]:
    """The figures of a case's policy; or of those that stand for a frontier, by their names."""
    found: dict[str, Column] = {}
    for table in tables:
        for index, heading in enumerate(table.columns[1:], 1):
            if case.policy and heading not in _own_headings(case):
                continue
            if not case.policy and heading == _TODAY:
                continue
            column, above = found.setdefault("" if case.policy else heading, {}), ""
            for row in table.rows:
                if not row[0].startswith(" "):
                    above = row[0]
                column[above, row[0]] = row[index]
    if case.policy:
        figures = limited_figures(case.policy, case.study.get("money", ""))
        found.setdefault("", {}).update({(words, words): one for words, one in figures.items()})
    return found
