"""The functions and classes behind `import engine`. See docs/command.md."""

import functools
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from threading import Event
from typing import TYPE_CHECKING, Any, ParamSpec, Self

import pandas as pd
from shapely.geometry.base import BaseGeometry

from engine.day import simulation
from engine.files import report
from engine.files.scenario_file import load_scenario, save_scenario
from engine.files.source import FilePath
from engine.model import plan as plan_model
from engine.model import scenario as scenario_model
from engine.model.errors import InputError
from engine.model.scenario import Method
from engine.model.watch import Progress, Watch

if TYPE_CHECKING:
    from engine.studies.result import StudyResult

Arguments = ParamSpec("Arguments")


class Scenario(scenario_model.Scenario):
    """Orders, candidate sites and settings. It is frozen: `with_settings` gives a changed copy."""

    @classmethod
    def example(cls, name: str) -> Self:
        """A scenario that ships with MFC Planner, such as 'munich'."""
        from engine.geo.examples import example

        return cls(**_fields(example(name)))

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """A saved scenario, or the scenario.json of a report."""
        return cls(**_fields(load_scenario(path)))

    @classmethod
    def from_files(
        cls,
        base: "Scenario | FilePath | None" = None,
        *,
        customers: FilePath | pd.DataFrame | None = None,
        sites: FilePath | pd.DataFrame | None = None,
        area: FilePath | pd.DataFrame | BaseGeometry | None = None,
        columns: Mapping[str, str] | None = None,
        place: str | None = None,
        osm: FilePath | None = None,
        day: str | None = None,
        sample: int | None = None,
        seed: int | None = None,
        grid: tuple[int, int] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> Self:
        """What the command's inputs of the same names make. A table may be a DataFrame.

        What the command prints as a note, such as rows left out, is issued as a warning.
        """
        from engine.inputs import build_scenario

        scenario, notes = build_scenario(
            base,
            customers=customers,
            sites=sites,
            area=area,
            columns=columns,
            place=place,
            osm=osm,
            day=day,
            sample=sample,
            seed=seed,
            grid=grid,
            settings=settings,
        )
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return cls(**_fields(scenario))

    def save(self, path: FilePath) -> None:
        """Write all that a plan depends on as one JSON file."""
        save_scenario(self, path)


@dataclass(frozen=True, eq=False)
class Plan(plan_model.Plan):
    """Which MFCs open, every tour, and the cost.

    `summary`, `sites`, `tours` and `orders` are what the report's CSV files hold.
    """

    scenario: Scenario


def solve(
    scenario: Scenario,
    *,
    method: Method | None = None,
    time_limit_s: float | None = None,
    solver: str = "cbc",
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Plan:
    """The cheapest plan that the method finds. Without a time limit, it is the same every time.

    `progress` is told what is being done and the share done. Setting `cancel` returns the best
    plan so far, or raises CancelledError if there is none.
    """
    from engine.solver.solve import solve

    plan = solve(
        _checked(scenario),
        method=method,
        time_limit_s=time_limit_s,
        solver=solver,
        progress=progress,
        cancel=cancel,
    )
    return Plan(**_fields(plan))


def write_report(plan: plan_model.Plan, folder: FilePath) -> None:
    """Write the five report files, all or none. Other files in the folder are left alone."""
    report.write_report(plan, folder)


def study(
    name: str,
    scenario: Scenario,
    *,
    replications: int | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    today: Mapping[str, str] | None = None,
    force: Sequence[str] | None = None,
    method: Method | None = None,
    time_limit_s: float | None = None,
    solver: str = "cbc",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> "StudyResult":
    """Solve the variants of a study on fresh orders, and compare them. See docs/studies.md."""
    from engine.studies.runner import Means
    from engine.studies.study import run_study

    scenario = _checked(scenario)
    return run_study(
        name,
        replace(scenario, method=method or scenario.method),
        replications=replications,
        means=Means(time_limit_s, solver, workers, scheduler),
        watch=Watch(progress, cancel),
        vary=vary,
        today=today,
        force=[force] if isinstance(force, str) else force,
    )


def _with_public_plan(
    work: Callable[Arguments, simulation.Simulation],
) -> Callable[Arguments, simulation.Simulation]:
    @functools.wraps(work)
    def public(*args: Arguments.args, **kwargs: Arguments.kwargs) -> simulation.Simulation:
        result = work(*args, **kwargs)
        first_day = replace(result.first_day, scenario=_checked(result.first_day.scenario))
        return replace(result, first_day=Plan(**_fields(first_day)))

    return public


simulate = _with_public_plan(simulation.simulate)


def _checked(scenario: object) -> Scenario:
    if not isinstance(scenario, scenario_model.Scenario):
        raise InputError(
            f"A Scenario is needed, not a {type(scenario).__name__}. "
            "Make one with Scenario.example, Scenario.load or Scenario.from_files."
        )
    return Scenario(**_fields(scenario))


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}
