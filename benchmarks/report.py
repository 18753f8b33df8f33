"""What the files of a report add to the time of a large sweep."""

import csv
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from .process import COMMAND, run
from .surface import grid
from .timing import Finding, agree, within


def sweep_report() -> Iterator[Finding]:
    command = [*COMMAND, "run", "fixed-policy", *(f"--set={setting}" for setting in grid(250))]
    printed, written = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for turn in range(5):
            folder = Path(scratch, str(turn))  # A fresh one, so that no task is resumed.
            printed.append(run([*command, "--json"]))
            written.append(run([*command, "--out", str(folder)]))
        variances = [row["metrics"]["var_fund"] for row in json.loads(printed[0].output)["rows"]]
        agree(len(variances) == 50_000, "the number of rows")
        agree(_in_csv(folder, "var_fund") == variances, "the CSV file")
        agree(_in_workbook(folder, "var_fund") == variances, "the workbook")
    yield within(
        "A 50,000-row sweep with `--out`, beside `--json`",
        min(ran.seconds for ran in written),
        min(ran.seconds for ran in printed),
        5,
    )


def _in_csv(folder: Path, column: str) -> list[float]:
    with (folder / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
        return [float(line[column]) for line in csv.DictReader(file)]


def _in_workbook(folder: Path, column: str) -> list[object]:
    with (folder / "report.xlsx").open("rb") as file:
        header, *rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("sweep").to_python()
    place = header.index(column)
    return [row[place] for row in rows]
