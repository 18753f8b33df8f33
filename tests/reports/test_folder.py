import errno
import os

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
