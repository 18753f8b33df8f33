import io
import sys

from pensionopt.cli import _progress
from support.command import pensionopt


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_progress_bar_shows_at_a_terminal_and_nowhere_else(monkeypatch):
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", -1)
    monkeypatch.setenv("TERM", "xterm")
    for screen in (Terminal(), io.StringIO()):
        monkeypatch.setattr(sys, "stderr", screen)
        with _progress.progress_bar() as progress:
            progress("Sweep", 3, 8)
        assert ("3/8" in screen.getvalue()) == screen.isatty()


def test_a_users_text_stays_text():
    name = "[bold]x[/bold] \\u001b[31m"
    finished = pensionopt(
        "run",
        "spread-period",
        f'--set=title="{name}"',
        f'--set=returns={{model="assets", assets={{"{name}"={{mean=0.05, sd=0.1}}}}}}',
    )
    assert finished.out.count("[bold]x[/bold] \\x1b[31m") == 3
    assert "\x1b" not in finished.out
