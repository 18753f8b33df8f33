"""The ways in which a study may name a file's column of figures, and its column of times."""

from collections.abc import Mapping, Sequence

from ...models import InputError
from ...models.values import suggest

Headers = str | tuple[str, ...]


def named_headers(
    column: Headers | None,
    columns: Headers | Mapping[str, Headers] | None,
    figure_keys: Sequence[str],
    time_keys: Sequence[str],
) -> tuple[list[str], str | None]:
    """The headers of the figures, and that of the times, from ``column`` and ``columns``."""
    given: dict[str, Headers] = {}
    if column is not None:
        given["column"] = column
    if isinstance(columns, Mapping):
        known = [*figure_keys, *time_keys]
        for name, value in columns.items():
            if name not in known:
                raise InputError("unknown key", suggest(name, known), f"columns.{name}", value)
            given[f"columns.{name}"] = value
    elif columns is not None:
        given["columns"] = columns
    figures: list[str] = []
    times: list[str] = []
    for key, value in given.items():
        headers = [value] if isinstance(value, str) else list(value)
        if not headers or not all(map(str.strip, headers)):
            raise InputError("this is empty", "Give a header, or remove this key", key, value)
        if key.removeprefix("columns.") in time_keys:
            times += headers
        elif figures and column is not None:
            raise InputError("column names the figures already", "Keep one of the two", key, value)
        else:
            figures += headers
        if len(times) > 1:
            raise InputError("only one column can hold the times", "Give one header", key, value)
    return figures, next(iter(times), None)
