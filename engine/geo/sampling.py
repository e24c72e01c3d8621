"""Drawing orders from weighted places.

Each place emits orders at even steps of 1 / weight from a random start, and a sample is the
earliest of them inside the area. So places of equal weight are all drawn once before any is drawn
twice, heavier places are drawn in proportion, and more orders or a wider area keep those already
drawn.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.geo.plane import Plane, inside
from engine.model.arrays import Bools, Floats, Ints
from engine.model.earth import COORDINATE_DECIMALS, KM_PER_DEGREE, Box, wrap_lon
from engine.model.orders import Demand, Orders

LEAST_ITEMS, MOST_ITEMS = 5, 15
MOST_DRAWS = 4_000_000
START, BEARING, REACH, BASKET = range(4)


class Draws(NamedTuple):
    """Orders as they are emitted, earliest first. `turn` counts those of the same place."""

    time: Floats
    place: Ints
    turn: Ints
    lon: Floats
    lat: Floats

    def take(self, rows: Ints | slice) -> "Draws":
        return Draws(*(column[rows] for column in self))  # type: ignore[arg-type]

    def as_listed(self) -> "Draws":
        """In the order of their places."""
        return self.take(np.argsort(self.place, kind="stable"))


class Sampler:
    """The orders that a pool emits inside one area, for one seed."""

    def __init__(self, pool: Demand, area: BaseGeometry | None, seed: int) -> None:
        self.pool, self.area, self.seed = pool, area, seed
        self.places = np.flatnonzero((pool.weight > 0) & _may_land_inside(pool, area))
        self.weight = pool.weight[self.places]

    def until(self, time: float) -> Draws:
        """Every order emitted before `time`."""
        start = self._chance(START, self.places, np.zeros_like(self.places))
        counts = np.maximum(np.ceil(time * self.weight - start), 0).astype(np.int64)
        rows = np.repeat(np.arange(len(counts)), counts)
        turn = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
        return self._landed((turn + start[rows]) / self.weight[rows], self.places[rows], turn)

    def earliest(self, count: int, *, independent: bool = False) -> Draws:
        """The first `count` orders, or fewer if hardly any land inside the area."""
        tries = count + 4 * count**0.5 + 10
        while True:
            if not len(self.places):
                return self.until(0)
            time = tries / self.weight.sum()
            draws = self._independent(int(tries)) if independent else self.until(time)
            if len(draws.time) >= count or tries >= MOST_DRAWS:
                return draws.take(slice(count))
            tries = min(2 * tries, MOST_DRAWS)

    def orders(self, draws: Draws) -> Orders:
        pool, place = self.pool, draws.place
        if pool.items is None:
            share = self._chance(BASKET, place, draws.turn)
            items = LEAST_ITEMS + np.floor(share * (MOST_ITEMS - LEAST_ITEMS + 1))
        else:
            items = pool.items[place]
        return Orders.at(
            draws.lon,
            draws.lat,
            ids=None if pool.ids is None else distinct_ids(pool.ids[place].tolist()),
            items=items,
            volume=pool.volume[place],
            picking_volume=pool.picking_volume[place],
            time_min=None if pool.time_min is None else pool.time_min[place],
        )

    def _independent(self, count: int) -> Draws:
        turn = np.arange(count)
        ends = np.cumsum(self.weight)
        rows = np.searchsorted(ends, self._chance(START, np.zeros_like(turn), turn) * ends[-1])
        return self._landed(turn.astype(np.float64), self.places[rows], turn)

    def _landed(self, time: Floats, place: Ints, turn: Ints) -> Draws:
        """Scatter orders evenly over the disc around their place, and keep those in the area."""
        pool = self.pool
        reach = pool.spread_km[place] * np.sqrt(self._chance(REACH, place, turn)) / KM_PER_DEGREE
        bearing = 2 * np.pi * self._chance(BEARING, place, turn)
        east = reach * np.sin(bearing) / np.maximum(np.cos(np.radians(pool.lat[place])), 1e-3)
        lon = wrap_lon(pool.lon[place] + east).round(COORDINATE_DECIMALS)
        lat = np.clip(pool.lat[place] + reach * np.cos(bearing), -90, 90).round(COORDINATE_DECIMALS)
        kept = np.flatnonzero(inside(self.area, lon, lat))
        kept = kept[np.argsort(time[kept], kind="stable")]
        return Draws(time[kept], place[kept], turn[kept], lon[kept], lat[kept])

    def _chance(self, purpose: int, place: Ints, turn: Ints) -> Floats:
        """Uniform numbers that depend on the order alone, whichever others are drawn."""
        state = np.full(len(place), self.seed, dtype=np.uint64)
        for part in (np.full_like(place, purpose), place, turn):
            state = _scrambled(_scrambled(state) ^ part.astype(np.uint64))
        return (state >> np.uint64(11)) / 2.0**53


def distinct_ids(ids: list[str]) -> list[str]:
    """The ids with their repeats numbered, as A, A-2 and A-3."""
    taken, seen = set(ids), Counter[str]()
    distinct = list(ids)
    for at, name in enumerate(ids if len(taken) < len(ids) else ()):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}-{seen[name]}" in taken:
                seen[name] += 1
            distinct[at] = f"{name}-{seen[name]}"
            taken.add(distinct[at])
    return distinct


def _scrambled(state: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The SplitMix64 mixing function."""
    state = state + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state ^ (state >> np.uint64(31))


def _may_land_inside(pool: Demand, area: BaseGeometry | None) -> Bools:
    near = inside(area, pool.lon, pool.lat)
    unsure = np.flatnonzero(~near & (pool.spread_km > 0))
    if area is not None and len(unsure):
        plane = Plane.over(Box(*area.bounds))
        shape = plane.shape_to_km(area)
        shapely.prepare(shape)
        points = shapely.points(plane.to_km(pool.lon[unsure], pool.lat[unsure]))
        reach_km: Any = 1.1 * pool.spread_km[unsure]  # The stubs know of one distance only.
        near[unsure] = shapely.dwithin(shape, points, reach_km)
    return near
