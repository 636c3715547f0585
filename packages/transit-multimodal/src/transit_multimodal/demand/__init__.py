"""Uncertain demand: its distributions, and the scenarios drawn from them."""
