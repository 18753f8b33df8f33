"""Everything that a user's program can rest on, a line for each. Run it to pin what is new."""

import dataclasses
import importlib
import inspect
import re

import typer.main
from pydantic import BaseModel

from pensionopt.cli._app import app
from pensionopt.studies import study_schema
from support.shared import ROOT

PACKAGES = "models engines constraints objectives optim calibration studies reports cli".split()  # noqa: SIM905


def signature(function):
    """Without annotations, whose spelling changes with the libraries."""
    found = inspect.signature(function)
    public = [p for p in found.parameters.values() if not p.name.startswith("_")]
    parameters = [p.replace(annotation=p.empty) for p in public]
    text = str(found.replace(parameters=parameters, return_annotation=found.empty))
    return (
        re.sub(r"<function (\w+) at \w+>", r"\1", text).replace("Windows", "").replace("Posix", "")
    )


def members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("pensionopt")]
    fields = {}
    if issubclass(kind, BaseModel):
        fields = kind.model_fields
        for key, field in fields.items():
            default = field.default_factory() if field.default_factory else field.default
            yield f"{name}.{key}" + ("" if field.is_required() else f" = {default!r}")
    elif dataclasses.is_dataclass(kind) or issubclass(kind, ValueError):
        yield f"{name}{signature(kind)}"
    own = {key for base in ours for key in vars(base) if not key.startswith(("_", "model_"))}
    for key in sorted(own - {*fields, *getattr(kind, "__dataclass_fields__", ())}):
        member = getattr(kind, key)
        yield f"{name}.{key}" + (signature(member) if callable(member) else "")


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(f"pensionopt.{package}")
        for key in module.__all__:
            name, value = f"{package}.{key}", getattr(module, key)
            yield name + (signature(value) if inspect.isfunction(value) else "")
            if inspect.isclass(value):
                yield from members(name, value)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield f"pensionopt {name} {' '.join(parameter.opts)}"


def study_keys():
    whole = study_schema()
    tables = whole["$defs"]

    def keys(schema, prefix):
        schema = tables[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
        for choice in schema.get("anyOf", ()):
            yield from keys(choice, prefix)
        for key, inner in schema.get("properties", {}).items():
            if key not in ("min", "max", "integer", "choices"):
                yield prefix + key
                yield from keys(inner, f"{prefix}{key}.")
        if isinstance(inner := schema.get("additionalProperties"), dict):
            yield from keys(inner, f"{prefix}*.")

    return keys(whole, "study: ")


def public_surface():
    return list(dict.fromkeys([*python_names(), *flags(), *study_keys()]))


if __name__ == "__main__":
    path = ROOT / "tests" / "promises" / "public.txt"
    lines = dict.fromkeys([*path.read_text(encoding="utf-8").splitlines(), *public_surface()])
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
