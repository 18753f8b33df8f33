"""Write the reference of keys and of metrics from the code. `make docs` runs this."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pensionopt.models.values import SHORT_RATE, key_in_study
from pensionopt.objectives.sums import METRICS, Metric
from pensionopt.studies import study_schema

Schema = dict[str, Any]
Row = tuple[str, str]
"""A key, and what it means."""

FOLDER = Path(__file__).parent / "reference"
START = "<!-- `make docs` writes what follows from the code. Do not edit it. -->\n"
END = "<!-- End of what `make docs` writes. -->\n"
READING_KEYS = ("sheet", "where", "block", "decimal_mark", "encoding", "missing")
SEARCH_KEYS = ({"min", "max", "integer"}, {"choices"})


class KeyTables:
    """A section for each table of the study file. Keys that tables share are listed once."""

    def __init__(self, schema: Schema) -> None:
        self.definitions = schema["$defs"]
        self.listed: dict[str, list[Row]] = {}
        self.reading: dict[str, str] = {}
        self.sections = [f"## The top of the file\n\n{_table(self.rows([schema]))}"]
        for key, inner in schema["properties"].items():
            self.add(key, inner, "##")
        self.sections.append(f"## Any file\n\n{_table(list(self.reading.items()))}")

    def forms(self, schema: Schema) -> Iterator[Schema]:
        """Each form that a value may take."""
        if "$ref" in schema:
            yield from self.forms(self.definitions[schema["$ref"].rpartition("/")[2]])
        elif "anyOf" in schema:
            for choice in schema["anyOf"]:
                yield from self.forms(choice)
        else:
            yield schema

    def tables(self, path: str, schema: Schema) -> Iterator[tuple[str, Schema]]:
        """The tables that a key may hold: itself, in a list, or under names of the user's."""
        for form in self.forms(schema):
            if "properties" in form and set(form["properties"]) not in SEARCH_KEYS:
                yield path, form
            if isinstance(form.get("items"), dict):
                yield from self.tables(path, form["items"])
            if isinstance(form.get("additionalProperties"), dict):
                yield from self.tables(f"{path}.NAME", form["additionalProperties"])

    def meaning(self, place: str, key: str, schema: Schema) -> str:
        forms = list(self.forms(schema))
        text = schema.get("description") or forms[0].get("description")
        if not text:
            raise ValueError(f"The key {key} has no description")
        text = text.replace("``", "`").rstrip(".")
        if not text.startswith(("true", "false", "fit =")):
            text = text[0].upper() + text[1:]
        sentences = [text]
        words = [word for form in forms for word in form.get("enum", []) if word != "free"]
        if len(words) > 1 and not all(f'"{word}"' in text for word in words):
            sentences.append("It is one of " + ", ".join(f'`"{word}"`' for word in words))
        default = schema.get("default")
        if default and not isinstance(default, dict) and key != "model" and "default" not in text:
            sentences.append(f"The default is `{json.dumps(default)}`")
        if any(set(form.get("properties", ())) in SEARCH_KEYS for form in forms):
            sentences.append("It can be searched")
        if place and (declared := key_in_study(f"{place}.{key}")) and declared.all_needs:
            needs = [need if need == SHORT_RATE else f"`{need}`" for need in declared.all_needs]
            unless = ", unless it is 0" if declared.zero_needs_nothing else ""
            sentences.append(f"It needs {' and '.join(needs)}{unless}")
        return ". ".join(sentences) + "."

    def rows(self, tables: list[Schema], place: str = "") -> list[Row]:
        found = [
            (key, self.meaning(place, key, inner))
            for table in tables
            for key, inner in table["properties"].items()
        ]
        return list(dict.fromkeys(found))

    def add(self, path: str, schema: Schema, level: str) -> None:
        groups: dict[tuple[str, str], list[Schema]] = {}
        for place, table in self.tables(path, schema):
            model = table["properties"].get("model", {}).get("const")
            title = f'`{place}` with `model = "{model}"`' if model else f"`{place}`"
            groups.setdefault((place, title), []).append(table)
        for (place, title), tables in groups.items():
            if title in self.listed:
                continue
            own = {key for key, _ in self.write(title, self.rows(tables, place), level)}
            keys: dict[str, list[Schema]] = {}
            for table in tables:
                for key, inner in table["properties"].items():
                    keys.setdefault(key, []).append(inner)
            for key, choices in keys.items():
                if key in own:
                    self.add(f"{place}.{key}", {"anyOf": choices}, "###")

    def write(self, title: str, rows: list[Row], level: str) -> list[Row]:
        """Add a section, and return the rows that no earlier section has covered."""
        parts = [f"{level} {title}\n"]
        if set(READING_KEYS) <= dict(rows).keys():
            self.reading |= {key: text for key, text in rows if key in READING_KEYS}
            rows = [row for row in rows if row[0] not in READING_KEYS]
            parts.append("With `file`, it also takes the keys of [any file](#any-file).\n")
        for earlier, theirs in self.listed.items():
            if len(rows) > 5 and set(rows) < set(theirs):
                keys = ", ".join(f"`{key}`" for key, _ in rows)
                parts.append(f"These keys are as in {earlier}: {keys}.\n")
                rows = []
            elif len(theirs) > 5 and set(theirs) <= set(rows):
                parts.append(f"It takes the keys of {earlier}.\n")
                rows = [row for row in rows if row not in theirs]
        if rows:
            parts.append(_table(rows))
        self.listed[title] = rows
        self.sections.append("\n".join(parts))
        return rows


def _table(rows: list[Row]) -> str:
    return "| Key | Meaning |\n|---|---|\n" + "".join(f"| `{k}` | {v} |\n" for k, v in rows)


def _metric_line(metric: Metric) -> str:
    call = metric.call(*(float(one.example) for one in metric.arguments if one.example))
    needs = {
        "`[simulation]`": not call.is_exact,
        "`[horizon]`": call.is_exact and metric.needs_horizon,
        "`plan.payroll`": metric.needs_payroll,
        "`plan.market`": metric.needs_market,
        f"`plan.{metric.needs_key}`": metric.needs_key is not None,
    }
    needed = ", ".join(name for name, is_needed in needs.items() if is_needed)
    yearly = "Yes" if call.is_yearly else ""
    return f"| `{call.name}` | {call.words} | {metric.unit} | {needed} | {yearly} |\n"


def metric_table() -> str:
    head = "| Name | Meaning | Unit | Needs | Yearly |\n|---|---|---|---|---|\n"
    return head + "".join(map(_metric_line, METRICS.values()))


def pages() -> dict[Path, str]:
    """What each page should hold. Only the part between the two marks is replaced."""
    parts = {"keys.md": "\n".join(KeyTables(study_schema()).sections), "metrics.md": metric_table()}
    found = {}
    for name, part in parts.items():
        before, rest = (FOLDER / name).read_text(encoding="utf-8").split(START)
        found[FOLDER / name] = f"{before}{START}\n{part}\n{END}{rest.split(END)[1]}"
    return found


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8", newline="\n")
