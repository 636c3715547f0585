"""Proven answers: mixed-integer programs in Pyomo, started from the search."""

from transit_dar.engines.exact.proof import run

__all__ = ["run"]
