"""How far it is between a scenario's orders and sites, and along which lines."""

from collections.abc import Iterable

import numpy as np

from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.plan import Plan
from engine.model.scenario import Scenario
from engine.model.travel import Travel, straight_travel
from engine.model.watch import UNWATCHED, Watch


def travel_for(scenario: Scenario, watch: Watch = UNWATCHED) -> tuple[Travel, list[str]]:
    """The scenario's travel, and what the planner should know about it."""
    if scenario.settings.travel == "streets":
        raise InputError("The scenario has no street network. Give one with --osm FILE.")
    return straight_travel(scenario), []


def tour_paths(plan: Plan, tour_ids: Iterable[int]) -> list[Floats]:
    """Each tour from its site and back, as rows of longitude and latitude."""
    stops = plan.orders.dropna(subset="tour_id").sort_values(["tour_id", "stop"])
    tour, doors = stops["tour_id"].to_numpy(np.int64), stops[["lon", "lat"]].to_numpy()
    sites, tour_site = plan.sites[["lon", "lat"]].to_numpy(), plan.tours["site_id"].to_numpy()
    paths = []
    for tour_id in tour_ids:
        first, end = np.searchsorted(tour, [tour_id, tour_id + 1])
        site = sites[tour_site[tour_id - 1] - 1]
        paths.append(np.vstack([site, doors[first:end], site]))
    return paths


def street_lines(scenario: Scenario) -> list[Floats]:
    """The main streets of the scenario's network, or none if it has no network at hand."""
    return []
