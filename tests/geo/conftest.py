import pytest

from engine.geo.mapdata._download import NOMINATIM
from tests.osm_mock import OsmMock, no_network


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    """No test reaches a real service: without `mock`, both are a closed port of our own."""
    monkeypatch.setattr(NOMINATIM, "least_gap_s", 0)
    with no_network() as env:
        for name, value in env.items():
            monkeypatch.setenv(name, value)
        yield


@pytest.fixture
def mock(offline, monkeypatch):
    with OsmMock() as running:
        for name, value in running.env.items():
            monkeypatch.setenv(name, value)
        yield running
