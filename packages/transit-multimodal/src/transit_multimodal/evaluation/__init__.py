"""The cost of a plan: Phase 1, van requests, Phase 2, and the free seats, in each scenario."""
