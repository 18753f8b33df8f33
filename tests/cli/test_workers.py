import json
import multiprocessing
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager

import pytest

from pensionopt.models import InputError, PensionoptError
from pensionopt.studies import run_study
from pensionopt.studies.workers import _cluster
from pensionopt.studies.workers._processes import ProcessPool
from support.command import pensionopt
from support.long_work import SEARCH, SWEEP, with_files
from support.processes import running, saved, started, stored, wait_until

KINDS = ["sweep", "batches", "bootstrap", "sensitivity", "search"]
DASK = [sys.executable, "-m", "dask"]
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


@contextmanager
def dask_worker(address, folder, launcher=DASK):
    flags = "--no-nanny", "--nthreads=1", f"--local-directory={folder}"
    with started(*launcher, "worker", address, *flags, *LOOPBACK, cwd=folder, **QUIET) as worker:
        yield worker


@pytest.fixture
def many_threads(monkeypatch):
    """For the processes that start after this."""
    for variable in ("PENSIONOPT_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.setenv(variable, "2")


@pytest.fixture
def scheduler(tmp_path_factory):
    """A real scheduler, in a folder of its own: the address, the process and the folder."""
    folder = tmp_path_factory.mktemp("cluster")
    card = folder / "scheduler.json"
    command = *DASK, "scheduler", "--port=0", *LOOPBACK, "--scheduler-file", card
    with started(*command, cwd=folder, **QUIET) as process:
        wait_until(lambda: card.exists() and card.read_text().endswith("}"), process)
        yield json.loads(card.read_text())["address"], process, folder


@pytest.fixture
def cluster(scheduler):
    """A scheduler with two workers: the address and the processes."""
    from distributed import Client

    address, process, folder = scheduler
    with dask_worker(address, folder) as first, dask_worker(address, folder) as second:
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, process, [first, second]


@pytest.fixture(params=["processes", "cluster"])
def pool(request, many_threads):
    if request.param == "processes":
        opened = ProcessPool(2)
    else:
        opened = _cluster.ClusterPool(request.getfixturevalue("cluster")[0], streams={})
    with closing(opened):
        yield opened


def on_worker(pool, function, argument):
    """The tests cannot be imported there, so the task is source text for a built-in function."""
    return dict(pool.results(function, [("only", argument)]))["only"]


def test_a_worker_keeps_to_one_thread(pool):
    ours = "__import__('os').environ['PENSIONOPT_THREADS']"
    assert on_worker(pool, eval, ours) == "1"
    on_worker(pool, exec, "import numpy, scipy.linalg")  # Each brings a BLAS of its own.
    libraries = on_worker(pool, eval, "__import__('threadpoolctl').threadpool_info()")
    assert all(library["num_threads"] == 1 for library in libraries)


def test_a_tasks_own_error_is_not_taken_for_a_lost_worker(pool):
    for kind in (OSError, ConnectionError, EOFError, TimeoutError):
        with pytest.raises(kind, match="its own"):
            on_worker(pool, exec, f"raise {kind.__name__}('its own')")
    with pytest.raises(RuntimeError, match="ValueError: <function"):
        on_worker(pool, exec, "raise ValueError(lambda: 'which cannot be pickled')")


def launcher_with(library, version):
    """Starts Dask as if another version of a library were installed, or none."""
    script = f"""
import importlib.metadata as metadata, runpy, sys
real, library, pretended = metadata.version, {library!r}, {version!r}
def version(name):
    if name != library:
        return real(name)
    if pretended is None:
        raise metadata.PackageNotFoundError(name)
    return pretended
metadata.version = version
if pretended is None:
    sys.modules[library] = None
runpy.run_module("dask", run_name="__main__")
"""
    return [sys.executable, "-c", script]


@pytest.mark.parametrize(
    ("study", "library", "version", "phrase"),
    [
        (SWEEP, "pensionopt", None, "has no pensionopt. Install version"),
        (SWEEP, "pensionopt", "0.0.1", "has pensionopt 0.0.1. Install version"),
        (SEARCH, "numpy", "2.99.0", "has numpy 2.99.0. Install version"),
    ],
)
def test_a_late_worker_is_checked_too(scheduler, monkeypatch, study, library, version, phrase):
    address, _, folder = scheduler
    with ExitStack() as stack:

        class JoinedLate(_cluster.ClusterPool):
            def results(self, job, tasks):
                stack.enter_context(dask_worker(address, folder, launcher_with(library, version)))
                return super().results(job, tasks)

        monkeypatch.setattr(_cluster, "ClusterPool", JoinedLate)
        with pytest.raises(InputError, match=rf"tcp://127\.0\.0\.1:\d+ {phrase}"):
            run_study(study, cluster=address)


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


@pytest.mark.filterwarnings("ignore:Mismatched versions")
def test_only_a_study_that_draws_needs_the_same_numpy(scheduler):
    address, _, folder = scheduler
    exact = SWEEP | {"sweep": {"returns.sd": [0.1, 0.2]}}
    with dask_worker(address, folder, launcher_with("numpy", "2.99.0")):
        assert run_study(exact, cluster=address).to_dict() == run_study(exact).to_dict()
        with pytest.raises(InputError, match=r"has numpy 2\.99\.0"):
            run_study(SEARCH, cluster=address)
