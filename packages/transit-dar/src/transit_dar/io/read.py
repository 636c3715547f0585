"""One way in for every kind of problem file."""

from pathlib import Path

from transit_dar.files import FilePath, read_text
from transit_dar.io.cordeau import parse_cordeau
from transit_dar.problem import Problem


def read(path: FilePath) -> Problem:
    """Read a problem from a Cordeau file."""
    return parse_cordeau(read_text(path), str(path), Path(path).stem)
