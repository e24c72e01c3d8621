"""PyVRP routes from our open sites, in ten times our time.

python -m benchmarks.pyvrp_peer CASES_FOLDER [--factor 10]

PyVRP has no site capacities, and finds nothing feasible when vehicles are exactly full. So each
site gets a tenth more vehicles than our plan uses or its capacity fills, which favours PyVRP.
The lead time is its time window.
"""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from scipy.spatial.distance import cdist

from benchmarks.measure import munich_case, print_header, print_row
from engine import Plan, solve
from engine.model.earth import to_xyz_km

CASES = (("5000", 5), ("5000", 2), ("5000", 20), ("15000", 5))


def routing_problem(plan: Plan) -> pyvrp.ProblemData:
    """Distances are metres, and times are the metres that could be ridden in them."""
    settings, sites = plan.scenario.settings, plan.sites[plan.sites["option"] != ""]
    lon, lat = (np.concatenate([sites[axis], plan.orders[axis]]) for axis in ("lon", "lat"))
    xyz_m = to_xyz_km(lon, lat) * 1000
    metres: Any = np.rint(cdist(xyz_m, xyz_m)).astype(np.int64)
    a_minute, capacity = settings.speed_kmh * 1000 / 60, int(settings.vehicle_capacity)
    clients = [
        pyvrp.Client(
            location,
            delivery=[1],
            service_duration=round(settings.service_time_min * a_minute),
            tw_late=round(settings.lead_time_min * a_minute),
        )
        for location in range(len(sites), len(lon))
    ]
    fleets = np.maximum(sites["tours"], sites["capacity"] / capacity)
    vehicles = [
        pyvrp.VehicleType(math.ceil(1.1 * fleet), [capacity], depot, depot)
        for depot, fleet in enumerate(fleets)
    ]
    locations = [pyvrp.Location(*point) for point in zip(lon, lat, strict=True)]
    depots = [pyvrp.Depot(location) for location in range(len(sites))]
    return pyvrp.ProblemData(locations, clients, depots, vehicles, [metres], [metres])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--factor", type=float, default=10)
    arguments = parser.parse_args()
    solve(munich_case(arguments.cases, "5000"), time_limit_s=1)
    print_header("Orders", "Capacity", "Our km", "Seconds", "PyVRP's km", "Seconds", "More km")
    for orders, capacity in CASES:
        plan = solve(munich_case(arguments.cases, orders, vehicle_capacity=capacity))
        km, seconds = float(plan.summary["km"]), float(plan.summary["solve_seconds"])
        stop = MaxRuntime(arguments.factor * seconds)
        result = pyvrp.solve(routing_problem(plan), stop, seed=0, display=False)
        theirs = result.best.distance() / 1000
        print_row(
            orders,
            capacity,
            f"{km:,.0f}",
            f"{seconds:.1f}",
            f"{theirs:,.0f}" + ("" if result.is_feasible() else " (infeasible)"),
            f"{result.runtime:.0f}",
            f"{theirs / km - 1:+.1%}",
        )


if __name__ == "__main__":
    main()
