"""Made-up demand with the grain of a real town: a core, neighbourhoods and open land."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.geo.plane import Plane, polygons_in
from engine.model.arrays import Floats
from engine.model.earth import Box, wrap_lon
from engine.model.orders import Demand

TOWN_CELLS = 4_000
CELL_SPREAD = 0.7
"""How far orders scatter from a cell's centre, in cell widths, so that no lattice shows."""
WAVES = 48


def grain(xy_km: Floats, size_km: float, seed: int) -> Floats:
    """A smooth random surface with mean 0 and variance 1, whose hills are about `size_km` wide."""
    random = np.random.default_rng(seed)
    bearing, phase = random.uniform(0, 2 * np.pi, (2, WAVES))
    frequency = np.pi / size_km * random.lognormal(0, 0.6, WAVES)
    waves = xy_km @ (frequency * np.array([np.cos(bearing), np.sin(bearing)]))
    return np.asarray(np.cos(waves + phase).sum(axis=1) * math.sqrt(2 / WAVES))


def cells_in(shape_km: BaseGeometry, width_km: float) -> Floats:
    """The centres of the square cells that lie in a shape, and at least one in each part."""
    centres = []
    for polygon in polygons_in(shape_km):
        west, south, east, north = polygon.bounds
        # A long, thin diagonal would need a huge lattice.
        step = max(width_km, math.sqrt((east - west) * (north - south) / 1e6))
        x, y = np.meshgrid(
            np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
        )
        shapely.prepare(polygon)
        within = shapely.contains_xy(polygon, x, y)
        fallback = shapely.get_coordinates(polygon.point_on_surface())
        centres.append(np.column_stack([x[within], y[within]]) if within.any() else fallback)
    return np.concatenate(centres)


def demand_on_cells(plane: Plane, xy_km: Floats, weight: Floats, width_km: float) -> Demand:
    lon, lat = plane.to_degrees(xy_km).T
    spread_km = round(CELL_SPREAD * width_km, 6)
    return Demand.at(wrap_lon(lon), lat, weight=weight.round(2), spread_km=spread_km)


def generated_town(area: BaseGeometry) -> Demand:
    """Demand that fills `area` and thins out towards the edge of each of its parts."""
    plane = Plane.over(Box(*area.bounds))
    shape = plane.shape_to_km(area)
    width_km = math.sqrt(shape.area / TOWN_CELLS)
    cells, weights = [], []
    for part in polygons_in(shape):
        xy = cells_in(part, width_km)
        radius_km = math.sqrt(part.area / math.pi)
        from_core = np.linalg.norm(xy - xy.mean(axis=0), axis=1) / radius_km
        from_core = np.minimum(from_core - from_core.min(), 1.3)
        hills = grain(xy, max(radius_km / 6, 0.25), seed=1)
        built_up = 1 / (1 + np.exp(-4 * (hills + 1.3 - 1.2 * from_core)))
        cells.append(xy)
        weights.append(0.2 + 100 * built_up * np.exp(-1.1 * from_core + 0.2 * hills))
    return demand_on_cells(plane, np.concatenate(cells), np.concatenate(weights), width_km)
