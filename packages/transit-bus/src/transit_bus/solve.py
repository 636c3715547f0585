"""The one way in to every engine."""

from __future__ import annotations

import importlib
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Literal, get_args

from transit_bus._checks import Checks
from transit_bus.assignment import Assigner
from transit_bus.describe import drivable
from transit_bus.engines.base import Objective, Options
from transit_bus.errors import Interrupted
from transit_bus.line import Line
from transit_bus.network import Link, Network
from transit_bus.problem import Problem, Rules
from transit_bus.proofs import why_infeasible
from transit_bus.solution import Progress, Solution

Engine = Literal["auto", "milp", "enumeration", "search"]


def solve(
    problem: Problem,
    *,
    objective: Objective = "operator",
    engine: Engine = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: Sequence[Line] | None = None,
    progress: Callable[[Progress], None] | None = None,
    solver: str = "highs",
) -> Solution:
    """Choose lines and frequencies.

    Args:
        problem: The network, demand, rules and prices.
        objective: `operator` is operating plus construction cost [32]. `total` adds the riders'
            time [1]. `travel-time` is the mean minutes per trip, without waiting.
        engine: `auto` takes `enumeration` where that is quick, and otherwise `search`.
        time_limit: Seconds, not counting compilation.
        iterations: The effort of the search, also where it finds the MILP's first plan (0: none).
        seed: Makes the search and the MILP solver repeatable.
        workers: Threads.
        start: A plan to improve on.
        progress: Called now and then while an engine works.
        solver: Any MILP solver that Pyomo knows. Naming another makes `auto` take `milp`.

    Raises:
        InputError: A setting is wrong, or the engine named cannot honour it.
        Interrupted: On Ctrl-C, with the best solution so far.
    """
    options = Options(time_limit, iterations, seed, workers, None, progress, solver)
    _check(problem, objective, engine, options)
    if start is not None:
        options = replace(options, start=drivable(problem.network, start, "start"))
    try:
        name = _choose(problem, objective, solver) if engine == "auto" else engine
        if reason := why_infeasible(problem, with_seats=objective != "travel-time"):
            return Solution("infeasible", name, None, None, (), reason)
        paused = time.monotonic()
        _load(name, options)
        options = replace(options, started=options.started + time.monotonic() - paused)
        solution: Solution = _engine(name).run(problem, objective, options)
    except Interrupted:
        raise
    except KeyboardInterrupt:
        raise Interrupted from None
    return solution


def warm_up(notify: Callable[[str], None] | None = None, search: bool = True) -> None:
    """Load the compiled code, or compile it on first use.

    Args:
        notify: Gets one sentence if there is something to compile.
        search: Whether to include the line search.
    """
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            nonlocal notify
            if notify is not None:
                notify("Compiling the bus solvers. This happens only once.")
                notify = None

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        _load_assigner()
        _engine("enumeration").warm_up()
        if search:
            _engine("search").warm_up()


def _load(name: str, options: Options) -> None:
    """Load or compile the kernels that a solve will call."""
    _load_assigner()
    if name != "milp":
        _engine(name).warm_up()
    elif options.iterations != 0:
        _engine("search").warm_up()


@cache
def _load_assigner() -> None:
    network = Network([Link("a", "b", 1, 1)])
    Assigner(Problem(network, {("a", "b"): 1}, Rules(1)), [Line(("a", "b"), 1)], [1])


def _engine(name: str) -> Any:
    """Import an engine only when it is needed: Numba and Pyomo are slow to load."""
    return importlib.import_module(f"transit_bus.engines.{name}")


def _choose(problem: Problem, objective: Objective, solver: str) -> str:
    if solver != "highs":
        return "milp"
    return "enumeration" if _engine("enumeration").is_quick(problem, objective) else "search"


def _check(problem: Problem, objective: str, engine: str, options: Options) -> None:
    checks = Checks("solve")
    checks.kind("problem", problem, Problem)
    for name, value, choices in (("objective", objective, Objective), ("engine", engine, Engine)):
        if value not in get_args(choices):
            checks.add(f"{name} is {value!r}; give one of {', '.join(get_args(choices))}")
    if options.time_limit is not None:
        checks.number("time_limit", options.time_limit)
    if options.iterations is not None:
        checks.whole("iterations", options.iterations, 0, 10**15)
        if engine == "enumeration":
            checks.add('engine "enumeration" has no iterations; leave them out')
    checks.whole("seed", options.seed, 0, 2**63 - 1)
    checks.whole("workers", options.workers, 1, 1024)
    if options.progress is not None and not callable(options.progress):
        checks.add(f"progress is {options.progress!r:.60}; give a function")
    named = checks.kind("solver", options.solver, str) and options.solver != "highs"
    if named and engine in ("enumeration", "search"):
        checks.add(f'solver "{options.solver}" is for engine "milp", not "{engine}"')
    checks.finish()
