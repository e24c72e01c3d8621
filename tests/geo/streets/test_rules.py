import pytest

from engine.geo.streets.rules import BACKWARD, BOTH_WAYS, FORWARD, riding_flags


@pytest.mark.parametrize(
    ("tags", "directions"),
    [
        ("highway=residential", BOTH_WAYS),
        ("highway=residential oneway=yes", FORWARD),
        ("highway=residential oneway=-1", BACKWARD),
        ("highway=residential oneway=yes oneway:bicycle=no", BOTH_WAYS),
        ("highway=residential oneway=yes cycleway=opposite_lane", BOTH_WAYS),
        ("highway=path oneway:bicycle=yes", FORWARD),
        ("highway=primary junction=roundabout", FORWARD),
        ("highway=primary junction=roundabout oneway=no", BOTH_WAYS),
        ("highway=motorway", 0),
        ("highway=motorway_link bicycle=yes", 0),
        ("highway=trunk motorroad=yes", 0),
        ("highway=steps", 0),
        ("highway=footway", 0),
        ("highway=footway bicycle=designated", BOTH_WAYS),
        ("highway=secondary bicycle=no", 0),
        ("highway=service access=private", 0),
        ("highway=service access=no bicycle=yes", BOTH_WAYS),
        ("highway=construction", 0),
        ("bicycle=yes", 0),
    ],
)
def test_where_a_bicycle_may_ride(tags, directions):
    assert riding_flags(dict(tag.split("=") for tag in tags.split())) & BOTH_WAYS == directions
