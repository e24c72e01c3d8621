import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.files.csv_text import csv_bytes, guarded, unguarded


def rows(frame):
    return list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"), newline="")))


def test_excel_gets_a_byte_order_mark():
    assert csv_bytes(pd.DataFrame({"name": ["Süd"]})) == b"\xef\xbb\xbfname\r\nS\xc3\xbcd\r\n"


def test_decimals_follow_the_column():
    frame = pd.DataFrame(
        {
            "lon": [-0.0000001, -46.55],
            "leg_km": [1.23456, None],
            "volume": [1 / 3, 2],
            "late_min": [0.123456, 100],
            "tour_id": pd.array([None, 7], dtype="Int64"),
        }
    )
    assert rows(frame)[1:] == [
        ["0.000000", "1.2346", "0.333333333", "0.1235", ""],
        ["-46.550000", "", "2", "100", "7"],
    ]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", " =1", "\r=1"])
def test_formulas_stay_text_in_cells_and_headers(text):
    assert rows(pd.DataFrame({text: [text]})) == [[f"'{text}"], [f"'{text}"]]


def test_negative_numbers_stay_numbers():
    mixed = pd.DataFrame({"change": pd.Series([-5, -0.5, "-7.25", "a-b"], dtype=object)})
    assert rows(mixed)[1:] == [["-5"], ["-0.5"], ["-7.25"], ["a-b"]]


@settings(derandomize=True, database=None)
@given(st.text("'=+-@ \t1.a", max_size=5))
def test_guarding_can_be_undone(text):
    assert unguarded(guarded(text)) == text
