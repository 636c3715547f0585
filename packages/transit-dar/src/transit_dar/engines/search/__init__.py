"""Large neighbourhood search: ruin and recreate under simulated annealing."""

from transit_dar.engines.search.driver import run, run_model

__all__ = ["run", "run_model"]
