"""A real Dask scheduler and real workers, on loopback."""

import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import estimate
from estimate.errors import RunError
from estimate.runs import cluster, driver
from tests.runs import tiny

distributed = pytest.importorskip("distributed")


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        yield local


@pytest.fixture
def start_worker(scheduler, tmp_path):
    """Workers have two threads each, and run in an empty folder."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
    command += ["--host", "127.0.0.1", "--nthreads", "2", "--no-nanny", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    (tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:

        def start():
            process = subprocess.Popen(command, cwd=tmp_path / "elsewhere")
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def midway(monkeypatch, action):
    """Act once, when chains have begun to sample and tasks are under way."""
    accept, pending = driver.Driver._accept, [action]

    def watched(self, *arguments):
        accept(self, *arguments)
        if pending and max(self.checkpoint.draws.counts):
            pending.pop()()

    monkeypatch.setattr(driver.Driver, "_accept", watched)
    return pending


@pytest.mark.parametrize("sampler", tiny.DEFAULT_THEN_SLOW)
def test_a_cluster_that_loses_a_worker_gives_the_local_draws(
    sampler, scheduler, start_worker, posterior, tmp_path, monkeypatch
):
    local = tiny.sample(posterior, tmp_path / "local", sampler=sampler)
    first = start_worker()
    pending = midway(monkeypatch, lambda: (first.kill(), start_worker()))
    address = scheduler.scheduler_address
    run = tiny.sample(posterior, tmp_path / "run", sampler=sampler, jobs=None, scheduler=address)
    assert not pending
    tiny.assert_same(run, local)


@pytest.mark.slow
def test_a_lost_scheduler_loses_no_draws(
    scheduler, start_worker, posterior, reference, tmp_path, monkeypatch
):
    start_worker()
    midway(monkeypatch, scheduler.close)
    with pytest.raises(RunError, match="Lost the connection"):
        tiny.sample(posterior, tmp_path / "run", jobs=None, scheduler=scheduler.scheduler_address)
    stopped = estimate.open_run(tmp_path / "run")
    assert stopped.state == "sampling"
    tiny.assert_same(stopped.resume(jobs=1, progress=False), reference)


def test_an_absent_scheduler_is_named(posterior, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(RunError, match=f"Cannot reach a Dask scheduler at {address}"):
            tiny.sample(posterior, tmp_path / "run", jobs=None, scheduler=address)


def test_dask_is_optional(posterior, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RunError, match="needs Dask"):
        tiny.sample(posterior, tmp_path / "run", jobs=None, scheduler="never used")
