"""Small example files that show every column, for planners to fill in."""

import json

import pandas as pd

from engine.files.csv_text import csv_bytes
from engine.files.reader.reading import Kind

_CUSTOMERS = {
    "order_id": ["A-1001", "A-1002", "A-1003"],
    "lon": [11.5755, 11.5581, 11.6012],
    "lat": [48.1374, 48.1502, 48.1291],
    "items": [12, 5, 9],
    "volume": [1, 1, 2],
    "picking_volume": [1, 1, 1],
    "order_time": ["08:15", "12:40", "19:05"],
    "orders": [1, 1, 1],
}
_SITES = {
    "name": ["Candidate in the centre", "Our store today", "Property on offer"],
    "lon": [11.5702, 11.5403, 11.6105],
    "lat": [48.1391, 48.1555, 48.1243],
    "rent_factor": [1.3, 1, None],
    "options": ["small|medium", "medium", None],
    "status": ["candidate", "open", "candidate"],
    "fixed_cost": [None, None, 900],
    "capacity": [None, None, 1500],
}
_AREA = {
    "type": "Polygon",
    "coordinates": [[[11.5, 48.1], [11.65, 48.1], [11.65, 48.18], [11.5, 48.18], [11.5, 48.1]]],
}


def template(kind: Kind) -> tuple[str, bytes]:
    """A file name and its content."""
    if kind == "area":
        feature = {"type": "Feature", "properties": {"name": "Delivery area"}, "geometry": _AREA}
        collection = {"type": "FeatureCollection", "features": [feature]}
        return "area-template.geojson", json.dumps(collection).encode()
    frame = pd.DataFrame(_CUSTOMERS) if kind == "customers" else pd.DataFrame(_SITES)
    return f"{kind}-template.csv", csv_bytes(frame)
