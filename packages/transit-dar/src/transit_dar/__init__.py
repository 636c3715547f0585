"""Route and schedule dial-a-ride vehicles."""

from transit_dar.check import Violation, check
from transit_dar.errors import InputError, InputWarning, Interrupted
from transit_dar.io.read import read, read_solution
from transit_dar.io.write import write
from transit_dar.problem import Problem, Request, Vehicle
from transit_dar.solution import Progress, Route, Solution, Unserved, Visit
from transit_dar.solve import solve, warm_up
from transit_dar.travel import Travel

__all__ = [
    "InputError",
    "InputWarning",
    "Interrupted",
    "Problem",
    "Progress",
    "Request",
    "Route",
    "Solution",
    "Travel",
    "Unserved",
    "Vehicle",
    "Violation",
    "Visit",
    "check",
    "read",
    "read_solution",
    "solve",
    "warm_up",
    "write",
]
