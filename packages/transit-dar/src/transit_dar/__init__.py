"""Route and schedule dial-a-ride vehicles."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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

_HOMES = {
    "check": ("Violation", "check"),
    "errors": ("InputError", "InputWarning", "Interrupted"),
    "io.read": ("read", "read_solution"),
    "io.write": ("write",),
    "problem": ("Problem", "Request", "Vehicle"),
    "solution": ("Progress", "Route", "Solution", "Unserved", "Visit"),
    "solve": ("solve", "warm_up"),
    "travel": ("Travel",),
}


class _Package(ModuleType):
    """Imports each public name on first use, so that `--help` does not wait for NumPy."""

    def __getattr__(self, name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return vars(self).setdefault(
                    name, getattr(import_module(f".{home}", __name__), name)
                )
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the modules `check` and `solve` must not hide the functions of those names.
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *__all__})


sys.modules[__name__].__class__ = _Package
