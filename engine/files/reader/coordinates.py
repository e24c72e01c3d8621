"""Coordinates as people write them. What cannot be read is NaN."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.files.formats.table import Texts
from engine.files.reader.numbers import plain_signs
from engine.model.arrays import Floats

_DECIMAL = r"[-+]?(?:[0-9]{1,20}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?"
_GROUPED = re.compile(r"([-+]?\d{1,3}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_PART = r"\d+(?:[.,]\d+)?"
_SEXAGESIMAL = re.compile(
    rf"(?P<before>[NSEWOL])? ?(?P<sign>[-+])? ?(?P<degrees>{_PART})"
    rf"(?:(?: ?(?:°|DEG|D|:|-(?=\d)) ?| )(?:(?P<minutes>{_PART})"
    rf"(?:(?: ?(?:'|M|:|-) ?| )(?:(?P<seconds>{_PART}) ?(?:\"|'')?)?)?)?)? ?(?P<after>[NSEWOL])?"
)
_SPLITS = (
    re.compile(r" ?[;/|] ?"),
    re.compile(r"(?<=[\d\"'° ][NS]),? ?(?=.*[EWOL]$)|(?<=[\d\"'° ][EWOL]),? ?(?=.*[NS]$)"),
    re.compile(r",? (?=[NSEWOL] ?\d)"),
    re.compile(r" ?, "),
    re.compile(r" "),
    re.compile(r" ?,"),
    re.compile(r",(?=[-+]?\d+,\d+$)"),
)
_LABELLED = re.compile(rf"(?i)\b(lat|lon|lng)[a-z]*[\"']? ?[:=] ?[\"']?({_DECIMAL})")


class Coordinate(NamedTuple):
    value: float
    letter: str = ""


def read_coordinates(texts: Texts, o_means: str) -> Floats:
    """One axis. `o_means` is E or W: O is Ost in German, and Ouest or Oeste farther west."""
    simple = texts.str.fullmatch(_DECIMAL).to_numpy()
    values = np.full(len(texts), np.nan)
    values[simple] = texts[simple].str.replace(",", ".").astype("float64")
    codes, others = pd.factorize(texts[~simple])
    values[~simple] = np.array([coordinate(text, o_means).value for text in others.tolist()])[codes]
    return values


def read_pairs(texts: Texts, o_means: str) -> tuple[Floats, Floats, bool]:
    """The two numbers of each cell, and whether the cells mark their axes: then lat comes first."""
    decimal = r"[-+]?[0-9]{1,9}\.[0-9]{1,30}"
    simple = texts.str.fullmatch(rf"{decimal}(, ?| ){decimal}").to_numpy()
    values = np.full((len(texts), 2), np.nan)
    for axis, other in enumerate((r"[, ].*", r".*[, ]")):
        values[simple, axis] = texts[simple].str.replace(other, "", regex=True).astype("float64")
    codes, others = pd.factorize(texts[~simple])
    pairs = np.array([_pair(text, o_means) for text in others.tolist()]).reshape(-1, 3)
    values[~simple] = pairs[codes, :2]
    return values[:, 0], values[:, 1], bool(pairs[:, 2].any())


def coordinate(text: str, o_means: str) -> Coordinate:
    spelled = _spelled(text).removeprefix("'")
    spelled = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+) ?-$", r"-\1\2", spelled)  # As in accounts.
    if re.fullmatch(rf"{_DECIMAL}'?", spelled):
        return Coordinate(float(spelled.rstrip("'").replace(",", ".")))
    if (grouped := _GROUPED.fullmatch(spelled)) is not None:
        return Coordinate(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    found = _SEXAGESIMAL.fullmatch(spelled)
    if found is None or (found["before"] and found["after"]):
        return Coordinate(math.nan)
    written = [found[part] for part in ("degrees", "minutes", "seconds") if found[part]]
    parts = [float(part.replace(",", ".")) for part in written]
    if any(part > 60 for part in parts[1:]) or not all(map(str.isdigit, written[:-1])):
        return Coordinate(math.nan)
    letter = found["before"] or found["after"] or ""
    letter = {"O": o_means, "L": "E"}.get(letter, letter)
    sign = -1 if found["sign"] == "-" or letter in ("S", "W") else 1
    return Coordinate(sign * sum(part / 60**place for place, part in enumerate(parts)), letter)


def _spelled(text: str) -> str:
    signs = str.maketrans("º˚′‘´`″“”", "°°''''\"\"\"")
    return " ".join(plain_signs(text[-200:].translate(signs)).upper().split())


def _pair(text: str, o_means: str) -> tuple[float, float, bool]:
    labelled = {axis.lower() == "lat": number for axis, number in _LABELLED.findall(text[:500])}
    if len(labelled) == 2:
        return coordinate(labelled[True], "").value, coordinate(labelled[False], "").value, True
    spelled = _spelled(text).removeprefix("'").removeprefix("GEO:")
    # Some portals put the position in brackets after the address.
    bracketed = re.search(r"[(\[] ?([^()\[\]]*?) ?[)\]]$", spelled)
    spelled = bracketed[1] if bracketed else spelled
    for split in _SPLITS:
        halves = split.split(spelled)
        if len(halves) == 2:
            first, second = (coordinate(half.strip(), o_means) for half in halves)
            if not math.isnan(first.value + second.value):
                if first.letter in ("E", "W") or second.letter in ("N", "S"):
                    first, second = second, first
                return first.value, second.value, bool(first.letter or second.letter)
    return math.nan, math.nan, False
