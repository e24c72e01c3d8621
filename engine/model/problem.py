"""A scenario compiled into plain arrays, and a method's answer to it."""

import math
from typing import NamedTuple

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.earth import great_circle_km
from engine.model.scenario import Scenario
from engine.model.settings import OWN_OPTION
from engine.model.travel import Travel, straight_site_km

CLOSED = -1
SLACK = 1e-7
"""How far a sum of volumes may pass a capacity through rounding alone."""


class Problem(NamedTuple):
    """What kernels see. Option columns follow `option_names`."""

    travel: Travel
    # By order
    volume: Floats
    picking_volume: Floats
    picking_cost: Floats  # at a processing factor of 1
    placed_min: Floats
    reachable: Bools  # order, site: near enough, not barred, and the order fits a vehicle
    # By site and option
    offered: Bools
    capacity: Floats
    fixed_cost: Floats
    replenishment_cost: Floats
    processing_factor: Floats
    # Rules
    must_open: Bools
    min_open: int
    max_open: int
    vehicle_capacity: float
    lead_min: float
    service_min: float
    preparation_min: float
    min_per_km: float
    # Prices
    km_cost: float
    tour_cost: float
    late_cost: float
    unserved_cost: float  # infinite when every order must be served


class Solution(NamedTuple):
    """Tour t leaves `tour_site[t]` and visits `stops[tour_start[t]:tour_start[t + 1]]`.

    Orders on no tour are unserved. Without `departure_min`, a tour leaves as soon as it may.
    """

    option: Ints  # by site, or CLOSED
    tour_site: Ints
    tour_start: Ints
    stops: Ints
    departure_min: Floats | None = None


def option_names(scenario: Scenario) -> list[str]:
    """The listed options, then the one of real properties."""
    return [*(option.name for option in scenario.settings.options), OWN_OPTION]


def compile_problem(scenario: Scenario, travel: Travel, placed_min: Floats | None) -> Problem:
    """The arrays of `scenario`, with orders placed at `placed_min` or else all at 0."""
    settings, orders, sites = scenario.settings, scenario.orders, scenario.sites
    shape = (len(sites), len(settings.options) + 1)
    offered = np.zeros(shape, dtype=np.bool_)
    capacity, fixed, haul_factor, processing = (np.zeros(shape) for _ in range(4))
    for column, option in enumerate(settings.options):
        offered[:, column] = [
            not site.is_property and option.name in (site.options or [option.name])
            for site in sites
        ]
        capacity[:, column] = option.capacity
        fixed[:, column] = [option.fixed_cost * site.rent_factor for site in sites]
        haul_factor[:, column] = option.replenishment_factor
        processing[:, column] = option.processing_factor
    offered[:, -1] = [site.is_property for site in sites]
    capacity[:, -1] = [site.capacity or 0 for site in sites]
    fixed[:, -1] = [site.fixed_cost or 0 for site in sites]
    haul_factor[:, -1] = processing[:, -1] = 1
    offered[[site.status == "closed" for site in sites]] = False

    reachable = np.outer(orders.volume <= settings.vehicle_capacity + SLACK, offered.any(axis=1))
    if settings.max_distance_km is not None:
        reachable &= straight_site_km(scenario) <= settings.max_distance_km
    warehouse = scenario.warehouse
    haul_km = great_circle_km(*scenario.site_positions, warehouse.lon, warehouse.lat)
    most = len(sites) if settings.max_open_sites is None else settings.max_open_sites
    return Problem(
        travel=travel,
        volume=orders.volume.copy(),
        picking_volume=orders.picking_volume.copy(),
        picking_cost=orders.items * settings.processing_cost_per_item,
        placed_min=np.zeros(len(orders)) if placed_min is None else placed_min.copy(),
        reachable=reachable,
        offered=offered,
        capacity=capacity,
        fixed_cost=fixed,
        replenishment_cost=haul_km[:, None] * settings.replenishment_cost_per_km * haul_factor,
        processing_factor=processing,
        must_open=np.array([site.status == "open" for site in sites], dtype=np.bool_),
        min_open=settings.min_open_sites or 0,
        max_open=min(most, len(sites)),
        vehicle_capacity=float(settings.vehicle_capacity),
        lead_min=float(settings.lead_time_min),
        service_min=float(settings.service_time_min),
        preparation_min=float(settings.preparation_time_min),
        min_per_km=60 / settings.speed_kmh,
        km_cost=float(settings.cost_per_km),
        tour_cost=float(settings.cost_per_tour),
        late_cost=float(settings.lateness_cost_per_min),
        unserved_cost=math.inf if settings.unserved_cost is None else float(settings.unserved_cost),
    )
