"""Time and memory against size. Each row is a fresh process, warmed on a small case.

python -m benchmarks.scaling ADDRESSES [--sizes 5000:5x2 150000:10x10] [--methods paper search]

The peak is that of the whole process, with Python and the addresses. Needs Linux or macOS.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.measure import RSS_UNITS_A_MB, print_header, print_row, timed
from engine import Scenario, solve
from engine.model.scenario import Method

SIZES = ("5000:5x2", "15000:6x5", "50000:10x5", "150000:10x10", "500000:12x10", "50000:40x25")


def measure(addresses: Path, size: str, method: Method) -> list[str]:
    orders, grid = size.split(":")
    columns, rows = map(int, grid.split("x"))
    solve(Scenario.from_files(customers=addresses, sample=1000, grid=(2, 2)), method=method)
    scenario = Scenario.from_files(customers=addresses, sample=int(orders), grid=(columns, rows))
    seconds, plan = timed(lambda: solve(scenario, method=method))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / RSS_UNITS_A_MB
    return [
        f"{len(scenario.orders):,} × {len(scenario.sites):,}",
        method,
        f"{seconds:.1f}",
        f"{peak_mb:,.0f}",
        f"{plan.summary['total_cost']:,.0f}",
        f"{plan.summary['gap']:.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("addresses", type=Path)
    parser.add_argument("--sizes", nargs="+", default=SIZES)
    parser.add_argument("--methods", nargs="+", default=("paper", "search"))
    arguments = parser.parse_args()
    print_header("Orders × sites", "Method", "Seconds", "Peak MB", "Cost", "Above the bound")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in arguments.sizes:
            for method in arguments.methods:
                print_row(*pool.submit(measure, arguments.addresses, size, method).result())


if __name__ == "__main__":
    main()
