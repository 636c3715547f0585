"""The engines behind `solve`. Each exposes `run(problem, objective, options) -> Solution`."""
