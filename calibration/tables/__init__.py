"""Any table in any file: its text, cells, headers and rows."""

from ._blocks import Block, check_widths, spell_rows
from ._cells import Cell, is_figure, is_missing, is_word, parse_number, tidy
from ._dates import Stamp, is_real, month_number, parse_date
from ._grid import Grid, read_grids
from ._headers import (
    Header,
    find_headers,
    matching_columns,
    not_found,
    only_column,
    position_of,
    rows_stacked_on,
)
from ._limits import MOST_BYTES
from ._multiples import CURRENCY, MULTIPLES, plain_heading, stated_multiple
from ._reader import choose_block, find_tables, narrow_tables, read_tables
from ._table import Table
from ._table_file import TableFile, full_column, noting_unused, other_columns, what_was_read
from ._text import decode, noting_reads, read_bytes, read_text

__all__ = [
    "CURRENCY",
    "MOST_BYTES",
    "MULTIPLES",
    "Block",
    "Cell",
    "Grid",
    "Header",
    "Stamp",
    "Table",
    "TableFile",
    "check_widths",
    "choose_block",
    "decode",
    "find_headers",
    "find_tables",
    "full_column",
    "is_figure",
    "is_missing",
    "is_real",
    "is_word",
    "matching_columns",
    "month_number",
    "narrow_tables",
    "not_found",
    "noting_reads",
    "noting_unused",
    "only_column",
    "other_columns",
    "parse_date",
    "parse_number",
    "plain_heading",
    "position_of",
    "read_bytes",
    "read_grids",
    "read_tables",
    "read_text",
    "rows_stacked_on",
    "spell_rows",
    "stated_multiple",
    "tidy",
    "what_was_read",
]
