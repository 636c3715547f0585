"""HiGHS and OR-Tools in one process, off the main thread, and under Ctrl-C."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import transit_dar as dar
from tests.dar.van_problems import TABLE_1, van_problem

USE_BOTH = """
highs = highspy.Highs()
highs.silent()
x, y = highs.addIntegral(), highs.addVariable(ub=3)
highs.addConstr(2 * x + y <= 7.5)
highs.maximize(3 * x + y)
manager = pywrapcp.RoutingIndexManager(3, 1, 0)
print(round(highs.getObjectiveValue(), 3), pywrapcp.RoutingModel(manager).Solve() is not None)
"""


@pytest.mark.parametrize("step", [1, -1])
def test_the_libraries_load_in_either_order(step):
    imports = ["import highspy", "from ortools.constraint_solver import pywrapcp"][::step]
    program = "\n".join([*imports, USE_BOTH])
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["10.5", "True"], done.stderr


@pytest.mark.parametrize("engine", ["exact", "ortools"])
def test_solves_on_several_threads_at_once(engine):
    def solve(_):
        return dar.solve(van_problem(TABLE_1[4:], vans=2), engine=engine, iterations=50)

    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(solve, range(2))) == {solve(0)}


@pytest.mark.parametrize(
    "settings", [{"engine": "exact", "formulation": "three-index"}, {"engine": "ortools"}]
)
def test_ctrl_c_inside_a_solver_gives_the_best_plan_and_stops_the_solver(settings):
    solvers = []

    def press_ctrl_c(progress):
        if progress.bound or (settings["engine"] == "ortools" and not progress.unserved):
            solvers.extend(t for t in threading.enumerate() if t.name == "transit-dar solver")
            signal.raise_signal(signal.SIGINT)

    problem = van_problem(TABLE_1)
    with pytest.raises(dar.Interrupted) as caught:
        dar.solve(problem, time_limit=600, progress=press_ctrl_c, **settings)
    best = caught.value.best
    assert (best.status, best.interrupted) == ("feasible", True)
    assert dar.check(problem, best) == ()
    solvers[-1].join(60)
    assert not solvers[-1].is_alive()
