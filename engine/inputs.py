"""A scenario from the command's inputs: a base, files, the map and overrides."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from shapely.geometry.base import BaseGeometry

from engine.files.scenario_file import load_scenario
from engine.files.source import FilePath
from engine.model.orders import Orders
from engine.model.scenario import Origin, Scenario
from engine.model.sites import Site
from engine.model.watch import UNWATCHED, Watch


def build_scenario(
    scenario: Scenario | FilePath | None = None,
    *,
    customers: FilePath | pd.DataFrame | None = None,
    sites: FilePath | pd.DataFrame | None = None,
    area: FilePath | BaseGeometry | None = None,
    columns: Mapping[str, str] | None = None,
    place: str | None = None,
    osm: FilePath | None = None,
    sample: int | None = None,
    seed: int | None = None,
    grid: tuple[int, int] | None = None,
    day: str | None = None,
    settings: Mapping[str, Any] | None = None,
    watch: Watch = UNWATCHED,
) -> tuple[Scenario, list[str]]:
    """The scenario, and notes that the planner should read."""
    from engine.geo.demand import resample
    from engine.geo.examples import EXAMPLES, example
    from engine.geo.grid import default_grid, site_grid

    if isinstance(scenario, Scenario):
        built = scenario
    elif scenario is None:
        built = (
            example("munich") if customers is None else Scenario(orders=Orders.at([], []), sites=())
        )
    else:
        built = example(str(scenario)) if scenario in EXAMPLES else load_scenario(Path(scenario))
    built = replace(
        built.with_settings(**(settings or {})), seed=built.seed if seed is None else seed
    )
    if customers is not None:
        table = customers if isinstance(customers, pd.DataFrame) else pd.read_csv(customers)
        times = table.get("order_time")
        orders = Orders.at(
            table["lon"],
            table["lat"],
            items=table.get("items", 10),
            time_min=None if times is None else pd.to_timedelta(times).dt.total_seconds() / 60,
        )
        built = replace(built, orders=orders, demand=None, origin=Origin(label="From a file"))
    if sample is not None:
        built = resample(built, sample, built.seed)
    if sites is not None:
        table = sites if isinstance(sites, pd.DataFrame) else pd.read_csv(sites)
        rows = table.dropna(axis=1).to_dict("records")
        built = replace(built, sites=tuple(Site(**row) for row in rows))
    elif grid is not None or not built.sites:
        built = replace(built, sites=site_grid(built, *grid) if grid else default_grid(built))
    return built, []
