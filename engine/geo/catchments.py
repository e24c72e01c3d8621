"""The ground that each open MFC serves."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.geo.plane import Plane, hull_of, polygons_in
from engine.model.arrays import Floats, Ints
from engine.model.plan import Plan

UNSERVED = 0
CELLS_ACROSS = 80
MARGIN_KM = 0.3


def catchments(plan: Plan) -> dict[int, BaseGeometry]:
    """By `site_id`, the ground nearer to that MFC's customers than to any other's.

    Catchments do not overlap. They end at the area's edge, or else just beyond the outer orders.
    """
    scenario, plane = plan.scenario, Plane.over(plan.scenario.box)
    xy = plane.to_km(plan.orders["lon"], plan.orders["lat"])
    ground: BaseGeometry
    if scenario.area is None:
        ground = hull_of(xy).buffer(MARGIN_KM, quad_segs=4)
    else:
        ground = shapely.make_valid(plane.shape_to_km(scenario.area))
    points, owner = _local_majority(xy, plan.orders["site_id"].fillna(UNSERVED).to_numpy(np.int64))
    if len(points) == 1:
        cells = np.array([ground.envelope], dtype=object)
    else:
        diagram = shapely.voronoi_polygons(
            shapely.multipoints(points), extend_to=ground, ordered=True
        )
        cells = shapely.make_valid(shapely.get_parts(diagram))
    shapes = {}
    for site_id in np.unique(owner[owner != UNSERVED]):
        shape = shapely.union_all(cells[owner == site_id]).intersection(ground)
        if polygons := polygons_in(shapely.make_valid(plane.shape_to_degrees(shape))):
            shapes[int(site_id)] = shapely.union_all(polygons)
    return shapes


def _local_majority(xy: Floats, site_id: Ints) -> tuple[Floats, Ints]:
    """One order for each small cell, of the site with most orders there, and one for each site.

    That bounds the work, and smooths the edge where two MFCs share a street.
    """
    width_km = max(float(np.ptp(xy, axis=0).max()) / CELLS_ACROSS, 1e-3)
    column, row = ((xy - xy.min(axis=0)) // width_km).astype(np.int64).T
    cell = row * (CELLS_ACROSS + 1) + column
    _, first, count = np.unique(
        cell * (site_id.max() + 1) + site_id, return_index=True, return_counts=True
    )
    first = first[np.argsort(-count, kind="stable")]
    winners = first[np.unique(cell[first], return_index=True)[1]]
    strongholds = first[np.unique(site_id[first], return_index=True)[1]]
    chosen = np.concatenate([winners, strongholds])
    chosen = chosen[np.unique(xy[chosen], axis=0, return_index=True)[1]]
    return xy[chosen], site_id[chosen]
