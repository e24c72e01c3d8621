"""Scenarios and plans for the tests of files."""

from dataclasses import replace

import numpy as np
import shapely

from engine.model.orders import Demand, Orders
from engine.model.plan import make_plan
from engine.model.problem import Solution, compile_problem
from engine.model.scenario import Origin, Scenario, StreetSource
from engine.model.settings import Settings
from engine.model.sites import Site
from engine.model.travel import straight_travel
from tests.cases import tiny


def full_scenario():
    """Uses every part of the scenario file. format_1.json holds the same."""
    hole = shapely.box(11.58, 48.16, 11.59, 48.17)
    return Scenario(
        name="Größe 東京 =1+1",
        orders=Orders.at(
            [11.5, 11.512345, 11.55],
            [48.1, 48.11, 48.123456],
            ids=["A-1", "007", "=1+1"],
            items=[5, 12.5, 9],
            volume=[1, 1 / 3, 2],
            picking_volume=2,
            time_min=[480, 492.9833, 1439],
        ),
        sites=(
            Site(name="Nord", lon=11.52, lat=48.15, rent_factor=1.25, options=("small", "large")),
            Site(name="Süd", lon=11.53, lat=48.1, status="open", fixed_cost=800, capacity=1500),
        ),
        settings=Settings(lead_time_min=30, max_distance_km=9.5, currency="€", unserved_cost=7),
        area=shapely.box(11.4, 48.0, 11.6, 48.2) - hole,
        demand=Demand.at([11.5, 11.55], [48.1, 48.12], ids=[1, 2], weight=[3, 0.5], spread_km=0.25),
        origin=Origin(label="From orders.csv", generated=True, credit="© Somebody"),
        streets=StreetSource(source="munich.osm.pbf", checksum="0123abcd"),
        method="paper",
        seed=7,
    )


def tiny_plan(scenario=None, stops=(0, 1, 3, 2)):
    """Each site of `tiny` serves its two nearest orders on one tour."""
    scenario = scenario or tiny()
    problem = compile_problem(scenario, straight_travel(scenario), scenario.order_times_min)
    option = [len(scenario.settings.options) * site.is_property for site in scenario.sites]
    solution = Solution(*map(np.array, (option, [0, 1], [0, 2, len(stops)], stops)))
    return make_plan(scenario, problem, solution, {"solve_seconds": 0.25})


def renamed(scenario, *names):
    sites = (site.changed(name=name) for site, name in zip(scenario.sites, names, strict=True))
    return replace(scenario, sites=tuple(sites))
