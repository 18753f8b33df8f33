"""XTbML, the XML format of actuarial tables, as ordinary tables."""

import re
from collections.abc import Iterable
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...models import InputError
from ..tables import Grid, tidy
from ._file import Candidate

_MOST_TAGS = 1_000_000
_MOST_COLUMNS = 500
_LINE = " line"  # No attribute in a file can have this name.
_AGAIN = "Download the table again, or save it as CSV"


def is_xml(data: bytes) -> bool:
    start = data[:2000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return re.match(rb"<(\?xml|!--|(!DOCTYPE\s+|\w+:)?XTbML)", start, re.IGNORECASE) is not None


def read_xtbml(text: str, name: str) -> list[Candidate]:
    root = _parse(text, name)
    tables = root.findall("Table")
    if root.tag.casefold() != "xtbml" or not tables:
        raise InputError("this is XML, but holds no XTbML table", _AGAIN, "file", name)
    shared = _facts(root.iterfind("ContentClassification/*"))
    return [_candidate(table, name, shared) for table in tables]


def _parse(text: str, name: str) -> Element:
    if text.count("<") > _MOST_TAGS:
        problem = f"the file has over {_MOST_TAGS:,} tags"
        raise InputError(problem, "Check that it is the right file", "file", name)
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = str(parser.CurrentLineNumber + skipped)
        builder.start(tag.rpartition(":")[2], attributes | {_LINE: line})

    def refuse_doctype(*_: object) -> NoReturn:
        # Entities can be declared only there, so none is ever expanded or fetched.
        problem = "the file has a DOCTYPE, which could make a reader open other files"
        raise InputError(problem, "Remove the DOCTYPE; XTbML needs none", "file", name)

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        problem = f"the XML is broken in line {error.lineno + skipped} ({fault})"
        raise InputError(problem, _AGAIN, "file", name) from None
    return builder.close()


def _facts(elements: Iterable[Element]) -> dict[str, str]:
    return {one.tag.casefold(): tidy(one.text or "") for one in elements if len(one) == 0}


def _candidate(element: Element, name: str, shared: dict[str, str]) -> Candidate:
    """Rows are the first axis, and columns the second if there is one."""
    rows: list[tuple[Element, dict[str, str]]] = []
    for axis in element.iterfind("Values/Axis"):
        if inner := axis.findall("Axis/Y"):
            rows.append((axis, {y.get("t", ""): tidy(y.text or "") for y in inner}))
        rows.extend((y, {"q": tidy(y.text or "")}) for y in axis.iterfind("Y"))
    columns = list(dict.fromkeys(column for _, values in rows for column in values))
    if not rows or len(columns) > _MOST_COLUMNS or len(columns) * len(rows) > _MOST_TAGS:
        problem = f"the table in line {element.get(_LINE)} has no values, or far too many"
        raise InputError(problem, _AGAIN, "file", name)
    cells = [[row.get("t", ""), *(values.get(c, "") for c in columns)] for row, values in rows]
    lines = [int(one.attrib[_LINE]) for one in (element, *(row for row, _ in rows))]
    grid = Grid(name, [["Age", *columns], *cells], lines)
    first_axis = _facts(element.iterfind("MetaData/AxisDef[1]/*"))
    second_axis = _facts(element.iterfind("MetaData/AxisDef[2]/*"))
    facts = shared | _facts(element.iterfind("MetaData/*")) | first_axis
    facts |= {f"column{name}": value for name, value in second_axis.items()}
    return Candidate(grid, 0, range(1, len(lines)), {}, (), ".", age_places=(0,), facts=facts)
