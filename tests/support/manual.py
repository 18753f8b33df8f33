"""Follow a page of the manual as a reader would: save its files, and type its commands."""

import contextlib
import re
import shlex

from support.command import pensionopt

BLOCK = re.compile(r"(?:`(\w+\.csv)`\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
COMMAND = re.compile(r"^pensionopt (?!explore |.*--cluster)(.*)", re.MULTILINE)


def _printed(*arguments):
    finished = pensionopt(*arguments)
    assert finished.status == 0, (arguments, finished.err)
    return finished.out


def follow(page, folder):
    """Each excerpt of output on the page, with all that was really printed at that point."""
    study, printed, excerpts = folder / "study.toml", None, []
    with contextlib.chdir(folder):
        for name, kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            if kind == "csv":
                (folder / name).write_text(text, encoding="utf-8")
            elif kind == "toml":
                if text.startswith("[current]"):  # These tables replace the study's [policy].
                    text = study.read_text(encoding="utf-8").partition("[policy]")[0] + text
                if text.startswith("[report]"):  # These are added to it.
                    text = study.read_text(encoding="utf-8") + text
                study.write_text(text, encoding="utf-8")
                printed = None
            elif kind == "sh":
                for line in COMMAND.findall(text):
                    printed = _printed(*shlex.split(line, comments=True))
            elif kind == "text":
                excerpts.append((text, printed or _printed("run", study)))
    return excerpts
