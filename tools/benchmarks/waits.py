"""Measure what a user waits for: compilation, help, a time limit, and the exit after Ctrl-C.

python tools/benchmarks/waits.py
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from commands import heading, row

PAPER = "saeed-kurauchi"
SCRIPTS = Path(sys.executable).parent


def seconds(command: str, **variables: str) -> float:
    """The wall time of a command, which must succeed."""
    program, *arguments = command.split()
    started = time.monotonic()
    subprocess.run(
        [SCRIPTS / program, *arguments], check=True, capture_output=True, env=os.environ | variables
    )
    return time.monotonic() - started


def compiling() -> None:
    """A short design with an empty cache of compiled code, less the same with a full one."""
    heading("workers", "first run", "second run", "compiling")
    design = f"transit-multimodal design --example {PAPER} --time-limit 3 --workers"
    for workers in (2, 1):
        with tempfile.TemporaryDirectory() as cache:
            first, second = (seconds(f"{design} {workers}", NUMBA_CACHE_DIR=cache) for _ in "12")
        row(workers, first, second, first - second)


def time_limits() -> None:
    """Whole commands against their limits."""
    heading("command", "seconds")
    for command in (
        "transit-dar solve --example --time-limit 3",
        "transit-dar solve --example --time-limit 10",
        f"transit-multimodal bus --example {PAPER} --engine search --time-limit 10",
        "transit-multimodal design --example small-town --time-limit 10",
    ):
        row(f"`{command}`", f"{seconds(command):.2f}")


def answering() -> None:
    """The time that --help and --version take, and the time from Ctrl-C to the exit."""
    heading("command", "seconds")
    for program in ("transit-multimodal", "transit-dar"):
        for flag in ("--help", "--version"):
            row(f"`{program} {flag}`", f"{seconds(f'{program} {flag}'):.2f}")
    long_runs = (
        "transit-multimodal design --example small-town --set scenarios.count=500 -o out",
        f"transit-multimodal bus --example {PAPER} --engine milp --objective total",
        f"transit-multimodal bus --example {PAPER} --engine search --time-limit 60",
        "transit-dar solve --example --time-limit 60",
        "transit-dar solve --example --time-limit 60 --engine ortools",
        "transit-dar solve --example --engine exact --formulation three-index",
    )
    # A background job ignores Ctrl-C, and so would the commands that it starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for command in long_runs:
        row(f"Ctrl-C in `{command}`", f"{_interrupt(*command.split()):.2f}")


def _interrupt(program: str, *arguments: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(
            [SCRIPTS / program, *arguments], cwd=folder, start_new_session=True, **quiet
        )
        time.sleep(7)
        os.killpg(process.pid, signal.SIGINT)
        started = time.monotonic()
        if process.wait() != 130:
            sys.exit(f"{program} {arguments} ended with exit code {process.returncode}, not 130.")
        return time.monotonic() - started


if __name__ == "__main__":
    compiling()
    seconds(f"transit-multimodal design --example {PAPER} --time-limit 1")  # fill the usual cache
    time_limits()
    answering()
