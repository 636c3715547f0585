"""Riders onto fixed lines, at least cost: the linear program [33-36]."""

from transit_bus.assignment.assigner import Assigner
from transit_bus.assignment.result import Assignment, Trip

__all__ = ["Assigner", "Assignment", "Trip"]
