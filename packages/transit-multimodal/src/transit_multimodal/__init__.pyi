from .api import Interrupted, compare, design, evaluate, sweep
from .errors import InputError, InputWarning, WorkerError
from .examples import example
from .io.documents import read_result, write_result
from .io.plan import read_plan
from .io.study import read_study
from .job import Progress
from .plan import Line, Plan
from .report import write_report
from .result import Comparison, Result, Sweep
from .study import Study

__all__ = [
    "Comparison",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Line",
    "Plan",
    "Progress",
    "Result",
    "Study",
    "Sweep",
    "WorkerError",
    "compare",
    "design",
    "evaluate",
    "example",
    "read_plan",
    "read_result",
    "read_study",
    "sweep",
    "write_report",
    "write_result",
]
