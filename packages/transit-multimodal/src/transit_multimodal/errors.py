"""What the package raises and warns. Bad input is the same class as in `transit_dar`."""

from transit_dar import InputError, InputWarning

__all__ = ["InputError", "InputWarning", "WorkerError"]


class WorkerError(RuntimeError):
    """Workers cannot do their work."""
