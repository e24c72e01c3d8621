import numpy as np
import pytest

from tests.cases import degrees
from ui.day.replay import minutes_along


def test_a_rider_passes_each_door_at_its_arrival_and_the_bends_in_between():
    path = degrees([[0, 0], [1, 0], [1, 3], [1, 4], [0, 4], [0, 0]])
    doors = np.array([[*path[2], 620], [*path[3], 630]])
    minutes = minutes_along(path, doors, departure_min=600, return_min=655)
    assert minutes == pytest.approx([600, 605, 620, 630, 635, 655], abs=0.01)
