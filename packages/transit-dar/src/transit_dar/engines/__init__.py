"""The engines behind `solve`. Each has `run(problem, options) -> Outcome`."""
