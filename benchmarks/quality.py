"""The published method, search and the lower bound on the Munich cases, beside the best known.

python -m benchmarks.quality CASES_FOLDER
"""

import argparse
from pathlib import Path

from benchmarks.measure import munich_case, print_header, print_row
from engine import solve

# Orders, lead time, capacity; then the published and the best known cost, both found by an
# independent implementation.
CASES = (
    ("5000", 60, 5, 16_869, 15_989),
    ("5000", 30, 5, 18_377, 16_472),
    ("5000", 15, 5, 34_922, 23_653),
    ("5000", 60, 20, 14_418, None),
    ("5000", 60, 2, 23_899, 23_797),
    ("5000", 60, 1, 34_751, 34_751),
    ("15000", 60, 5, 40_487, 39_091),
    ("15000", 15, 5, 54_490, 47_114),
    ("5000_timed", 60, 5, None, 18_123),
    ("5000_timed", 30, 5, None, 21_932),
    ("5000_timed", 15, 5, None, 29_964),
)


def against(cost: float, reference: int | None) -> str:
    return f"{cost:,.0f}" + (f" ({cost / reference - 1:+.2%})" if reference else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    folder = parser.parse_args().cases
    solve(munich_case(folder, "5000", lead_time_min=15), time_limit_s=1)
    print_header(
        "Orders",
        "Lead time",
        "Capacity",
        "Published (against reference)",
        "Seconds",
        "Search (against best known)",
        "Seconds",
        "MFCs",
        "Lower bound",
        "Search above it",
    )
    for orders, lead_min, capacity, published, best_known in CASES:
        scenario = munich_case(folder, orders, lead_time_min=lead_min, vehicle_capacity=capacity)
        by_paper = ["", ""]
        if published:
            paper = solve(scenario, method="paper").summary
            by_paper = [
                against(float(paper["total_cost"]), published),
                f"{paper['solve_seconds']:.1f}",
            ]
        found = solve(scenario).summary
        print_row(
            orders.replace("_", ", "),
            lead_min,
            capacity,
            *by_paper,
            against(float(found["total_cost"]), best_known),
            f"{found['solve_seconds']:.1f}",
            found["open_sites"],
            f"{found['lower_bound']:,.0f}",
            f"{found['gap']:.1%}",
        )


if __name__ == "__main__":
    main()
