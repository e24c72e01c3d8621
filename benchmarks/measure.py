"""What the benchmarks share: clocks, the Munich cases, and Markdown tables."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from engine import Scenario

Result = TypeVar("Result")
RSS_UNITS_A_MB = 1e6 if sys.platform == "darwin" else 1e3


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def munich_case(cases: Path, orders: str, **settings: Any) -> Scenario:
    """`orders` names a file in the cases folder, such as 5000 or 5000_timed."""
    sites = cases / f"sites_{30 if orders == '15000' else 10}.csv"
    scenario = Scenario.from_files(customers=cases / f"orders_{orders}.csv", sites=sites)
    return scenario.with_settings(**settings)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")


def print_row(*cells: object) -> None:
    print(table_row(*cells), flush=True)


def table_row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"
