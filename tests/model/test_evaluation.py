from dataclasses import replace

import numpy as np
import pytest

from engine.model.evaluation import BrokenRuleError, evaluate
from engine.model.orders import Orders
from engine.model.plan import make_plan
from engine.model.problem import Solution
from engine.model.settings import Option
from tests.cases import problem_of, tiny


def solution(option=(0, 0), site=(0, 1), start=(0, 2, 4), stops=(0, 1, 3, 2), departure=None):
    arrays = (np.array(values, dtype=np.int64) for values in (option, site, start, stops))
    return Solution(*arrays, None if departure is None else np.array(departure, dtype=float))


def test_every_cost_by_hand():
    option = Option(
        name="a", capacity=4, fixed_cost=5, processing_factor=0.5, replenishment_factor=2
    )
    scenario = tiny(
        options=[option], lead_time_min=10, detour_factor=1.5, cost_per_tour=1, unserved_cost=7
    )
    scenario = replace(
        scenario, sites=(scenario.sites[0], scenario.sites[1].changed(rent_factor=3))
    )
    plan = make_plan(scenario, problem_of(scenario), solution(start=(0, 2, 3), stops=(0, 1, 3)), {})
    expected = {
        "fixed_cost": 5 + 15,
        "replenishment_cost": 10 * 0.1 * 2,
        "processing_cost": 30 * 0.1 * 0.5,
        "transport_cost": 6 + 3 + 2,
        "lateness_cost": 6 + 3 + 6 - 10,
        "unserved_cost": 7,
        "total_cost": 46.5,
        "unserved_orders": 1,
        "on_time_share": 2 / 3,
        "median_arrival_min": 6,
        "utilisation": 3 / 8,
    }
    assert {key: plan.summary[key] for key in expected} == pytest.approx(expected, abs=1e-2)
    assert plan.orders["stop"].fillna(0).tolist() == [1, 2, 0, 1]


def test_a_tour_waits_for_its_last_order():
    orders = Orders.at(tiny().orders.lon, 0, time_min=[100, 130, 0, 0])
    result = evaluate(problem_of(replace(tiny(preparation_time_min=2), orders=orders)), solution())
    assert result.arrival_min == pytest.approx([36, 13, 6, 13], abs=1e-2)


@pytest.mark.parametrize(
    ("settings", "answer", "fault"),
    [
        ({}, {"stops": (0, 1, 3, 3)}, "delivered twice"),
        ({}, {"start": (0, 2, 3), "stops": (0, 1, 3)}, "on no tour"),
        ({}, {"start": (0, 4, 4)}, "no stops"),
        ({}, {"option": (0, -1)}, "closed site"),
        ({}, {"option": (0, 1)}, "option is barred"),
        ({"preparation_time_min": 5}, {"departure": (5, 4)}, "before it is packed"),
        ({"vehicle_capacity": 1.5}, {}, "overfull"),
        ({"max_distance_km": 1.5}, {}, "too far"),
        ({"max_open_sites": 1}, {}, "number of MFCs"),
        ({"options": [Option(name="a", capacity=1, fixed_cost=0)]}, {}, "past its capacity"),
    ],
)
def test_a_broken_rule_is_rejected(settings, answer, fault):
    with pytest.raises(BrokenRuleError, match=fault):
        evaluate(problem_of(tiny(**settings)), solution(**answer))
