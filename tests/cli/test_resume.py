"""Real processes are stopped half-way, and run again."""

import contextlib
import os
import signal
import sqlite3
import zlib
from functools import partial
from importlib import metadata

import pytest

from pensionopt.models import InputError
from pensionopt.optim.solvers.simulated._trials import TrialJob
from pensionopt.studies import run_study
from pensionopt.studies.assembly._annuity import study_of
from pensionopt.studies.file._examples import example_names
from pensionopt.studies.resolve._inputs import Inputs
from pensionopt.studies.running._run import load
from pensionopt.studies.sweep._plan import SweepPlan
from pensionopt.studies.workers._store import _edition
from pensionopt.studies.workers._streams import stream_versions
from support.command import pensionopt
from support.long_work import BEST_PERIOD, SEARCH, SWEEP, history
from support.processes import running, saved, stored, wait_until

posix = pytest.mark.skipif(os.name != "posix", reason="It needs signals and limits of POSIX.")
SHORT = BEST_PERIOD | {"sweep": {"returns.sd": [0.1, 0.2]}}


@pytest.fixture
def paid_for(monkeypatch):
    """The cells and trials that are worked out in this process."""
    tasks = []

    def counting(real):
        def counted(self, task):
            tasks.append(task)
            return real(self, task)

        return counted

    monkeypatch.setattr(SweepPlan, "_cell", counting(SweepPlan._cell))
    monkeypatch.setattr(TrialJob, "__call__", counting(TrialJob.__call__))
    return tasks


@posix
@pytest.mark.parametrize(
    ("study", "tasks", "stop", "flags"),
    [
        (SWEEP, 150, "SIGKILL", []),
        (SWEEP, 150, "SIGINT", []),
        (SWEEP, 150, "SIGKILL", ["--workers=2"]),
        (SEARCH, None, "SIGKILL", []),
        (SEARCH, None, "SIGINT", ["--workers=2"]),
    ],
)
def test_a_stopped_run_goes_on_to_the_same_answer(tmp_path, paid_for, study, tasks, stop, flags):
    path, out = saved(tmp_path / "study.json", study), tmp_path / "out"

    unbroken = pensionopt("run", path, "--json").json
    tasks = tasks or len(paid_for)
    paid_for.clear()

    def hear_ctrl_c():  # A shell's background jobs are deaf to it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with running(path, "--out", out, *flags, preexec_fn=hear_ctrl_c) as process:
        wait_until(lambda: len(stored(out)) >= 10, process)
        process.send_signal(getattr(signal, stop))
        # Workers share its standard error, so this also waits for them to end.
        message = process.communicate(timeout=60)[1]
    if stop == "SIGINT":
        assert (process.returncode, message.startswith("Stopped.")) == (130, True), message
    finished = len(stored(out))
    assert finished < tasks
    resumed = pensionopt("run", path, "--json", "--out", out)
    assert f"already finished: {finished}." in resumed.err
    assert len(paid_for) == tasks - finished
    assert resumed.json == unbroken


def test_only_the_same_study_on_the_same_files_reuses_rows(tmp_path, paid_for):
    study = BEST_PERIOD | {"returns": history(tmp_path), "sweep": {"plan.growth": [0, 0.01]}}
    path = saved(tmp_path / "study.json", study)

    def cost(**changes):
        expected = run_study(path, changes).to_dict()
        paid_for.clear()
        assert run_study(path, changes, resume=tmp_path).to_dict() == expected
        return len(paid_for)

    assert [cost(), cost(), cost(title="Renamed")] == [2, 0, 0]
    assert [cost(**{"plan.benefits": 71}), cost()] == [2, 0]
    before = (tmp_path / "returns.csv").stat()
    history(tmp_path, seed=1)
    os.utime(tmp_path / "returns.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert cost() == 2


def test_the_store_keeps_the_last_ten_studies(tmp_path):
    for benefits in [60, *range(61, 70), 60, 70]:
        run_study(SHORT, {"plan.benefits": benefits}, resume=tmp_path)
    assert {study for study, *_ in stored(tmp_path)} == {1, *range(3, 12)}


@posix
def test_a_second_run_in_the_folder_is_refused_and_harms_nothing(tmp_path):
    path, out = saved(tmp_path / "study.json", SWEEP), tmp_path / "out"
    with running(path, "--out", out, "--json") as first:
        wait_until(lambda: stored(out), first)
        first.send_signal(signal.SIGSTOP)
        for study in (path, "fixed-policy"):
            second = pensionopt("run", study, "--out", out)
            assert (second.status, "another run is using" in second.err) == (2, True)
        first.send_signal(signal.SIGCONT)
        printed = first.communicate()[0]
    assert (first.returncode, len(stored(out))) == (0, 150)
    assert (out / "result.json").read_text(encoding="utf-8") == printed


@posix
def test_a_full_disk_is_named_and_costs_no_finished_work(tmp_path, paid_for):
    import resource

    path, out = saved(tmp_path / "study.json", SWEEP), tmp_path / "out"

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    with running(path, "--out", out, preexec_fn=little_room) as process:
        message = process.communicate()[1]
    assert (process.returncode, "disk has room" in message) == (2, True), message
    finished = len(stored(out))
    resumed = run_study(path, resume=out)
    assert 0 < len(paid_for) == 150 - finished < 150
    assert resumed.to_dict() == run_study(path).to_dict()


@pytest.mark.parametrize(
    ("script", "phrase"),
    [
        (None, "not written by pensionopt"),
        ("CREATE TABLE mine (x)", "not written by pensionopt"),
        (f"PRAGMA application_id = {0x50656E73}; PRAGMA user_version = 2", "a later release"),
    ],
)
def test_a_store_that_is_not_ours_to_read_is_left_as_it_is(tmp_path, script, phrase):
    store = tmp_path / "resume.sqlite"
    if script:
        with contextlib.closing(sqlite3.connect(store)) as database:
            database.executescript(script)
    else:
        store.write_text("My own notes, which are no database at all.")
    before = store.read_bytes()
    refused = pensionopt("run", saved(tmp_path / "study.json", SHORT), "--out", tmp_path)
    assert (refused.status, phrase in refused.err, store.read_bytes()) == (2, True, before)


def assert_resumes(folder, paid_for):
    expected = run_study(SHORT).to_dict()
    paid_for.clear()
    for _ in range(2):
        assert run_study(SHORT, resume=folder).to_dict() == expected
    assert len(paid_for) == 2


def test_the_store_needs_no_file_of_shared_memory(tmp_path, paid_for):
    (tmp_path / "resume.sqlite-shm").mkdir()
    assert_resumes(tmp_path, paid_for)


@posix
def test_a_store_moves_to_a_drive_with_no_shared_memory(tmp_path, paid_for, monkeypatch):
    expected, connect = run_study(SHORT, resume=tmp_path).to_dict(), sqlite3.connect

    def without_shared_memory(path, **options):
        return connect(f"{path.as_uri()}?vfs=unix-dotfile", uri=True, **options)

    monkeypatch.setattr(sqlite3, "connect", without_shared_memory)
    paid_for.clear()
    assert run_study(SHORT, resume=tmp_path).to_dict() == expected
    assert not paid_for


@pytest.mark.parametrize("answer", ["PRAGMA journal_mode", "SELECT an_error"])
def test_a_drive_that_refuses_the_log_gets_a_journal(tmp_path, paid_for, monkeypatch, answer):
    safety = set()

    class Refusing(sqlite3.Connection):
        def execute(self, query, *values):
            if query.startswith("INSERT INTO tasks"):
                safety.update(super().execute("PRAGMA synchronous"))
                safety.update(super().execute("PRAGMA journal_mode"))
            return super().execute(query.replace("PRAGMA journal_mode = WAL", answer), *values)

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Refusing))
    assert_resumes(tmp_path, paid_for)
    assert safety == {("delete",), (2,)}


@pytest.mark.parametrize("damage", [None, "text", b"bytes", zlib.compress(b"[[0], [")])
def test_a_damaged_task_is_never_taken_for_an_answer(tmp_path, damage):
    run_study(SHORT, resume=tmp_path)
    with contextlib.closing(sqlite3.connect(tmp_path / "resume.sqlite")) as database, database:
        database.execute("UPDATE tasks SET result = ?", [damage])
    with pytest.raises(InputError, match="has been damaged"):
        run_study(SHORT, resume=tmp_path)


DRAWN = {name: SHORT[name] for name in ("plan", "returns", "sweep")} | {
    "horizon": {"years": 5},
    "simulation": {"paths": 200},
    "policy": {"spread_period": 5},
}


@pytest.mark.parametrize("library", ["numpy", "scipy", "optuna"])
def test_tasks_of_two_random_streams_are_never_mixed(tmp_path, paid_for, monkeypatch, library):
    def costs():
        counts = []
        for study in (DRAWN, SHORT):
            paid_for.clear()
            run_study(study, resume=tmp_path)
            counts.append(len(paid_for))
        return counts

    assert [costs(), costs()] == [[2, 2], [0, 0]]
    assert any(f"{library} {metadata.version(library)}" in kind for _, kind, _ in stored(tmp_path))
    real = metadata.version
    with monkeypatch.context() as upgraded:
        upgraded.setattr(metadata, "version", lambda name: "99" if name == library else real(name))
        assert [costs(), costs()] == [[2, 0], [0, 0]]
    assert costs() == [0, 0]


def test_drawn_tasks_with_no_recorded_version_are_kept_with_a_caution(tmp_path, paid_for):
    path, out = saved(tmp_path / "study.json", DRAWN), tmp_path / "out"
    run_study(path, resume=out)
    with contextlib.closing(sqlite3.connect(out / "resume.sqlite")) as database, database:
        database.execute("UPDATE tasks SET kind = 'cell'")  # As release 0.1.0 wrote them.
    paid_for.clear()
    assert "did not record which numpy" in pensionopt("run", path, "--out", out).err
    assert not paid_for


@pytest.mark.parametrize("name", [name for name in example_names() if "sweep" not in load(name)[0]])
def test_every_example_with_a_seed_is_known_to_draw(name):
    document, folder = load(name)
    has_seed = study_of(document, Inputs(folder)).seed is not None
    assert bool(stream_versions(document)) == has_seed


@pytest.mark.parametrize(
    "tables",
    [
        {"uncertainty": {}},
        {"sensitivity": {"ranges": {"returns.sd": [0.1, 0.2]}}},
        {"sweep": {"simulation.seed": [1, 2]}},
        {"sweep": {"simulation": {"seed": [1, 2]}}},
        {"sweep": {"plan.benefits, uncertainty.samples": [60, 70]}},
        {"sweep": {"sensitivity": [{"ranges": {"returns.sd": [0.1, 0.2]}}]}},
    ],
)
def test_each_way_to_ask_for_random_numbers_is_seen(tables):
    assert "numpy" in stream_versions(BEST_PERIOD | tables)


def test_tasks_that_release_0_2_drew_from_a_scenario_file_are_not_reused():
    last_of_release_0_2 = 3
    read = {"model": "scenarios", "file": "paths.csv"}
    assert _edition({"returns": read}) > last_of_release_0_2
    assert _edition({"returns": read | {"model": "var"}}) == last_of_release_0_2
