import json
import multiprocessing
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from pensionopt.models import InputError, PensionoptError
from pensionopt.studies import run_study
from pensionopt.studies.execution import _cluster
from support.command import pensionopt
from support.long_work import SWEEP, with_files
from support.processes import running, saved, started, stored, wait_until

KINDS = ["sweep", "batches", "bootstrap", "sensitivity", "search"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


@pytest.mark.parametrize("kind", KINDS)
def test_workers_give_the_same_result(tmp_path, kind):
    path = saved(tmp_path / "study.json", with_files(tmp_path)[kind])
    alone, shared = (pensionopt("run", path, "--json", *flags) for flags in ([], ["--workers=2"]))
    assert (shared.status, shared.err, shared.out) == (0, "", alone.out)
    assert not multiprocessing.active_children()


def test_a_worker_that_dies_is_reported_and_not_waited_for():
    def kill_one(work, done, total):
        if (work, done) == ("Sweep", 5):
            multiprocessing.active_children()[0].kill()

    with pytest.raises(PensionoptError, match="worker process ended"):
        run_study(SWEEP, workers=2, progress=kill_one)


def test_workers_with_nothing_to_do_are_mentioned():
    assert "no tasks to share" in pensionopt("run", "fixed-policy", "--workers=2").err


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--workers=0"], "workers = 0"),
        (["--workers=2", "--cluster=tcp://127.0.0.1:1"], "Keep one of the two"),
        (["--cluster="], "not an address"),
        (["--cluster=smoke://127.0.0.1:1"], "no Dask scheduler answers"),
    ],
)
def test_bad_flags_are_named(flags, phrase):
    refused = pensionopt("run", "fixed-policy", *flags)
    assert (refused.status, phrase in refused.err) == (2, True), refused.err


def test_an_address_with_no_scheduler(monkeypatch):
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run_study(SWEEP, cluster=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="cluster extra"):
        run_study(SWEEP, cluster="tcp://127.0.0.1:1")


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two workers, in a folder of their own: the address and the processes."""
    from distributed import Client

    folder, dask = tmp_path_factory.mktemp("cluster"), [sys.executable, "-m", "dask"]
    card = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            command = *dask, *arguments, *LOOPBACK, "--scheduler-file", card
            return stack.enter_context(started(*command, cwd=folder, **QUIET))

        scheduler = start("scheduler", "--port=0")
        flags = "--no-nanny", "--nthreads=1", f"--local-directory={folder}"
        workers = [start("worker", *flags) for _ in range(2)]
        wait_until(lambda: card.exists() and card.read_text().endswith("}"), scheduler)
        address = json.loads(card.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, scheduler, workers


def test_a_cluster_needs_no_files_and_checks_its_version(cluster, tmp_path, monkeypatch):
    class WithoutFiles(_cluster.ClusterPool):
        def results(self, job, tasks):
            for file in tmp_path.glob("*.csv"):
                file.unlink()
            return super().results(job, tasks)

    monkeypatch.setattr(_cluster, "ClusterPool", WithoutFiles)
    for kind in KINDS:
        path = saved(tmp_path / "study.json", with_files(tmp_path)[kind])
        alone = run_study(path).to_dict()
        assert run_study(path, cluster=cluster[0]).to_dict() == alone
        assert not list(tmp_path.glob("*.csv"))
    monkeypatch.setattr(_cluster, "package_version", lambda: "99.0")
    with pytest.raises(InputError, match=r"Install version 99\.0 there"):
        run_study(SWEEP, cluster=cluster[0])


def test_a_cluster_outlives_a_worker_and_a_run_outlives_the_cluster(cluster, tmp_path):
    (address, scheduler, workers), out = cluster, tmp_path / "out"
    path = saved(tmp_path / "study.json", SWEEP)
    alone = pensionopt("run", path, "--json").out

    def kill_half_way(work, done, total):
        if (work, done) == ("Sweep", total // 2):
            workers[0].kill()

    assert run_study(path, cluster=address, progress=kill_half_way).to_dict() == json.loads(alone)
    assert workers[0].poll() is not None
    with running(path, "--out", out, "--cluster", address) as process:
        wait_until(lambda: stored(out), process)
        scheduler.kill()
        message = process.communicate(timeout=90)[1]
    assert (process.returncode, "Traceback" in message) == (1, False), message
    assert f"The cluster at {address} was lost" in message
    assert run_study(path, resume=out).to_dict() == json.loads(alone)
