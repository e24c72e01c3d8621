"""Step 2 of the published method: choose sites and options, and give each cluster to a site."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.model.problem import CLOSED
from engine.solver.assignment import Assignment, Choice
from engine.solver.core import Core, border_core, proving_core, solve_core, whole_core
from engine.solver.mip import MipEffort, SolverError
from engine.solver.networks import best_flows
from engine.solver.relaxation import relax
from engine.solver.rounding import rounded

PROVING_CORE_WAYS = 600
_BORDER_CORE_WAYS = 240
_LAST_RESORT_WAYS = 60_000
_CLOSE_ENOUGH = 5e-5


class Selection(NamedTuple):
    """With no choice, an infinite bound proves that there is none."""

    choice: Choice | None
    bound: float
    notes: tuple[str, ...] = ()


def select(task: Assignment, effort: MipEffort) -> Selection:
    watch = effort.watch
    watch.step("Choosing sites", 0)
    relaxation = relax(task, 200, watch=watch)
    if math.isinf(relaxation.bound):
        return Selection(None, math.inf)
    trials = int(np.clip(40_000_000 // task.tour_cost.size, 12, 100))
    coarse = len(task.weight) < 500  # Rounding then costs enough to change the networks' ranks.
    flows = best_flows(task, relaxation, trials, 8 if coarse else 1, watch=watch.part(0.3, 0.8))
    choices = [(choice, flow) for flow in flows if (choice := rounded(task, flow))]
    if not choices:
        watch.step("Choosing sites", 0.8)
        return _last_resort(task, relaxation.bound, effort)
    best, flow = min(choices, key=lambda pair: pair[0].cost)
    watch.tell("Choosing sites", 0.8)
    if best.cost <= relaxation.bound * (1 + 1e-10) or watch.hurried:
        return Selection(best, min(relaxation.bound, best.cost))
    core = proving_core(task, relaxation, best, PROVING_CORE_WAYS)
    try:
        if core is not None:
            better, proved = solve_core(task, core, best, replace(effort, nodes=500))
        else:
            fixed = task._replace(must_open=best.network != CLOSED)
            effort = replace(effort, nodes=20, absolute_gap=_CLOSE_ENOUGH * best.cost)
            border = border_core(task, flow, best, _BORDER_CORE_WAYS)
            better, proved = solve_core(fixed, border, best, effort)[0], False
    except SolverError as error:
        note = f"{error} The plan is valid, but solving again may find a slightly cheaper one."
        return Selection(best, relaxation.bound, (note,))
    if better is not None and better.cost < best.cost:
        best = better
    return Selection(best, best.cost if proved else min(relaxation.bound, best.cost))


def _last_resort(task: Assignment, bound: float, effort: MipEffort) -> Selection:
    """Capacities or distances are so tight that only the whole MIP can tell."""
    options = np.isfinite(task.open_cost)
    if (np.isfinite(task.tour_cost).sum(axis=1) * options.sum(axis=1)).sum() > _LAST_RESORT_WAYS:
        return Selection(None, bound)
    core: Core = whole_core(task, options)
    if task.serves_all and len(np.unique(core.job)) < len(task.weight):
        return Selection(None, math.inf)
    effort = replace(effort, nodes=5000, seconds=min(effort.seconds, 20))
    choice, proved = solve_core(task, core, None, effort)
    if proved:
        bound = math.inf if choice is None else choice.cost
    return Selection(choice, bound)
