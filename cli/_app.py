"""The app with all its commands."""

from ._commands import app, examples, new, schema
from ._explore import explore
from ._fit import fit
from ._life_table import life_table
from ._run import report, run

__all__ = ["app"]

for command in (run, explore, report, examples, new, fit, life_table, schema):
    app.command()(command)
