import errno
import os
import time
from pathlib import Path

import pytest

from pensionopt.models import InputError
from pensionopt.reports.files._folder import MANIFEST, OutputFolder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != MANIFEST}


def test_our_files_are_replaced_or_cleared_and_others_are_left(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    OutputFolder(tmp_path).write({"a": b"1", "stale": b"1", "edited": b"1"})
    (tmp_path / "edited").write_bytes(b"mine now")
    OutputFolder(tmp_path).write({"a": b"2"})
    assert contents(tmp_path) == {"notes.txt": b"mine", "a": b"2", "edited": b"mine now"}


def test_a_users_file_in_the_way_stops_the_whole_write(tmp_path):
    (tmp_path / "b").write_bytes(b"mine")
    with pytest.raises(InputError, match="not written by pensionopt"):
        OutputFolder(tmp_path).write({"a": b"1", "b": b"1"})
    assert contents(tmp_path) == {"b": b"mine"}


def test_a_full_disk_leaves_the_earlier_files_whole(tmp_path, monkeypatch):
    OutputFolder(tmp_path).write({"a": b"1", "b": b"1"})

    def fail_on_large(descriptor):
        if os.fstat(descriptor).st_size > 1000:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail_on_large)
    with pytest.raises(InputError, match="No space left"):
        OutputFolder(tmp_path).write({"a": b"2", "b": b"2" * 2000})
    assert contents(tmp_path) == {"a": b"1", "b": b"1"}


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"):
        OutputFolder(tmp_path / "file").check([])


def test_content_may_come_in_pieces_or_from_a_writer(tmp_path):
    for last in (b"2", b"3"):
        files = {"a": iter([b"1", last]), "b": lambda file: file.write(b"4")}
        OutputFolder(tmp_path).write(files)
        assert contents(tmp_path) == {"a": b"1" + last, "b": b"4"}


def test_an_interrupted_stream_leaves_the_earlier_files_whole(tmp_path):
    def pieces():
        yield b"half"
        raise KeyboardInterrupt

    OutputFolder(tmp_path).write({"a": b"1", "b": b"1"})
    with pytest.raises(KeyboardInterrupt):
        OutputFolder(tmp_path).write({"a": b"2", "b": pieces()})
    assert contents(tmp_path) == {"a": b"1", "b": b"1"}


def test_a_file_saved_during_a_long_write_is_kept(tmp_path):
    with pytest.raises(InputError, match="not written by pensionopt"):
        OutputFolder(tmp_path).write({"a": lambda _: (tmp_path / "a").write_bytes(b"mine")})
    assert contents(tmp_path) == {"a": b"mine"}


OLD = {"result": b"1", "workbook": b"1", "stale": b"1"}
NEW = {"result": b"2", "extra": b"2", "workbook": b"2"}
IN_USE = PermissionError(errno.EACCES, "The file is in use")


def shown(folder):
    return {name: data for name, data in contents(folder).items() if not name.startswith(".")}


@pytest.fixture
def before_each_move(tmp_path, monkeypatch):
    """Writes the old report, and gives a way to step in before each later move of a file."""
    OutputFolder(tmp_path).write(OLD)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    real = Path.replace

    def install(step_in):
        def replace(source, target):
            step_in({source.name, target.name})
            return real(source, target)

        monkeypatch.setattr(Path, "replace", replace)

    return install


@pytest.mark.parametrize("held", [*(OLD | NEW), MANIFEST])
def test_a_file_held_open_leaves_the_earlier_report(tmp_path, before_each_move, held):
    def as_on_windows(names):
        if held in names:
            raise IN_USE

    before_each_move(as_on_windows)
    with pytest.raises(InputError, match=r"in use.*close its files"):
        OutputFolder(tmp_path).write(NEW)
    assert contents(tmp_path) == OLD
    before_each_move(lambda names: None)
    OutputFolder(tmp_path).write(NEW)
    assert contents(tmp_path) == NEW


def test_a_file_held_for_a_moment_is_waited_for(tmp_path, before_each_move):
    refusals = [IN_USE, IN_USE, IN_USE]

    def briefly(names):
        if "workbook" in names and refusals:
            raise refusals.pop()

    before_each_move(briefly)
    OutputFolder(tmp_path).write(NEW)
    assert (contents(tmp_path), refusals) == (NEW, [])


@pytest.mark.parametrize("last", range(8))
def test_old_and_new_never_stand_together(tmp_path, before_each_move, last):
    """A kill would leave the folder as it is between two moves. Ctrl-C puts it back."""
    seen = []

    def watch(names):
        seen.append(set(shown(tmp_path).values()))
        if len(seen) == last + 1:
            raise KeyboardInterrupt

    before_each_move(watch)
    with pytest.raises(KeyboardInterrupt):
        OutputFolder(tmp_path).write(NEW)
    assert {b"1", b"2"} not in seen
    assert contents(tmp_path) == OLD


def test_a_report_that_cannot_be_put_back_is_said_to_be_incomplete(tmp_path, before_each_move):
    def refuse_once_begun(names):
        if b"2" in shown(tmp_path).values():
            raise IN_USE

    before_each_move(refuse_once_begun)
    with pytest.raises(InputError, match="is incomplete"):
        OutputFolder(tmp_path).write(NEW)
    assert shown(tmp_path) == {"result": b"2"}
    before_each_move(lambda names: None)
    OutputFolder(tmp_path).write(NEW)
    assert contents(tmp_path) == NEW
