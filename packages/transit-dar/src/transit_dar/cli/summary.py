"""A solution in a few lines."""

from rich.table import Table

from transit_dar.cli.terminal import out, plain, say
from transit_dar.clock import format_time
from transit_dar.problem import Problem
from transit_dar.solution import Solution

_MOST_ROWS = 25
_MEANINGS = {
    "optimal": "proven best",
    "feasible": "not proven best",
    "incomplete": "some required requests are left out",
    "infeasible": "it is proven that no plan serves every required request",
}


def show_summary(problem: Problem, solution: Solution, seconds: float) -> None:
    """Print the totals, a row for each route, and the requests left out with their reasons."""
    served = len(problem.requests) - len(solution.unserved)
    say(
        f"{served:,} of {len(problem.requests):,} requests served by {len(solution.routes):,} of "
        f"{len(problem.vehicles):,} vehicles: {solution.distance:,.2f} km, "
        f"cost {solution.cost:,.2f}.",
        "bold",
    )
    proof = ""
    if solution.bound is not None and solution.gap is not None:
        proof = f"; bound {solution.bound:,.2f}, gap {solution.gap:.2%}"
    ending = "interrupted after" if solution.interrupted else "in"
    say(
        f"Status: {solution.status} ({_MEANINGS[solution.status]}{proof}). "
        f"Engine: {solution.engine}, {ending} {seconds:.1f} s."
    )
    if solution.routes:
        out.print(_routes_table(problem, solution))
        _say_more(len(solution.routes), "routes")
    if solution.unserved:
        say("Left out:", "bold yellow")
        for entry in solution.unserved[:_MOST_ROWS]:
            say(f"  {entry.request}: {entry.reason}")
        _say_more(len(solution.unserved), "requests")


def _routes_table(problem: Problem, solution: Solution) -> Table:
    table = Table(box=None, padding=(0, 0, 0, 2))
    table.add_column("vehicle", overflow="fold")
    for heading in ("start", "end", "requests", "most on board", "km"):
        table.add_column(heading, justify="right", no_wrap=True)
    for route in solution.routes[:_MOST_ROWS]:
        table.add_row(
            plain(route.vehicle),
            format_time(route.start_time, problem.clock),
            format_time(route.end_time, problem.clock),
            str(len(route.visits) // 2),
            str(max((visit.load + visit.wheelchairs for visit in route.visits), default=0)),
            f"{route.distance:,.1f}",
        )
    return table


def _say_more(count: int, what: str) -> None:
    if count > _MOST_ROWS:
        say(f"  ... and {count - _MOST_ROWS:,} more {what}, which --output lists.")
