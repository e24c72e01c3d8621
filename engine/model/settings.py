"""Every setting, declared once. Sliders, `--set` and the docs' table derive from here."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from engine.model.limits import MAX_OPTIONS
from engine.model.record import Record

OWN_OPTION = "own"
HUGE = 1e9

Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Amount = Annotated[float, Field(ge=0, le=HUGE)]
Positive = Annotated[float, Field(gt=0, le=HUGE)]


class Position(Record):
    lon: Longitude
    lat: Latitude


class Option(Record):
    """A size and picking type with which a site can open."""

    name: str = Field(min_length=1, max_length=60)
    size_m2: Amount = 0
    automated: bool = False
    capacity: Positive
    fixed_cost: Amount
    processing_factor: Amount = 1
    replenishment_factor: Amount = 1

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        if name == OWN_OPTION or "|" in name or name != name.strip():
            raise ValueError(f"a name is not '{OWN_OPTION}', and has no '|' or outer spaces")
        return name


DEFAULT_OPTIONS = (
    Option(name="small", size_m2=250, capacity=1000, fixed_cost=650, replenishment_factor=0.7),
    Option(name="medium", size_m2=400, capacity=2000, fixed_cost=1040, replenishment_factor=0.8),
    Option(
        name="large",
        size_m2=750,
        automated=True,
        capacity=5000,
        fixed_cost=1875,
        processing_factor=0.87,
    ),
)
LUNCH_AND_EVENING_PEAKS = (0,) * 7 + (2, 3, 4, 5, 8, 8, 6, 5, 5, 6, 9, 11, 11, 9, 5, 3, 0)


class Slider(NamedTuple):
    """The usual range of a setting. The valid range is wider."""

    low: float
    high: float
    step: float


class About(NamedTuple):
    """How a setting is shown. In `unit`, ¤ stands for the currency."""

    label: str
    unit: str
    help: str
    slider: Slider | None = None


class Settings(Record):
    """The promise, the vehicle, the costs and the rules of a scenario."""

    lead_time_min: Annotated[
        Positive,
        About("Lead time", "min", "The promised time from order to door.", Slider(5, 120, 5)),
    ] = 60
    vehicle_capacity: Annotated[
        Positive,
        About(
            "Vehicle capacity",
            "orders per trip",
            "What one trip carries. An order has volume 1 unless its file says otherwise.",
            Slider(1, 40, 1),
        ),
    ] = 5
    service_time_min: Annotated[
        Amount, About("Service time", "min", "Time spent at each door.", Slider(0, 15, 0.5))
    ] = 3
    preparation_time_min: Annotated[
        Amount,
        About("Preparation time", "min", "From an order to its packed bag.", Slider(0, 20, 0.5)),
    ] = 0
    speed_kmh: Annotated[
        float,
        Field(ge=0.01, le=HUGE),
        About("Speed", "km/h", "A rider's mean speed.", Slider(5, 50, 1)),
    ] = 15
    travel: Annotated[
        Literal["straight", "streets"],
        About("Travel", "", "Ride along straight lines or along the streets."),
    ] = "straight"
    detour_factor: Annotated[
        float,
        Field(ge=1, le=1000),
        About("Detour factor", "", "Stretches straight lines on tours.", Slider(1, 2, 0.05)),
    ] = 1
    max_distance_km: Annotated[
        Positive | None,
        About(
            "Maximum distance",
            "km",
            "The farthest an order may lie from its MFC, in a straight line. Empty: no limit.",
            Slider(0.5, 20, 0.5),
        ),
    ] = None
    max_pair_time_min: Annotated[
        Amount,
        About(
            "Longest ride within a cluster",
            "min",
            "Published method only: orders farther apart than this never share a tour.",
            Slider(0, 30, 1),
        ),
    ] = 6
    max_stops: Annotated[
        Annotated[int, Field(ge=1, le=1000)] | None,
        About(
            "Most stops in a cluster",
            "stops",
            "Published method only. Empty: as many as the lead time allows on average.",
            Slider(1, 40, 1),
        ),
    ] = None
    cost_per_km: Annotated[
        Amount, About("Transport", "¤/km", "Rider and vehicle, per km.", Slider(0, 5, 0.05))
    ] = 1
    cost_per_tour: Annotated[
        Amount, About("Cost per trip", "¤/trip", "Paid once for each trip.", Slider(0, 10, 0.25))
    ] = 0
    lateness_cost_per_min: Annotated[
        Amount,
        About("Lateness", "¤/min", "For each minute past the lead time.", Slider(0, 5, 0.05)),
    ] = 1
    processing_cost_per_item: Annotated[
        Amount, About("Picking", "¤/item", "Picking and packing by hand.", Slider(0, 0.5, 0.002))
    ] = 0.114
    replenishment_cost_per_km: Annotated[
        Amount,
        About(
            "Replenishment",
            "¤/km",
            "The daily truck from the warehouse to an MFC, per one-way straight km.",
            Slider(0, 10, 0.01),
        ),
    ] = 3.23
    unserved_cost: Annotated[
        Amount | None,
        About(
            "Margin lost on an unserved order",
            "¤/order",
            "Orders that cost more than this are left out. Empty: serve all.",
            Slider(0, 30, 0.25),
        ),
    ] = None
    cdc: Annotated[
        Position | None,
        About("Warehouse", "", "As {lon, lat}. Empty: 30 km north-east of the area's centre."),
    ] = None
    currency: Annotated[
        str,
        Field(min_length=1, max_length=8),
        About("Currency", "", "A label for costs. Nothing is converted."),
    ] = "EUR"
    min_open_sites: Annotated[
        Annotated[int, Field(ge=0, le=10**6)] | None,
        About("Least number of MFCs", "MFCs", "Empty: no rule."),
    ] = None
    max_open_sites: Annotated[
        Annotated[int, Field(ge=0, le=10**6)] | None,
        About("Most number of MFCs", "MFCs", "Empty: no rule."),
    ] = None
    order_times: Annotated[
        Literal["given", "profile", "ignored"],
        About(
            "Order times",
            "",
            "Use the orders' own times where they have any (given), draw times from the daily "
            "profile (profile), or place all orders at once (ignored).",
        ),
    ] = "given"
    hourly_profile: Annotated[
        tuple[Amount, ...],
        Field(min_length=24, max_length=24),
        About("Daily profile", "", "The relative number of orders in each hour from 0 to 23."),
    ] = LUNCH_AND_EVENING_PEAKS
    options: Annotated[
        tuple[Option, ...],
        Field(max_length=MAX_OPTIONS),
        About("MFC options", "", "The sizes and picking types with which a site can open."),
    ] = DEFAULT_OPTIONS

    @field_validator("hourly_profile")
    @classmethod
    def _some_hour_has_orders(cls, profile: tuple[float, ...]) -> tuple[float, ...]:
        if not any(profile):
            raise ValueError("at least one hour needs a weight above 0")
        return profile

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [option.name for option in self.options]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"Two options are named '{twice[0]}'. Give each its own name")
        return self


def about(key: str) -> About:
    """The label, unit, help text and slider range of a setting."""
    notes: list[Any] = Settings.model_fields[key].metadata
    return next(note for note in notes if isinstance(note, About))
