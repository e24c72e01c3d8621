"""Amounts as people write them: with either decimal mark, grouped digits and currencies."""

import math
import re
import unicodedata

import numpy as np
import pandas as pd

from engine.files.formats.table import Texts
from engine.files.reader.reading import Question, Reading
from engine.model.arrays import Floats
from engine.model.settings import HUGE

MARKS = {"point": ".", "comma": ","}
_BLANKS = ("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "nil", "\\n", "k.a.")
_CURRENCY = r"[A-Z]{0,2}[$€£¥₹₩₺₽]|[A-Z]{3}|kr\.?|zł|Kč|Fr\."
_AMOUNT = re.compile(
    rf"'?(?P<sign>[-+]?)(?:(?:{_CURRENCY}) ?)?(?P<digits>[\d.,][\d.,' ]*?)(?:[.,]-+)?"
    rf"(?P<power>[eE][-+]?\d{{1,3}})? ?(?:(?P<percent>%)|{_CURRENCY})?'?"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def blanks(texts: Texts) -> "pd.Series[bool]":
    return texts.str.lower().isin(_BLANKS)


def plain_signs(text: str) -> str:
    """With the spaces, minus signs and digits of every script as in ASCII."""
    return unicodedata.normalize("NFKC", text).translate(str.maketrans("−–’٫", "--'."))


def read_amounts(reading: Reading, topic: str, texts: Texts) -> Floats:
    """The numbers in a column, from 0 up, and NaN where it is blank."""
    codes, distinct = pd.factorize(texts.mask(blanks(texts), ""))
    written = [_AMOUNT.fullmatch(plain_signs(text[:100])) for text in distinct.tolist()]
    mark = _decimal_mark(reading, topic, [found["digits"] for found in written if found])
    amounts = np.array([_amount(found, mark) if found else math.nan for found in written])
    wrong = ~((amounts >= 0) & (amounts <= HUGE)) & (distinct != "")
    if wrong.any():
        at = int(np.flatnonzero(wrong[codes])[0])
        raise Question(
            reading,
            topic,
            f"Row {texts.index[at]} has '{texts.iloc[at][:40]}' in the column '{texts.name}', "
            f"where {topic} needs a number from 0 to {HUGE:,.0f}. Correct the row, or choose.",
            {f"Do without '{texts.name}'": {topic: ""}},
        )
    return np.asarray(amounts[codes], dtype=np.float64)


def holds_amounts(texts: Texts) -> bool:
    """Whether the first values of a column are numbers."""
    given = texts[~blanks(texts)].iloc[:200]
    return len(given) > 0 and all(_AMOUNT.fullmatch(plain_signs(text[:100])) for text in given)


def _decimal_mark(reading: Reading, topic: str, written: list[str]) -> str:
    """The mark for values such as 1.200, which do not show by themselves what they mean."""
    unclear = next(filter(_EITHER_WAY.fullmatch, written), None)
    if unclear is None:
        return "."
    if chosen := reading.choice("decimal", tuple(MARKS)):
        return MARKS[chosen]
    clear = (digits for digits in written if not _EITHER_WAY.fullmatch(digits))
    shown = {
        mark
        for digits in clear
        for mark, other in (".,", ",.")
        if _is_number(digits, mark) and not _is_number(digits, other)
    }
    if len(shown) == 1:
        return shown.pop()
    if reading.decimal_mark and not shown:
        return reading.decimal_mark
    whole, decimal = re.sub("[.,]", "", unclear), f"{float(unclear.replace(',', '.')):g}"
    as_decimal, as_whole = ("point", "comma") if "." in unclear else ("comma", "point")
    raise Question(
        reading,
        "decimal",
        f"'{unclear}' in the column '{reading.columns[topic]}' can be {whole} or {decimal}.",
        {f"It is {whole}": {"decimal": as_whole}, f"It is {decimal}": {"decimal": as_decimal}},
    )


def _is_number(digits: str, mark: str) -> bool:
    group = "[ ',]" if mark == "." else "[ '.]"
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
    return digits != mark and bool(re.fullmatch(rf"(?:{whole})(?:[{mark}]\d*)?", digits))


def _amount(found: re.Match[str], usual_mark: str) -> float:
    digits = found["digits"]
    mark = next((mark for mark in (usual_mark, ".", ",") if _is_number(digits, mark)), None)
    if mark is None:
        return math.nan
    bare = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
    return float(found["sign"] + bare + (found["power"] or "")) / (100 if found["percent"] else 1)
