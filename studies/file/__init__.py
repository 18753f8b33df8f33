"""The study file: its text, keys, tables and expressions."""

from ._document import Document, as_key, read_document
from ._early_codes import with_codes
from ._examples import EXAMPLE_GROUPS, copy_example, example_names, example_path, examples
from ._expressions import Vocabulary
from ._keys import (
    OTHER_NAMES,
    dotted,
    join_key,
    parse_setting,
    released_key,
    split_key,
    with_own_ends_apart,
    with_released_names,
    with_value,
)
from ._stored import FORMAT, package_version, read_result, versions
from ._tables import (
    METHODS,
    RETURN_MODELS,
    AnyValue,
    Expressions,
    ReportTable,
    StudyTables,
    Table,
    build,
    choose,
    keyed,
)

__all__ = [
    "EXAMPLE_GROUPS",
    "FORMAT",
    "METHODS",
    "OTHER_NAMES",
    "RETURN_MODELS",
    "AnyValue",
    "Document",
    "Expressions",
    "ReportTable",
    "StudyTables",
    "Table",
    "Vocabulary",
    "as_key",
    "build",
    "choose",
    "copy_example",
    "dotted",
    "example_names",
    "example_path",
    "examples",
    "join_key",
    "keyed",
    "package_version",
    "parse_setting",
    "read_document",
    "read_result",
    "released_key",
    "split_key",
    "versions",
    "with_codes",
    "with_own_ends_apart",
    "with_released_names",
    "with_value",
]
