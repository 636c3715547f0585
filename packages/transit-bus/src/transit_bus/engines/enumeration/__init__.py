"""Exact design of small networks: every plan is bounded, and few are priced."""

from transit_bus.engines.enumeration.engine import is_quick, run, warm_up

__all__ = ["is_quick", "run", "warm_up"]
