"""The rideable streets of a map as straight pieces, and their form in the cache."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.geo.mapdata.elements import MISSING, MapData
from engine.geo.streets.rules import BOTH_WAYS, riding_flags
from engine.model.arrays import Bools, Floats, Ints


class Segments(NamedTuple):
    """Segment s runs from node `start[s]` to node `end[s]`. Its `flags` are those of `rules`."""

    lon: Floats
    lat: Floats
    start: Ints
    end: Ints
    flags: NDArray[np.uint8]

    @classmethod
    def of_map(cls, data: MapData) -> "Segments":
        way = data.way_of_entry
        flags = np.array([riding_flags(tags) for tags in data.way_tags], dtype=np.uint8)[way[1:]]
        start, end = data.way_node[:-1], data.way_node[1:]
        real = (way[:-1] == way[1:]) & (start != MISSING) & (end != MISSING) & (start != end)
        return cls(data.lon, data.lat, start, end, flags).only(real & (flags & BOTH_WAYS > 0))

    def only(self, kept: Bools) -> "Segments":
        """Some of the segments, with no node to spare. Both keep their order."""
        start, end = self.start[kept], self.end[kept]
        used = np.zeros(len(self.lon), dtype=np.bool_)
        used[start] = used[end] = True
        row = np.cumsum(used) - 1
        return Segments(self.lon[used], self.lat[used], row[start], row[end], self.flags[kept])

    def among(self, nodes: Bools) -> "Segments":
        return self.only(nodes[self.start] & nodes[self.end])

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, **self._asdict())
        return buffer.getvalue()

    @classmethod
    def from_file(cls, path: Path) -> "Segments | None":
        """The segments in a file of `to_bytes`, or None if it is damaged."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                found = cls(*(arrays[name] for name in cls._fields))
        except Exception:  # The archive's checksums catch damage, and fail in many ways.
            return None
        return found if found._is_sound() else None

    def _is_sound(self) -> bool:
        """Kernels do not check their indices, so these are checked once, here."""
        kinds = ("float64", "float64", "int64", "int64", "uint8")
        shapes = [(self.lon.size,)] * 2 + [(self.start.size,)] * 3
        return (
            [(part.dtype.name, part.shape) for part in self]
            == list(zip(kinds, shapes, strict=True))
            and all(((ends >= 0) & (ends < len(self.lon))).all() for ends in (self.start, self.end))
            and bool(((np.abs(self.lon) <= 180) & (np.abs(self.lat) <= 90)).all())
        )
