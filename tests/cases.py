"""Small scenarios that many tests share."""

import numpy as np

from engine.model.earth import KM_PER_DEGREE
from engine.model.orders import Orders
from engine.model.scenario import Scenario
from engine.model.settings import Option, Settings
from engine.model.sites import Site


def degrees(km):
    return np.asarray(km) / KM_PER_DEGREE


def tiny(**settings):
    """On the equator, in km east: sites at 0 and 10, orders at 1, 2, 8 and 9, warehouse at 0."""
    return Scenario(
        name="Tiny",
        orders=Orders.at(degrees([1, 2, 8, 9]), 0),
        sites=(Site(name="West", lon=0, lat=0), Site(name="East", lon=float(degrees(10)), lat=0)),
        settings=Settings(
            cdc={"lon": 0, "lat": 0},
            options=[Option(name="shop", capacity=4, fixed_cost=5)],
            replenishment_cost_per_km=0.1,
            processing_cost_per_item=0.1,
        ),
    ).with_settings(**settings)
