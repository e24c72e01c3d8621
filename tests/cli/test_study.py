from dataclasses import replace

import pandas as pd
import pytest

from engine import study
from engine.cli.study import _show_summary
from tests.cases import tiny
from tests.command import run


def test_a_sweep_prints_its_table_and_finding():
    vary = "--vary", "vehicle_capacity=1,2", "--vary", "max_distance_km=0.5,null"
    how = "--replications", 1, "--workers", 1
    status, stdout, stderr = run("study", "sweep", "tiny.json", *vary, *how, "--out", "out")
    assert status == 0
    assert "cheapest variant is vehicle_capacity=2, max_distance_km=null: 23.00 EUR" in stdout
    assert "2 of 4 runs have no plan" in stderr
    assert list(pd.read_csv("out/runs.csv")["status"]) == ["infeasible", "solved"] * 2

    vary = "--vary", "vehicle_capacity=1,2", "--vary", "max_distance_km=0.5"
    status, stdout, stderr = run("study", "sweep", "tiny.json", *vary, *how, "--out", "none")
    assert (status, stdout) == (3, "")
    assert "0.5 km" in stderr
    assert list(pd.read_csv("none/summary.csv")["solved_runs"]) == [0, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bundle", "Did you mean 'bundling'"),
        ("sweep tiny.json", "--vary KEY=V1,V2"),
        ("sweep tiny.json --vary orders", "--vary KEY=V1,V2"),
        ("sweep tiny.json --vary orders=1 --vary orders=2", "twice"),
        ("as-is tiny.json --today West=hall", "option 'hall'"),
        ("force-site tiny.json --force-site Eats", "Did you mean 'East'"),
        ("size tiny.json --force-site East", "That is for force-site"),
    ],
)
def test_a_bad_study_exits_2(arguments, message):
    status, _, stderr = run("study", *arguments.split(), "--out", "out")
    assert status == 2
    assert message in stderr


def test_a_few_late_orders_do_not_read_as_all_on_time(capsys, solved_here):
    result = study("sweep", tiny(), vary={"speed_kmh": [20]}, replications=1, method="paper")
    _show_summary(replace(result, summary=result.summary.assign(on_time_share=0.9998)))
    assert "99.9%" in capsys.readouterr().out
