import os
import sys
import threading
import time
import warnings

import networkx as nx
import psutil
import pytest

import chemsynth as cs
from chemsynth.core import progress
from chemsynth.scans.tasks import prepare
from chemsynth.scans.workers import LocalWorkers, WorkerDiedError

LENGTHS = [0.6, 0.7, 0.8, 0.9, 1.0, 1.1]


def test_a_local_worker_that_dies_takes_only_its_own_task():
    with LocalWorkers(1) as workers:
        first = workers.submit(os.getpid).result()
        doomed, later = workers.submit(os._exit, 9), workers.submit(os.getpid)
        with pytest.raises(WorkerDiedError, match="status 9"):
            doomed.result()
        assert len({first, later.result(), os.getpid()}) == 3
        assert workers.submit(print, "not into the pipe").result() is None
        with pytest.warns(UserWarning, match="passed on"):
            workers.submit(warnings.warn, "passed on").result()
        workers.submit(time.sleep, 1000)
    assert not psutil.pid_exists(later.result())


def test_a_scan_on_local_processes_outlives_one(monkeypatch):
    submit, submitted = LocalWorkers.submit, []

    def lose_the_first(workers, *task):
        submitted.append(task)
        return submit(workers, *((os._exit, 1) if len(submitted) == 1 else task))

    monkeypatch.setattr(LocalWorkers, "submit", lose_the_first)
    result = cs.scan("H2", lengths=LENGTHS, vqe=False, workers=1)
    assert result.rows == cs.scan("H2", lengths=LENGTHS, vqe=False, workers=0).rows
    assert submitted[0] == submitted[1]


def test_a_task_that_always_kills_its_worker_fails_alone(monkeypatch):
    submit = LocalWorkers.submit

    def kill_at_one_length(workers, attempt, step, *args):
        is_doomed = step is prepare and args[0][0].geometry.length == 0.7
        return submit(workers, *((os._exit, 3) if is_doomed else (attempt, step, *args)))

    monkeypatch.setattr(LocalWorkers, "submit", kill_at_one_length)
    before, doomed, after = cs.scan("H2", lengths=[0.6, 0.7, 0.8], vqe=False, workers=1).rows
    assert doomed["failure"].endswith("ended with status 3")
    assert (before, after) == cs.scan("H2", lengths=[0.6, 0.8], vqe=False, workers=0).rows


def test_classes_of_the_users_script_label_a_graph_or_are_named_as_the_cause(monkeypatch):
    site = type("Site", (), {"__module__": "__main__"})
    monkeypatch.setattr(sys.modules["__main__"], "Site", site, raising=False)
    chip = nx.path_graph([site() for _ in range(4)])
    (row,) = cs.scan("H2", connectivity=chip, vqe=False, workers=1).rows
    assert row["count"] == cs.compile_uccsd(cs.load("H2"), connectivity=chip).cost.count
    with LocalWorkers(1) as workers, pytest.raises(cs.InputError, match=r"rebuild .*'Site'"):
        workers.submit(id, site()).result()


def test_a_scan_on_dask_outlives_a_worker_killed_midway(tmp_path):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        (victim,), killed = client.run(os.getpid).values(), threading.Event()

        def kill_midway(stage, done, total):
            if (stage, done) == ("Scanning", 1):
                psutil.Process(victim).kill()
                killed.set()

        with progress.listening(kill_midway):
            result = cs.scan("H2", lengths=LENGTHS, vqe=False, executor=client)
        assert killed.is_set()
        assert victim not in client.run(os.getpid).values()
    assert result.rows == cs.scan("H2", lengths=LENGTHS, vqe=False, workers=0).rows
    assert (result.compiled, result.failures) == (1, ())
