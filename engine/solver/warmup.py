"""Compiling the kernels ahead of the first solve, half of them in a second process."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event, Lock
from typing import Any

import numba
import numpy as np

from engine.model.evaluation import evaluate
from engine.model.kernel import source_digest
from engine.model.orders import Orders
from engine.model.problem import Problem, Solution, compile_problem
from engine.model.scenario import Scenario
from engine.model.sites import Site
from engine.model.travel import straight_travel
from engine.model.watch import UNWATCHED
from engine.solver import clustering, rounding
from engine.solver.annealing import Spell, annealer_for
from engine.solver.assignment import assignment_of
from engine.solver.groups import singles
from engine.solver.networks import best_flows
from engine.solver.pricing import price_groups
from engine.solver.relaxation import relax

_compiling, _compiled_here = Lock(), Event()


def is_compiled() -> bool:
    """Whether a solve can start at once."""
    stamp = _stamp()
    return _compiled_here.is_set() or (stamp is not None and stamp.exists())


def compile_kernels() -> None:
    with _compiling:
        if is_compiled():
            return
        stamp, second = _stamp(), None
        if stamp is not None and (os.cpu_count() or 1) > 1:
            with suppress(OSError):
                second = _start_second_process()
        try:
            _compile_selection()
            if second is not None:
                second.wait()
        finally:
            if second is not None:
                second.kill()
                second.wait()
        _compile_routing()
        _compiled_here.set()
        if stamp is not None:
            with suppress(OSError):
                stamp.touch()


def _stamp() -> Path | None:
    """An empty file beside the cached machine code, named for all that the code depends on."""
    any_kernel: Any = rounding._cheapest_chain
    folder = any_kernel.stats.cache_path
    build = source_digest(Path(__file__).parent), numba.__version__, sys.implementation.cache_tag
    return folder and Path(folder) / f"compiled-{'-'.join(build)}"


def _start_second_process() -> subprocess.Popen[bytes]:
    call = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as w; w._compile_routing()"
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-c", call, *sys.path]
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)


def _small_problem() -> Problem:
    scenario = Scenario(
        orders=Orders.at([0.001, 0.002, 0.003], 0, picking_volume=2),
        sites=(Site(lon=0, lat=0, capacity=3, fixed_cost=0), Site(lon=0.1, lat=0)),
    )
    return compile_problem(scenario, straight_travel(scenario), None)


def _compile_selection() -> None:
    problem = _small_problem()
    clustering.cluster_orders(problem, 6, clustering.stops_allowed(problem, 6))
    orders = singles(np.arange(3))
    task = assignment_of(problem, orders, price_groups(problem, orders))
    task = task._replace(must_open=np.ones(2, dtype=np.bool_))
    rounding.rounded(task, best_flows(task, relax(task, 2), trials=1)[0])


def _compile_routing() -> None:
    problem, orders = _small_problem(), singles(np.arange(3))
    start = Solution(np.array([-1, 0]), np.ones(3, dtype=np.int64), *orders)
    evaluate(problem, annealer_for(problem, UNWATCHED).alone(start, Spell(1), (1, 1), seed=0))
