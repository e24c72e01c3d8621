"""The example scenarios, which need no network."""

from collections.abc import Callable
from typing import NamedTuple

from engine.geo.munich import districts, munich
from engine.geo.plane import Plane
from engine.model.errors import InputError, unknown_name
from engine.model.scenario import Scenario

_MAKERS: dict[str, Callable[[], Scenario]] = {"munich": munich}
EXAMPLES = tuple(_MAKERS)
LANDMARK_MARGIN_KM = 1


class Landmark(NamedTuple):
    name: str
    lon: float
    lat: float


def example(name: str) -> Scenario:
    """The example of that name."""
    if name.lower() not in _MAKERS:
        raise InputError(unknown_name("example", name, EXAMPLES))
    return _MAKERS[name.lower()]()


def landmarks(scenario: Scenario) -> list[Landmark]:
    """The known districts in and around the scenario, for bearings without a basemap."""
    box = scenario.box
    plane = Plane.over(box)
    reach_km = plane.to_km([box.east], [box.north]) + LANDMARK_MARGIN_KM
    return [
        Landmark(_short(district.name), district.lon, district.lat)
        for district in districts()
        if (abs(plane.to_km([district.lon], [district.lat])) <= reach_km).all()
    ]


def _short(name: str) -> str:
    return name if len(name) <= 18 else name.split("-")[0]
