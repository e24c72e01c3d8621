"""Signals and limits, on the command as a process of its own."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time
import zipfile

import psutil
import pytest

from engine.files.report import read_report
from engine.model import limits
from tests.command import ROOT, finish, read_until, start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and limits")
ENDLESS = "--sample", 300, "--time-limit", 600, "--out", "out"
SEARCHING = "Improving"


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_ctrl_c_keeps_the_best_plan_so_far(folder):
    process = start("solve", *ENDLESS)
    read_until(process.stderr, SEARCHING)
    process.send_signal(signal.SIGINT)
    status, stdout, stderr = finish(process)
    assert status == 0
    assert "keeping the best plan so far" in stderr
    assert "Cost a day" in stdout
    assert read_report(folder / "out").orders["tour_id"].notna().sum() == 300


def test_sigterm_leaves_nothing_behind(folder, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    process = start("solve", *ENDLESS, env={"TMPDIR": str(scratch)})
    read_until(process.stderr, SEARCHING)
    children = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    status, _, stderr = finish(process)
    assert status == 143
    assert "Traceback" not in stderr
    assert all(map(ended, children))
    assert [path.name for path in (*folder.iterdir(), *scratch.iterdir())] == ["tiny.json"]


@pytest.mark.parametrize(("number", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_workers_end_with_the_study(number, status):
    process = start("study", "bundling", "--workers", 1, *ENDLESS)
    read_until(process.stderr, "0 of 25 runs")
    deadline = time.monotonic() + 120
    while not (workers := psutil.Process(process.pid).children()):
        assert time.monotonic() < deadline
    process.send_signal(getattr(signal, number))
    result = finish(process)
    assert result.status == status
    assert ("resume" in result.stderr) == (number == "SIGINT")
    while not all(map(ended, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def write_oversized_inputs(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate((limits.MAX_FILE_MB + 50) * 10**6)
    (folder / "many.csv").write_text("lon,lat,orders\n11.5,48.1,900000000\n")
    (folder / "deep.json").write_text("[" * 10**6)
    zeros = gzip.compress(bytes(10**7))
    (folder / "bomb.csv.gz").write_bytes(zeros * (limits.MAX_UNZIPPED_MB // 10 + 20))
    with zipfile.ZipFile(folder / "bomb.zip", "w") as archive:
        archive.writestr("orders.csv", "lon,lat\n")
        archive.infolist()[0].file_size = (limits.MAX_UNZIPPED_MB + 200) * 10**6


# One process runs them all, since most of its time goes into starting.
UNDER_A_CAP = """
import json, resource, sys
import psutil
import engine.inputs, engine.studies.study
from tests.command import run

cap = psutil.Process().memory_info().data + 400 * 2**20
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
print(json.dumps({line: run(*line.split(), "--out", "out") for line in sys.argv[1:]}))
"""
PAST_A_LIMIT = [
    "solve --sample 2000000000",
    "solve --grid 90000x90000",
    "solve --sample 100000 --grid 40x40",
    "solve --customers huge.csv",
    "solve --customers many.csv",
    "solve --customers bomb.csv.gz",
    "solve --customers bomb.zip",
    "solve deep.json",
    "study bundling --replications 1000000000",
    "study sweep --vary orders=2000000000",
]


def test_input_past_a_limit_is_refused_before_memory_is_taken(folder):
    write_oversized_inputs(folder)
    output = subprocess.check_output(
        [sys.executable, "-c", UNDER_A_CAP, *PAST_A_LIMIT],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        timeout=300,
    )
    results = json.loads(output)
    wrong = {
        line: stderr
        for line, (status, _, stderr) in results.items()
        if status != 2 or "limit" not in stderr
    }
    assert (len(results), wrong) == (len(PAST_A_LIMIT), {})
