"""Bytes to text, and text to JSON."""

import codecs
import json
from typing import Any

import numpy as np

from engine.model import limits
from engine.model.errors import InputError

# The UTF-32 marks come first because they begin like those of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_MOST_JSON_VALUES = 8 * (limits.MAX_ORDERS + limits.MAX_DEMAND_POINTS) + 1_000_000
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_CHUNK = 1 << 20


def as_utf8(data: bytes) -> tuple[bytes, str | None]:
    """`data` in UTF-8 with no byte-order mark, and the encoding if it had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if marked is None and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if marked is not None:
        return data.decode(marked, errors="replace").lstrip("\ufeff").encode(), None
    if data.isascii():
        return data, None
    try:
        data.decode()
    except UnicodeDecodeError:
        encoding = guess_encoding(data)
        return data.decode(encoding, errors="replace").encode(), encoding
    return data, None


def guess_encoding(data: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(data[:200_000]).best()
    return "cp1252" if best is None else best.encoding


def parse_json(utf8: bytes, name: str) -> Any:
    """The value in a JSON file, whose depth and length are checked before it is built."""
    cure = "Check that it is the right file."
    limits.check_limit(_depth(utf8), limits.MAX_JSON_DEPTH, f"levels of nesting in {name}", cure)
    limits.check_limit(utf8.count(b","), _MOST_JSON_VALUES, f"values in {name}", "Use fewer rows.")
    try:
        return json.loads(utf8.decode(), strict=False)
    except json.JSONDecodeError as error:
        fault = f"{error.msg.removesuffix(' at')} at line {error.lineno:,}, column {error.colno:,}"
    except ValueError:
        fault = "it holds a value that cannot be read"
    raise InputError(
        f"{name} is damaged, or is not JSON ({fault}). Save it again, or use an earlier copy."
    )


def _depth(utf8: bytes) -> int:
    unescaped = utf8.replace(b"\\\\", b"").replace(b'\\"', b"")
    signs = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    deepest = depth = quotes = 0
    for start in range(0, len(signs), _CHUNK):
        chunk = signs[start : start + _CHUNK]
        quotes_so_far = quotes + np.cumsum(chunk == ord('"'))
        steps = np.isin(chunk, list(b"[{")).astype(np.int64) - np.isin(chunk, list(b"]}"))
        depths = depth + np.cumsum(steps * (quotes_so_far % 2 == 0))
        deepest, depth, quotes = max(deepest, depths.max()), depths[-1], quotes_so_far[-1]
        if deepest > limits.MAX_JSON_DEPTH:
            break
    return int(deepest)
