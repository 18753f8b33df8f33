"""Any table in any file: its text, cells, headers and rows."""

from ._blocks import spell_rows
from ._cells import Cell, is_figure, is_missing, is_word, parse_number, tidy
from ._dates import Stamp, is_real, month_number, parse_date
from ._grid import Grid, read_grids
from ._headers import matching_columns, rows_stacked_on
from ._limits import MOST_BYTES
from ._reader import choose_block, find_tables, read_tables
from ._table import Table
from ._table_file import TableFile, full_column, noting_unused, other_columns, what_was_read
from ._text import decode, noting_reads, read_bytes, read_text

__all__ = [
    "MOST_BYTES",
    "Cell",
    "Grid",
    "Stamp",
    "Table",
    "TableFile",
    "choose_block",
    "decode",
    "find_tables",
    "full_column",
    "is_figure",
    "is_missing",
    "is_real",
    "is_word",
    "matching_columns",
    "month_number",
    "noting_reads",
    "noting_unused",
    "other_columns",
    "parse_date",
    "parse_number",
    "read_bytes",
    "read_grids",
    "read_tables",
    "read_text",
    "rows_stacked_on",
    "spell_rows",
    "tidy",
    "what_was_read",
]
