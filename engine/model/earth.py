"""Positions and straight lines on the sphere."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
COORDINATE_DECIMALS = 6


class Box(NamedTuple):
    """A bounding box. Across the antimeridian, `east` is beyond 180."""

    west: float
    south: float
    east: float
    north: float

    @property
    def centre(self) -> tuple[float, float]:
        return float(wrap_lon((self.west + self.east) / 2)), (self.south + self.north) / 2


def wrap_lon(lon: ArrayLike, around: float = 0.0) -> Floats:
    """The same longitudes, within 180 degrees of `around`."""
    degrees = np.asarray(lon, dtype=np.float64)
    return np.asarray(degrees - 360.0 * np.round((degrees - around) / 360.0))


def bounding_box(lon: Floats, lat: Floats) -> Box:
    """The narrower of the boxes that do and do not cross the antimeridian."""
    shifted = np.where(lon < 0, lon + 360.0, lon)
    if np.ptp(shifted) < np.ptp(lon) - 1e-6:
        lon = shifted
    return Box(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max()))


def to_xyz_km(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Points in space, one a row. Chords rank pairs as great circles do, anywhere on earth."""
    east, north = np.radians(lon), np.radians(lat)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.ascontiguousarray(EARTH_RADIUS_KM * np.stack(axes, axis=-1), dtype=np.float64)


def great_circle_km(lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike) -> Floats:
    chord = np.linalg.norm(to_xyz_km(lon1, lat1) - to_xyz_km(lon2, lat2), axis=-1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2 / EARTH_RADIUS_KM, 1)))


def destination(lon: float, lat: float, bearing_degrees: float, km: float) -> tuple[float, float]:
    """Where one arrives after `km` along a great circle."""
    north, bearing, arc = math.radians(lat), math.radians(bearing_degrees), km / EARTH_RADIUS_KM
    sine = math.sin(north) * math.cos(arc) + math.cos(north) * math.sin(arc) * math.cos(bearing)
    turn = math.atan2(
        math.sin(bearing) * math.sin(arc) * math.cos(north), math.cos(arc) - math.sin(north) * sine
    )
    return float(wrap_lon(lon + math.degrees(turn))), math.degrees(math.asin(sine))
