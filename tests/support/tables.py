"""Any table, read by the finder alone."""

from pathlib import Path

from pensionopt.calibration.tables import TableFile, find_table, open_grids
from pensionopt.calibration.tables._remarks import remarks_apart


def read_table(path, columns, **options):
    source = TableFile(file=path, **options)
    if not isinstance(columns, dict):
        columns = {f"columns.{index}": name for index, name in enumerate(columns)}
    with remarks_apart():
        return find_table(open_grids(source, Path(), columns.values()), source, columns)
