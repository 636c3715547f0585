"""The design methods. Each explores plans through an `Attempt`, which keeps the best."""
