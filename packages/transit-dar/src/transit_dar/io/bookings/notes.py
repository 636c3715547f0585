"""What reading a set of tables has to tell: problems, assumptions and warnings."""

import warnings
from dataclasses import dataclass, field

from transit_dar.errors import InputWarning


@dataclass
class Notes:
    """Sentences gathered while reading, so that all can be shown at once."""

    problems: list[str] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        """Record an assumption, once however many rows rest on it."""
        self.assumptions[sentence] = None


def warn(message: str) -> None:
    """Say that input is legal but suspicious."""
    warnings.warn(message, InputWarning, stacklevel=2)
