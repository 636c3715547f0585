"""Google's OR-Tools routing library, set up for dial-a-ride."""

from transit_dar.engines.ortools.driver import run

__all__ = ["run"]
