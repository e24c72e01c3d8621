"""Where a bicycle may ride, from a way's tags."""

from engine.geo.mapdata.elements import Layer, Tags

FORWARD, BACKWARD, HAS_DOORS, MAIN = 1, 2, 4, 8
BOTH_WAYS = FORWARD | BACKWARD

MAIN_ROADS = frozenset({"trunk", "primary", "secondary", "tertiary"})
OPEN_TO_BICYCLES = (
    MAIN_ROADS
    | {f"{road}_link" for road in MAIN_ROADS}
    | {"unclassified", "residential", "living_street", "service", "road", "pedestrian"}
    | {"cycleway", "path", "track"}
)
OPEN_WHERE_SIGNED = frozenset({"footway", "bridleway", "busway"})
ALLOWED = frozenset({"yes", "designated", "permissive", "destination", "official", "delivery"})
BARRED = frozenset({"no", "private"})
ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0"), BOTH_WAYS),
}
CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right")

STREETS = Layer(
    name="streets",
    keys=frozenset(
        {"highway", "bicycle", "vehicle", "access", "motorroad", "bridge", "tunnel"}
        | {"oneway", "oneway:bicycle", "junction", *CYCLEWAY_KEYS}
    ),
    query=(
        f'way["highway"~"^({"|".join(sorted(OPEN_TO_BICYCLES))})$"](box);'
        f'way["highway"~"^({"|".join(sorted(OPEN_WHERE_SIGNED))})$"]["bicycle"](box);'
    ),
    tile_km=15,
)


def riding_flags(tags: Tags) -> int:
    """The directions in which a way may be ridden, and what else is true of it. 0 if barred."""
    if not _is_open(tags):
        return 0
    at_ground = all(
        tags.get(key, "no") in ("no", "building_passage") for key in ("bridge", "tunnel")
    )
    return _directions(tags) | HAS_DOORS * at_ground | MAIN * (tags["highway"] in MAIN_ROADS)


def _is_open(tags: Tags) -> bool:
    highway, bicycle = tags.get("highway"), tags.get("bicycle")
    if bicycle in ALLOWED:
        return highway in OPEN_TO_BICYCLES or highway in OPEN_WHERE_SIGNED
    # The most specific of the access tags decides.
    access = bicycle or tags.get("vehicle") or tags.get("access")
    return highway in OPEN_TO_BICYCLES and access not in BARRED and tags.get("motorroad") != "yes"


def _directions(tags: Tags) -> int:
    if tags.get("oneway:bicycle") in ONE_WAY:
        return ONE_WAY[tags["oneway:bicycle"]]
    if any(tags.get(key, "").startswith("opposite") for key in CYCLEWAY_KEYS):
        return BOTH_WAYS
    implied = FORWARD if tags.get("junction") in ("roundabout", "circular") else BOTH_WAYS
    return ONE_WAY.get(tags.get("oneway", ""), implied)
