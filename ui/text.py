"""Users' text kept as text, and numbers with their units."""

import html
import re
from collections.abc import Mapping, Sequence

import streamlit as st

WORD_JOINER = "\u2060"
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds emoji, icons, links and arrows after Markdown's escapes are gone.
_SHORTCUT_START = re.compile(
    r":(?=[\w+/-]+:|//)|www(?=\.)|@(?=\w)|(?<!\S)[<>~-](?=(?:[=>-]|->)(?!\S))", re.IGNORECASE
)


def plain(text: object) -> str:
    """`text` for any place that reads Markdown: labels, captions, metrics, help and messages."""
    unbroken = _SHORTCUT_START.sub(rf"\g<0>{WORD_JOINER}", str(text))
    lines = _PUNCTUATION.sub(r"\\\g<0>", unbroken).splitlines()
    return "  \n".join(line.strip() for line in lines)


def show_error(error: object) -> None:
    st.error(plain(error), icon=":material/error:")


def money(amount: float, currency: str, decimals: int | None = None) -> str:
    """Such as '16,869 EUR' or '3.37 EUR'. The currency is users' text: pass it through `plain`."""
    return f"{amount:z,.{cost_decimals(amount) if decimals is None else decimals}f} {currency}"


def cost_decimals(total: float) -> int:
    """The decimals with which to show a cost, or all the parts of it."""
    return 0 if abs(total) >= 100 or total == 0 else 2


def number(value: float) -> str:
    """Such as '5,000' or '0.114', with no trailing zeros."""
    return f"{value:z,.6f}".rstrip("0").rstrip(".")


def percent(share: float, decimals: int = 1) -> str:
    """Such as '97.5%'. A share that is not quite all or none never reads as 100% or 0%."""
    least = 10.0 ** -(decimals + 2)
    if 1e-9 < share < 1 - 1e-9:
        share = min(max(share, least), 1 - least)
    return f"{share:z.{decimals}%}"


def counted(count: float, noun: str) -> str:
    """Such as '1 order' or '5,000 orders'."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = 5) -> str:
    """Such as 'A, B and C', or 'A, B and 7 more'."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def file_stem(name: str) -> str:
    """A scenario's name, fit to start the name of a download."""
    return re.sub(r"\W+", "-", name).strip("-").lower()[:60] or "scenario"


def fact_list(facts: Mapping[str, str], dots: Sequence[str] = (), head: Sequence[str] = ()) -> str:
    """Labels and their values as HTML for `st.html`, perhaps each behind a coloured dot."""
    marks = [f'<i style="background:{colour}"></i>' for colour in dots] or [""] * len(facts)
    rows = (
        f"<span>{mark}{html.escape(label)}</span><span>{html.escape(value)}</span>"
        for mark, (label, value) in zip(marks, facts.items(), strict=True)
    )
    heads = "".join(f"<small>{html.escape(text)}</small>" for text in head)
    return f'<div class="facts">{heads}{"".join(rows)}</div>'
