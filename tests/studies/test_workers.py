"""Real worker processes and a real Dask cluster."""

import socket
from threading import Event

import psutil
import pytest

from engine import CancelledError, InputError, Scenario, solve, study
from engine.geo.demand import resample
from engine.studies import cluster, processes

VARY = {"vehicle_capacity": [2, 5]}


@pytest.fixture(scope="module")
def scenario():
    return resample(Scenario.example("munich"), 24, seed=1)


@pytest.fixture(scope="module")
def expected(scenario):
    """The first replication, solved without a runner."""
    plans = [solve(scenario.with_settings(vehicle_capacity=size)) for size in (2, 5)]
    return [plan.summary["total_cost"] for plan in plans]


@pytest.fixture
def started(monkeypatch):
    """The worker processes of this test."""
    workers, start = [], processes._start
    monkeypatch.setattr(processes, "_start", lambda: workers.append(start()) or workers[-1])
    return workers


def first_costs(result):
    return list(result.runs.loc[result.runs["replication"] == 1, "total_cost"])


def test_neither_the_number_of_workers_nor_a_kill_changes_a_result(
    scenario, expected, started, monkeypatch, tmp_path
):
    two = study("sweep", scenario, vary=VARY, replications=2, workers=2)
    assert first_costs(two) == expected

    def kill_once(_doing, share):
        if share > 0 and len(started) == 3:
            started[2].kill()

    monkeypatch.setenv("MFC_PLANNER_HOME", str(tmp_path / "another-home"))
    one = study("sweep", scenario, vary=VARY, replications=2, workers=1, progress=kill_once)
    assert len(started) == 4
    assert one.runs.drop(columns="solve_seconds").equals(two.runs.drop(columns="solve_seconds"))
    assert not any(psutil.pid_exists(worker.pid) for worker in started)


def test_a_run_that_keeps_killing_its_worker_is_a_row(scenario, started):
    def kill_all(_doing, _share):
        for worker in started:
            worker.kill()

    result = study("sweep", scenario, vary=VARY, replications=1, workers=1, progress=kill_all)
    assert list(result.runs["status"]) == ["failed"] * 2
    assert "died twice" in result.finding


def test_cancel_ends_the_workers_and_keeps_no_plan_that_was_cut_short(
    scenario, started, planner_home
):
    cancel, slow = Event(), resample(scenario, 300, seed=1)

    def cancel_once_busy(_doing, _share):
        if started and psutil.Process(started[0].pid).cpu_times().user > 2.5:
            cancel.set()

    with pytest.raises(CancelledError):
        study(
            "bundling", slow, time_limit_s=600, workers=1, progress=cancel_once_busy, cancel=cancel
        )
    assert not psutil.pid_exists(started[0].pid)
    assert not list(planner_home.glob("cache/studies/*/*"))


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_same_results(scenario, expected, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, **local) as dask:
        how = {"vary": VARY, "replications": 2, "scheduler": dask.scheduler_address}
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "CONNECT_S", 1)
            with pytest.raises(InputError, match="has no workers"):
                study("sweep", scenario, **how)
        dask.scale(1)
        dask.wait_for_workers(1)
        result = study("sweep", scenario, **how)
    assert list(result.runs["status"]) == ["solved"] * 4
    assert first_costs(result) == expected


def test_a_scheduler_that_does_not_answer_is_named(scenario, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            study("bundling", scenario, scheduler=address)
