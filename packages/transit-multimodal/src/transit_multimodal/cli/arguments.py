"""The arguments, flags and exit codes that several commands share."""

import time
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Exit(IntEnum):
    """How a command ends."""

    DONE = 0
    NO_ANSWER = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


StudyPath = Annotated[
    str | None, Argument(metavar="STUDY", help="A study file, or a folder that holds study.toml.")
]
Example = Annotated[
    str | None, Option(metavar="NAME", help="In place of STUDY: saeed-kurauchi or small-town.")
]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a setting, such as demand.scale=0.2."),
]
Seed = Annotated[int | None, Option(metavar="N", help="Replaces the study's scenarios.seed.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Counts everything but first-run compilation.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. [default: all]")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Do the work on this Dask scheduler's workers.")
]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FOLDER", help="Where to write. Or a file ending in .json."),
]
Resume = Annotated[bool, Option("--resume", help="Continue from the checkpoint in --output.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else.")]
Details = Annotated[
    bool, Option("--details", help="Also print each pair's riders and paths, and van itineraries.")
]


@dataclass(frozen=True, kw_only=True)
class Invocation:
    """What every solving command is told. `started` is by `time.monotonic`."""

    started: float
    study: str | None
    example: str | None
    overrides: list[str] | None
    seed: int | None
    time_limit: float | None
    workers: int | None
    output: Path | None
    as_json: bool
    scheduler: str | None = None
    resume: bool = False

    def output_file(self, name: str) -> Path | None:
        """Where a file goes: into the output folder, or beside the .json file that was named."""
        if self.output is None or self.output.suffix.lower() != ".json":
            return self.output and self.output / name
        return self.output if name.endswith(".json") else self.output.with_suffix(f".{name}")

    def seconds_left(self, reserve: float) -> float | None:
        """What is left of the time limit, less a reserve. A bad limit is passed on as it is."""
        if self.time_limit is None or not self.time_limit > 0:
            return self.time_limit
        return max(self.time_limit - (time.monotonic() - self.started) - reserve, 0.01)


def examples(*commands: str) -> str:
    """The end of a command's help."""
    lines = "\n".join(f"  transit-multimodal {command}" for command in commands)
    return f"\b\nExample{'s' if len(commands) > 1 else ''}:\n{lines}"
