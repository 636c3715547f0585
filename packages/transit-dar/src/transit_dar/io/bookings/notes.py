"""What reading a set of tables has to tell: problems and assumptions."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Sentences gathered while reading, so that all can be shown at once."""

    problems: list[str] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        """Record an assumption, once however many rows rest on it."""
        self.assumptions[sentence] = None
