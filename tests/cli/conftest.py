from dataclasses import replace

import pytest

from engine.files.scenario_file import save_scenario
from tests.cases import tiny
from tests.studies_here import solved_here

__all__ = ["solved_here"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with tiny.json in it."""
    work = tmp_path / "work"
    save_scenario(replace(tiny(), method="paper"), work / "tiny.json")
    monkeypatch.chdir(work)
    return work
