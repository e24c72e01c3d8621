"""Small scenarios that many tests share."""

from itertools import pairwise

import numpy as np

from engine.model.earth import KM_PER_DEGREE
from engine.model.orders import Orders
from engine.model.problem import compile_problem
from engine.model.scenario import Scenario
from engine.model.settings import Option, Settings
from engine.model.sites import Site
from engine.model.travel import leg_km, matrix_travel, straight_travel


def degrees(km):
    return np.asarray(km) / KM_PER_DEGREE


def tiny(**settings):
    """On the equator, in km east: sites at 0 and 10, orders at 1, 2, 8 and 9, warehouse at 0."""
    return Scenario(
        name="Tiny",
        orders=Orders.at(degrees([1, 2, 8, 9]), 0),
        sites=(Site(name="West", lon=0, lat=0), Site(name="East", lon=float(degrees(10)), lat=0)),
        settings=Settings(
            cdc={"lon": 0, "lat": 0},
            options=[Option(name="shop", capacity=4, fixed_cost=5)],
            replenishment_cost_per_km=0.1,
            processing_cost_per_item=0.1,
        ),
    ).with_settings(**settings)


def problem_of(scenario):
    return compile_problem(scenario, straight_travel(scenario), scenario.order_times_min)


def random_scenario(seed, orders, sites=3, *, rules=False, timed=False, km=4):
    """A square of `km`, with tight capacities and a promise that is hard to keep."""
    random = np.random.default_rng(seed)
    mixed = random.random() < 0.5
    picking = random.integers(1, 4, orders) if mixed else np.ones(orders)
    small = max(picking.max(), np.ceil(picking.sum() / sites * random.uniform(0.6, 1.1)))
    settings = {
        "lead_time_min": random.choice([6, 10, 15, 40]),
        "vehicle_capacity": random.integers(2, 7),
        "service_time_min": random.choice([1, 3]),
        "preparation_time_min": random.choice([0, 2]),
        "lateness_cost_per_min": random.choice([0.2, 1]),
        "cost_per_tour": random.choice([0, 1.5]),
        "detour_factor": random.choice([1, 1.3]),
        "replenishment_cost_per_km": 0.1,
        "options": [
            Option(name="small", capacity=small, fixed_cost=orders * 0.4),
            Option(name="big", capacity=2 * small, fixed_cost=orders * 0.9, processing_factor=0.7),
        ],
    }
    status = ["candidate"] * sites
    if rules:
        status = random.choice(["candidate", "open", "closed"], sites, p=[0.7, 0.2, 0.1])
        settings["unserved_cost"] = random.choice([None, 3.0, 6.0])
        settings["max_distance_km"] = random.choice([None, 0.6 * km])
        settings["min_open_sites"] = random.choice([None, None, 2])
        settings["max_open_sites"] = random.choice([None, 2])
    return Scenario(
        orders=Orders.at(
            *degrees(random.uniform(0, km, (2, orders))),
            items=random.integers(5, 16, orders),
            volume=random.choice([0.5, 1, 2], orders) if mixed else 1,
            picking_volume=picking,
            time_min=random.uniform(600, 630, orders) if timed else None,
        ),
        sites=tuple(
            Site(lon=lon, lat=lat, rent_factor=random.uniform(0.5, 1.5), status=state)
            for (lon, lat), state in zip(
                degrees(random.uniform(0, km, (sites, 2))), status, strict=True
            )
        ),
        settings=Settings(**settings),
        seed=seed,
    )


def with_one_way_detours(problem, seed):
    """The same problem on shortest paths that differ by direction, as streets do."""
    travel, orders = problem.travel, len(problem.volume)
    size = orders + travel.out_km.shape[1]
    km = np.full((size, size), 1e6)
    km[:orders, :orders] = np.linalg.norm(travel.xyz_km[:, None] - travel.xyz_km, axis=2)
    km[:orders, orders:], km[orders:, :orders] = travel.back_km, travel.out_km.T
    km *= np.random.default_rng(seed).uniform(1.01, 1.8, km.shape)
    for via in range(size):
        km = np.minimum(km, km[:, via, None] + km[via])
    km = np.ceil(km * 4096) / 4096  # Exact in the pair table's single precision.
    out_km, back_km = km[orders:, :orders].T, km[:orders, orders:]
    return problem._replace(
        travel=matrix_travel(travel.xyz_km, out_km, back_km, km[:orders, :orders])
    )


def tour_cost(problem, site, stops):
    """The plain twin of every kernel that prices a tour."""
    travel = problem.travel
    legs = [travel.out_km[stops[0], site], *(leg_km(travel, *leg) for leg in pairwise(stops))]
    clock = max(problem.placed_min[stop] for stop in stops) + problem.preparation_min
    late = 0
    for stop, leg in zip(stops, legs, strict=True):
        clock += leg * problem.min_per_km
        late += max(0, clock - problem.placed_min[stop] - problem.lead_min)
        clock += problem.service_min
    km = sum(legs) + travel.back_km[stops[-1], site]
    return km * problem.km_cost + problem.tour_cost + late * problem.late_cost
