"""exhibits.xlsx: the paper's few exhibits, with Excel's own charts, and with no formula or link."""

import math
from typing import Any, BinaryIO

from ..paper import COLOURS, Exhibit, Paper, Row, Section
from ._workbook import fitted, write_text

_FORMATS = {"share": "0.0%", "amount": "#,##0.00", "years": "0.0"}
_VERDICTS = {"better": "#0B6B4F", "worse": "#9C4500"}
_HEADER_ROW = 3
_CHART_WIDTH, _CHART_HEIGHT, _CHART_ROWS = 620, 340, 18
_MOST_SERIES = 255  # Excel's limit.
_FAN = ("#9CC7E4", "#4A9BCB", "#173A5E")


def write_exhibits(paper: Paper, file: BinaryIO) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        header = {"bold": True, "bottom": 1, "bg_color": "#EEF2F6", "text_wrap": True}
        looks: dict[str, dict[str, Any]] = {
            "title": {"bold": True, "font_size": 14, "font_color": "#173A5E"},
            "heading": {"bold": True, "font_color": "#173A5E"},
            "note": {"italic": True, "font_color": "#566270"},
            "words": {"text_wrap": True, "valign": "top"},
            "verdict": {"align": "right"},
            "corner": header,
            "header": header | {"align": "right"},
        }
        looks |= {unit: {"num_format": code} for unit, code in _FORMATS.items()}
        for verdict, colour in _VERDICTS.items():
            looks |= {
                f"{verdict} {unit}": looks[unit] | {"font_color": colour} for unit in _FORMATS
            }
        styles = {name: book.add_format(look) for name, look in looks.items()}
        _summary(book.add_worksheet("Summary"), paper, styles)
        for number, exhibit in enumerate(paper.exhibits, 1):
            _exhibit(book, number, exhibit, styles)


def _text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    write_text(page, row, column, fitted(text, "report.html"), style)


def _summary(page: Any, paper: Paper, styles: dict[str, Any]) -> None:
    page.set_column(0, 0, 120)
    page.hide_gridlines(2)
    page.fit_to_pages(1, 0)
    lines = [(paper.title, "title"), *((text, "note") for text in paper.byline)]
    lines += [(text, "words") for text in paper.verdict]
    for part in (*paper.first_page, *paper.alternatives, *paper.basis):
        lines += [("", "words"), (part.heading, "heading")]
        lines += [(text, "words") for text in part.sentences]
    if paper.stresses:
        lines += [("", "words"), (paper.stresses.heading, "heading")]
        lines += [(text, "words") for text in paper.stresses.sentences]
    lines += [(text, "note") for text in paper.reliance]
    for row, (text, style) in enumerate(lines):
        _text(page, row, 0, text, styles[style])


def _exhibit(book: Any, number: int, exhibit: Exhibit, styles: dict[str, Any]) -> None:
    page = book.add_worksheet(exhibit.name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    is_by_year = exhibit.drawing in ("lines", "fan")
    page.set_column(0, 0, 44 if exhibit.drawing else 72)
    page.set_column(1, len(exhibit.columns), 11 if is_by_year else 17)
    _text(page, 0, 0, f"Exhibit {number}. {exhibit.title}", styles["title"])
    _text(page, 1, 0, exhibit.note, styles["note"])
    corner = f"{exhibit.sections[0].axis}, by year" if is_by_year else exhibit.across
    _text(page, _HEADER_ROW, 0, corner or "Figure", styles["corner"])
    for column, name in enumerate(exhibit.columns, 1):
        if isinstance(name, str):
            _text(page, _HEADER_ROW, column, name, styles["header"])
        else:
            page.write_number(_HEADER_ROW, column, name, styles["header"])
    page.freeze_panes(_HEADER_ROW + 1, 1)
    line, starts = _HEADER_ROW + 1, []
    for section in exhibit.sections:
        if section.title:
            _text(page, line, 0, section.title, styles["heading"])
            line += 1
        starts.append(line)
        for row in section.rows:
            _text(page, line, 0, row.label, styles["words"])
            for column, cell in enumerate(row.cells, 1):
                if isinstance(cell, str):
                    _text(page, line, column, cell, styles["verdict"])
                elif cell is not None and math.isfinite(cell):
                    page.write_number(line, column, cell, styles[_look(row, column - 1)])
            line += 1
    if exhibit.drawing:
        for place, (section, start) in enumerate(zip(exhibit.sections, starts, strict=True)):
            where = {"x_offset": place % 2 * (_CHART_WIDTH + 10)}
            top = line + 1 + place // 2 * _CHART_ROWS
            page.insert_chart(top, 0, _chart(book, exhibit, section, start), where)


def _look(row: Row, place: int) -> str:
    if place in row.better:
        return f"better {row.unit}"
    return f"worse {row.unit}" if place in row.worse else row.unit


def _chart(book: Any, exhibit: Exhibit, section: Section, start: int) -> Any:
    """Users' names are read from their cells: as a chart's own text, one could be a formula."""
    chart = book.add_chart({"type": "column" if exhibit.drawing == "bars" else "line"})
    tab, last = exhibit.name, len(exhibit.columns)
    count = min(len(section.rows), _MOST_SERIES)
    for place in range(count):
        colour = COLOURS[place % len(COLOURS)]
        if exhibit.drawing == "fan":
            colour = _FAN[-1 - abs(place - count // 2)]
        look: dict[str, Any] = {"line": {"color": colour, "width": 2}}
        if exhibit.drawing == "bars":
            look = {"fill": {"color": colour}}
        line = start + place
        series = {
            "name": [tab, line, 0],
            "categories": [tab, _HEADER_ROW, 1, _HEADER_ROW, last],
            "values": [tab, line, 1, line, last],
        }
        chart.add_series(series | look)
    chart.set_title({"name": [tab, start - 1, 0], "name_font": {"size": 11}})
    chart.set_x_axis({"name": exhibit.across, "label_position": "low"})
    up: dict[str, Any] = {
        "num_format": "0%" if section.rows[0].unit == "share" else "#,##0",
        "major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}},
    }
    if exhibit.drawing != "bars":
        up["name"] = [tab, _HEADER_ROW, 0]
    chart.set_y_axis(up)
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": _CHART_WIDTH, "height": _CHART_HEIGHT})
    return chart
