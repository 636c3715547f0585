"""Design bus lines and their frequencies."""

from transit_bus.assignment import Assigner, Assignment, Trip
from transit_bus.audit import broken_rules
from transit_bus.compilation import warm_up
from transit_bus.costing import plan_cost
from transit_bus.describe import LineFacts, describe
from transit_bus.errors import InputError, InputWarning, Interrupted
from transit_bus.line import Line
from transit_bus.network import Link, Network
from transit_bus.problem import KeptLine, Overflow, Prices, Problem, Rules
from transit_bus.roads import Roads
from transit_bus.scores import LineScores, line_scores
from transit_bus.solution import Progress, Solution
from transit_bus.solve import solve

__all__ = [
    "Assigner",
    "Assignment",
    "InputError",
    "InputWarning",
    "Interrupted",
    "KeptLine",
    "Line",
    "LineFacts",
    "LineScores",
    "Link",
    "Network",
    "Overflow",
    "Prices",
    "Problem",
    "Progress",
    "Roads",
    "Rules",
    "Solution",
    "Trip",
    "broken_rules",
    "describe",
    "line_scores",
    "plan_cost",
    "solve",
    "warm_up",
]
