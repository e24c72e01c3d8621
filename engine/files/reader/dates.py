"""Dates as people write them."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from engine.files import headers as known
from engine.files.reader.reading import Question, Reading
from engine.model.arrays import Floats

NO_DATE = -1e9
"""Stands for text that should be a date and is none."""
DATE_ORDERS = ("dmy", "mdy")
_START = datetime.date(1970, 1, 1)
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec dez dic",
)


def date_of(day: float) -> datetime.date:
    return _START + datetime.timedelta(days=day)


def day_number(text: str, order: str = "dmy") -> float:
    """Days since 1970. NaN for no date at all, as in Excel's dates of bare clock times."""
    parts = known.words(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    numbers = [part for part in parts if part.isdecimal()]
    months = list(filter(None, map(_month, parts)))
    if not text:
        return np.nan
    if len(numbers) == 2 and months:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        month = str(months[-1])
    elif len(numbers) != 3:
        return NO_DATE
    elif len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        day, month, year = numbers if order == "dmy" else (numbers[1], numbers[0], numbers[2])
    try:
        date = datetime.date(int(year) + 2000 * (len(year) <= 2), int(month), int(day))
    except (ValueError, OverflowError):
        return NO_DATE
    if date.year in (1899, 1900):
        return np.nan
    return (date - _START).days if 1970 <= date.year <= 2200 else NO_DATE


def day_numbers(reading: Reading, texts: Sequence[str]) -> Floats:
    """The days of a column. Where 01/02/2025 can be read both ways and it matters, it asks."""
    distinct = list(dict.fromkeys(texts))
    readings = {order: [day_number(text, order) for text in distinct] for order in DATE_ORDERS}
    order = reading.choice("date_order", DATE_ORDERS)
    if order is None:
        faults = {order: days.count(NO_DATE) for order, days in readings.items()}
        order = min(faults, key=faults.__getitem__)
        pairs = zip(distinct, *readings.values(), strict=True)
        unclear = [(text, a, b) for text, a, b in pairs if abs(a - b) > 0 and "." not in text]
        if unclear and not any(faults.values()):
            _settle(reading, *unclear[0], matters=len(set(readings[order])) > 1)
    days = dict(zip(distinct, readings[order], strict=True))
    return np.array([days[text] for text in texts], dtype=np.float64)


def _settle(
    reading: Reading, text: str, day_first: float, month_first: float, matters: bool
) -> None:
    one, other = (f"{date_of(day).day} {date_of(day):%B %Y}" for day in (day_first, month_first))
    if matters:
        answers = {one: {"date_order": "dmy"}, other: {"date_order": "mdy"}}
        raise Question(reading, "date_order", f"Which date is '{text}'?", answers)
    reading.remark(f"Read '{text}' as {one}.", date_order="mdy")


def _month(word: str) -> int | None:
    months = enumerate(_MONTHS, start=1)
    return next((month for month, starts in months if word.startswith(tuple(starts.split()))), None)
