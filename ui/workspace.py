"""One browser tab's work in progress: its scenario, its plan and their autosave."""

import secrets
from dataclasses import replace
from typing import Any

from engine.files.store import ScenarioStore
from engine.model.errors import PlannerError
from engine.model.plan import Plan
from engine.model.scenario import Scenario
from ui.solving import Solve, same_problem


class Workspace:
    """`extras` is what the pages keep with the draft, as JSON.

    A workspace only ever writes a draft of its own, so two tabs cannot overwrite each other.
    `token` names the draft that holds its latest state, which at first is the one it came from.
    """

    def __init__(
        self, scenario: Scenario, extras: dict[str, Any] | None = None, token: str | None = None
    ) -> None:
        self.scenario = scenario
        self.extras = extras or {}
        self.token = token
        self.opened = 0
        """Counts the scenarios opened, for the keys of widgets that must then start afresh."""
        self.autosave_error: str | None = None
        self.site_colours: dict[str, int] = {}
        self._own_token = secrets.token_hex(16)
        self._solve: Solve | None = None
        self._superseded: Solve | None = None
        self._earlier_plan: Plan | None = None

    def update(self, scenario: Scenario) -> None:
        """Go on with a changed scenario. The plan so far stays, as an outdated one."""
        if self._solve is not None and not same_problem(self._solve.scenario, scenario):
            self.solve_again()
        self.scenario = scenario
        self.autosave()

    def open(self, scenario: Scenario) -> None:
        """Start on another scenario. Only the pinned baseline carries over."""
        self.extras = {key: self.extras[key] for key in self.extras.keys() & {"baseline"}}
        self.opened += 1
        self.site_colours = {}
        self.update(scenario)
        self._earlier_plan = None

    def remember(self, **extras: Any) -> None:
        self.extras.update(extras)
        self.autosave()

    def autosave(self) -> None:
        try:
            ScenarioStore().save_draft(self._own_token, self.scenario, self.extras)
        except PlannerError as error:
            self.autosave_error = str(error)
        else:
            self.token, self.autosave_error = self._own_token, None

    @property
    def plan(self) -> Plan | None:
        """The latest plan, which may be for an earlier state of the scenario."""
        plan = self._solve.plan if self._solve else None
        if plan is None:
            return self._earlier_plan
        if plan.scenario.name != self.scenario.name:
            return replace(plan, scenario=self.scenario)
        return plan

    @property
    def plan_is_current(self) -> bool:
        return self._solve is not None and self._solve.plan is not None

    def solve(self) -> Solve:
        """The solve of the scenario as it is now, started if need be."""
        if self._solve is None:
            self._solve = Solve(self.scenario, after=self._superseded)
            self._superseded = None
        return self._solve

    def solve_again(self) -> None:
        """Have the next `solve` start afresh, and keep the plan so far as an outdated one."""
        if self._solve is not None:
            self._earlier_plan = self.plan
            self._solve.job.cancel()
            self._superseded, self._solve = self._solve, None
