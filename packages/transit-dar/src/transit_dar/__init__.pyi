from .checker import Violation, check
from .errors import InputError, InputWarning, Interrupted
from .io.read import read, read_solution
from .io.write import write
from .problem import Problem, Request, Vehicle
from .solution import Progress, Route, Solution, Unserved, Visit
from .solving import solve, warm_up
from .travel import Travel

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
