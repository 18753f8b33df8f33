"""The text of a table's cells."""

import json
from collections.abc import Sequence
from typing import Any

from pydantic_core import to_json

from ..prose import plain

_NUMBER_TYPES = {float, int, type(None)}


def cell_text(value: object) -> str:
    """A cell that is not a number, on one line. A list or a table is written as JSON."""
    return plain(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def are_numbers(cells: Sequence[Any]) -> bool:
    """Whether each is a number or is missing. True and False are not numbers."""
    return set(map(type, cells)) <= _NUMBER_TYPES


def number_texts(numbers: Sequence[float | None]) -> list[str]:
    """What `repr` gives, several times as fast. The text is empty if there is no finite number."""
    joined = to_json(numbers, inf_nan_mode="null").decode()[1:-1].replace("null", "")
    texts = joined.split(",")
    if "e" in joined or "0.0000" in joined:  # Python spells these as 1e-07 and 1e-05.
        for place, text in enumerate(texts):
            if "e" in text or "0.0000" in text:
                texts[place] = repr(float(text))
    return texts
