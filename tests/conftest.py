import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def planner_home(tmp_path, monkeypatch):
    """Keep saved scenarios and caches away from the user's own."""
    home = tmp_path / "planner-home"
    monkeypatch.setenv("MFC_PLANNER_HOME", str(home))
    return home


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, which is no part of the project."""
    folder = os.environ.get("MFC_PLANNER_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("MFC_PLANNER_SHARED does not name the reference data")
    return Path(folder).resolve()
