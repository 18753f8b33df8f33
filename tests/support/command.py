"""Run the command line as a user would, but in this process."""

import contextlib
import io
import json
import re
from dataclasses import dataclass

from pensionopt.cli import main


def _refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_refuse)

    @property
    def words(self):
        """The output with its line breaks and padding folded."""
        return " ".join(self.out.split())


def pensionopt(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Finished(status, out.getvalue(), err.getvalue())


def run_json(folder, study, *arguments):
    """Write a study's tables to a file, and run it with --json."""
    path = folder / "study.json"
    path.write_text(json.dumps(study), encoding="utf-8")
    return pensionopt("run", path, "--json", *arguments)


def dig(record, dotted):
    for part in re.split(r"\.(?![^(]*\))", dotted):
        record = record[int(part)] if isinstance(record, list) else record[part]
    return record
