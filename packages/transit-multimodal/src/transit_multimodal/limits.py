"""The largest studies that we accept. They lie well above what a town brings."""

MAX_STOPS = 5_000
MAX_LINKS = 50_000
MAX_PAIRS = 1_000_000
MAX_DAY_COUNTS = 20_000_000
"""Days times pairs, for observed demand."""
MAX_RIDERS = 1_000_000
"""Riders in one scenario, and so also the sum of the mean demand."""
MAX_SCENARIOS = 1_000_000
MAX_LINES = 1_000
MAX_VANS = 2_000
MAX_NUMBER = 1e9
"""No price, length or time is larger."""
