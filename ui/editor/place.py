"""Going to a place or to coordinates, and starting a plan there."""

import re
from dataclasses import replace

import shapely
import streamlit as st
from shapely.geometry.base import BaseGeometry

from engine.geo.grid import default_grid
from engine.geo.places import Place, find_place
from engine.geo.plane import Plane, area_km2, box_around
from engine.model.earth import Box
from engine.model.errors import InputError
from engine.model.scenario import Scenario
from ui.editor import changes
from ui.editor.editing import Editing
from ui.jobs import drop_job, job_result, start_job
from ui.maps import OSM_CREDIT
from ui.text import counted, plain, show_error

RADIUS_KM = 5
_JOB = _FOUND = "place"
_DEGREES = r"([-+]?\d+(?:[.,]\d+)?)\s*°?\s*"
_PAIR = re.compile(rf"\(?{_DEGREES}([NS]?)\s*[,;/\s]\s*{_DEGREES}([EW]?)\)?", re.IGNORECASE)


def place_from_coordinates(text: str) -> Place | None:
    """The place that text such as '38.72, -9.14' or '38.72 N 9.14 W' names, latitude first."""
    text = text.strip().replace("−", "-")
    match = _PAIR.fullmatch(text)
    if match is None or not re.search(r"[.,;°NS]", text, re.IGNORECASE):
        return None  # '100 00' is a postcode.
    lat, lon = (float(number.replace(",", ".")) for number in match.group(1, 3))
    lat = -abs(lat) if match[2].upper() == "S" else lat
    lon = -abs(lon) if match[4].upper() == "W" else lon
    if abs(lat) > 85 or abs(lon) > 180:
        raise InputError(
            f"The map does not reach latitude {lat:g}, longitude {lon:g}. "
            "Give the latitude first, as in 38.72, -9.14."
        )
    return Place(f"{abs(lat):g} {'NS'[lat < 0]} {abs(lon):g} {'EW'[lon < 0]}", lon, lat, None)


def name_near(box: Box) -> str:
    """A name for a new scenario at `box`: that of the place last gone to, if it is there."""
    place: Place | None = st.session_state.get(_FOUND)
    if place and changes.km_beyond(box, [place.lon], [place.lat])[0] < changes.ANOTHER_CITY_KM:
        return _short_name(place)
    return changes.UNNAMED


def place_search(editing: Editing) -> None:
    with st.form("place_search", border=False):
        row = st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall")
        text = row.text_input(
            "Go to a place or coordinates",
            placeholder="Lisbon, or 38.72, -9.14",
            help="Names are looked up at OpenStreetMap's Nominatim. Coordinates need no network.",
            max_chars=200,
        )
        asked = row.form_submit_button("Go")
    if asked and text.strip():
        st.session_state[_FOUND] = None
        drop_job(_JOB)
        try:
            if place := place_from_coordinates(text):
                _go_to(editing, place)
            else:
                start_job(_JOB, lambda watch: find_place(text.strip(), watch))
        except InputError as error:
            show_error(error)
    if place := job_result(_JOB):
        drop_job(_JOB)
        _go_to(editing, place)
    if place := st.session_state.get(_FOUND):
        _offer(editing, place)


def start_in(editing: Editing, name: str, area: BaseGeometry) -> None:
    """A new scenario that is ready to plan: `area`, generated orders and a grid of sites."""

    def fill(scenario: Scenario) -> changes.Changed:
        scenario, notes = changes.with_outline(scenario, area)
        sites = default_grid(scenario)
        return replace(scenario, sites=sites), [
            *notes,
            f"{counted(len(sites), 'site')} are on a grid.",
        ]

    if editing.start_afresh(name, fill):
        editing.look_at(editing.scenario.box)
        st.session_state[_FOUND] = None


def _go_to(editing: Editing, place: Place) -> None:
    st.session_state[_FOUND] = place
    around = place.area or box_around(place.lon, place.lat, 3 * RADIUS_KM, 3 * RADIUS_KM)
    editing.look_at(Box(*around.bounds))


def _offer(editing: Editing, place: Place) -> None:
    name = _short_name(place)
    disc = Plane(place.lon, place.lat).shape_to_degrees(shapely.Point(0, 0).buffer(RADIUS_KM, 3))
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**{plain(place.name)}**")
        if place.area is not None:
            st.button(
                f"Plan within its boundary ({area_km2(place.area):,.0f} km²)",
                type="primary",
                width="stretch",
                on_click=start_in,
                args=(editing, name, place.area),
            )
        st.button(
            f"Plan {RADIUS_KM} km around it",
            type="primary" if place.area is None else "secondary",
            width="stretch",
            on_click=start_in,
            args=(editing, name, disc),
        )
        credit = "" if place.area is None else f" Boundary {OSM_CREDIT}."
        st.caption(
            f"Either starts a new scenario. Or choose Draw area on the map.{credit}"
            if place.area is not None
            else "That starts a new scenario. Or choose Draw area on the map."
        )


def _short_name(place: Place) -> str:
    return place.name.split(",")[0].strip() or changes.UNNAMED
