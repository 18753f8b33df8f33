"""The ways in which a study may name a file's column of figures, and its column of times."""

from collections.abc import Mapping, Sequence

from ...models import InputError
from ..tables import header_list, listed_headers

Headers = str | tuple[str, ...]


def named_headers(
    column: Headers | None,
    columns: Headers | Mapping[str, Headers] | None,
    figure_keys: Sequence[str],
    time_keys: Sequence[str],
) -> tuple[list[str], str | None]:
    """Return the headers of the figures, and that of the times, from ``column`` and ``columns``."""
    if isinstance(columns, str | tuple):
        columns = {figure_keys[0]: tuple(header_list(columns, "columns"))}
    listed = listed_headers(columns or {}, [*figure_keys, *time_keys])
    figures = [header for key in listed if key in figure_keys for header in listed[key]]
    times = [header for key in listed if key in time_keys for header in listed[key]]
    if column is not None:
        if figures:
            problem = "column names the figures already"
            raise InputError(problem, "Keep one of the two", "columns", columns)
        figures = header_list(column, "column")
    return figures, only_header(times, "times", "columns")


def only_header(headers: Sequence[str], what: str, key: str) -> str | None:
    """Return the header, if one is given, of something that cannot be added up."""
    if len(headers) > 1:
        raise InputError(f"only one column can hold the {what}", "Give one header", key, headers)
    return next(iter(headers), None)
