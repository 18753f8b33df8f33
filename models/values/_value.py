"""The frozen, validated value that every model and study table is built on."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError
from pydantic_core import CoreSchema

from ._errors import InputError, placed_under, suggest

_KINDS = {
    "bool": "true or false",
    "dict": "a table, such as { name = value }",
    "list": "a list in square brackets",
    "model": "a table, such as { name = value }",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
}


class Value(BaseModel):
    """A pydantic model that reports bad input as one `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Hidden from type checkers, which then see each subclass's own fields as its arguments.
    if not TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None:
            known = type(self).model_fields
            for key, value in fields.items():
                if key not in known:
                    raise InputError("unknown key", suggest(key, known), key, value)
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise _translate(type(self), error.errors()[0]) from None

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        schema = handler(source)
        _dump_once(handler.resolve_ref_schema(schema))
        return schema

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed, given as keywords."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**{**given, **changes})

    def __repr_args__(self) -> list[tuple[str | None, Any]]:
        given = self.model_fields_set
        return [(name, value) for name, value in self if name in given and value is not None]


def _dump_once(schema: object) -> None:
    """Stop pydantic from dumping a field with a `PlainValidator` twice.

    The second time it would find a dictionary where the field's type has a `Range`, and warn.
    """
    if isinstance(schema, dict):
        if schema.get("type") == "function-plain" and schema.get("serialization"):
            schema["serialization"].pop("return_schema", None)
        for part in schema.values():
            _dump_once(part)
    elif isinstance(schema, list):
        for part in schema:
            _dump_once(part)


def _translate(owner: type[BaseModel], error: Mapping[str, Any]) -> InputError:
    key = ".".join(str(part) for part in error["loc"])
    kind, value = error["type"], error["input"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return placed_under(cause, key)
    field = owner.model_fields.get(key)
    if kind == "missing":
        meaning = f": {field.description}" if field and field.description else ""
        return InputError("this is missing", f"Add it{meaning}", key)
    if kind == "literal_error":
        words = [word for word in get_args(field and field.annotation) if isinstance(word, str)]
        remedy = suggest(str(value), words) if words else f"Use {error['ctx']['expected']}"
        return InputError("not one of the choices", remedy, key, value)
    wanted = _KINDS.get(kind.partition("_")[0])
    if wanted:
        return InputError("the wrong kind of value", f"Write {wanted}", key, value)
    return InputError(error["msg"], "Correct the value", key, value)
