"""One call of the public API: its workers, its checkpoint, its clock and its progress."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypedDict

from pydantic import BaseModel, ConfigDict, Field, ValidationError

import transit_bus as bus
import transit_dar as dar
from transit_dar import InputError
from transit_multimodal.evaluation.model import Model
from transit_multimodal.execution.checkpoint import Checkpoint, fingerprint
from transit_multimodal.execution.executor import Executor, installed_version
from transit_multimodal.execution.local import LocalExecutor, available_cores
from transit_multimodal.execution.runner import Runner
from transit_multimodal.study import Study


@dataclass(frozen=True)
class Progress:
    """How a run stands.

    Attributes:
        stage: What is going on, in a few words.
        iteration: The iterations that the current method has finished.
        best_cost: Its best cost so far, on the scenarios that it optimises on.
        scenarios: The scenarios costed so far, over all plans.
    """

    stage: str
    iteration: int = 0
    best_cost: float | None = None
    scenarios: int = 0


class Options(TypedDict, total=False):
    """The keyword arguments of `design`, `evaluate`, `compare` and `sweep`.

    Attributes:
        seed: Replaces the study's `scenarios.seed`, which seeds scenarios, routing and search.
        time_limit: Seconds for everything but first-run compilation.
        workers: Processes on this machine; all cores by default. Results do not depend on it.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        checkpoint: A file in which finished work is kept as the run goes.
        resume: Continue from that file.
        progress: Called with a `Progress` whenever there is news.
    """

    seed: int | None
    time_limit: float | None
    workers: int | None
    scheduler: str | None
    checkpoint: str | os.PathLike[str] | None
    resume: bool
    progress: Callable[[Progress], None] | None


class _CheckedOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    seed: Annotated[int, Field(ge=0, lt=2**63)] | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None
    resume: bool = False
    progress: Callable[[Progress], None] | None = None


class Job:
    """What the methods of one call share. `runners` has one runner for each study."""

    def __init__(self, progress: Callable[[Progress], None] | None, deadline: float) -> None:
        self.deadline = deadline
        self.runners: list[Runner] = []
        self.interrupted = False
        self.topic = ""
        """Goes before each stage that is reported."""
        self._progress = progress
        self._state = Progress("starting")

    def report(self, *, more_scenarios: int = 0, **news: Any) -> None:
        """Tell the caller what has changed."""
        state = replace(self._state, scenarios=self._state.scenarios + more_scenarios, **news)
        self._state = state
        if self._progress:
            self._progress(replace(state, stage=self.topic + state.stage))

    def interrupt(self) -> None:
        """Stop the workers. What little is left to do is done in this process."""
        self.interrupted = True
        for runner in self.runners:
            runner.executor.close()
            runner.executor = Executor()

    def compile(self, *, lines: bool) -> None:
        """Load the compiled code. The clock stands still while any of it is compiled.

        Meanwhile the workers start, and one of them does its share of the compiling.
        """
        executor = self.runners[0].executor
        vans = any(runner.model.study.settings.dar for runner in self.runners)
        helping: list[Future[object] | None] = []

        def notify_and_share(sentence: str) -> None:
            if vans:
                helping.append(executor.beside(dar.warm_up))
            both = "Compiling the solvers, on the first run only"
            self.report(stage=both if any(helping) else sentence)

        executor.beside(installed_version)
        self.deadline += bus.warm_up(notify_and_share, search=lines)
        waiting = time.monotonic()
        wait(filter(None, helping))
        self.deadline += time.monotonic() - waiting
        if vans:
            self.deadline += dar.warm_up(lambda sentence: self.report(stage=sentence))


def share_of_time(deadline: float, share: float) -> float:
    """The moment at which this share of the time that is left will have passed."""
    now = time.monotonic()
    return now + share * (deadline - now)


@contextmanager
def open_job(studies: Mapping[str, Study], options: Options) -> Iterator[Job]:
    """Check the options, then set up the workers and the checkpoint, and close them afterwards."""
    started, checked = time.monotonic(), _check(options)
    studies = {key: _reseeded(study, checked.seed) for key, study in studies.items()}
    models = {key: Model(study) for key, study in studies.items()}
    job = Job(checked.progress, started + (checked.time_limit or math.inf))
    with ExitStack() as stack:
        executor = _executor(studies, checked)
        stack.callback(executor.close)
        checkpoint = None
        if checked.checkpoint:
            about = _about(list(studies.values()))
            checkpoint = stack.enter_context(
                Checkpoint(checked.checkpoint, about, resume=checked.resume)
            )
        job.runners = [Runner(key, model, executor, checkpoint) for key, model in models.items()]
        yield job
        if checkpoint and not job.interrupted:
            checkpoint.mark_finished()


def _check(options: Options) -> _CheckedOptions:
    try:
        checked = _CheckedOptions.model_validate(options)
    except ValidationError as error:
        raise InputError(
            f"{problem['loc'][0]} is {problem['input']!r}: {problem['msg'].lower()}"
            for problem in error.errors()
        ) from None
    if checked.resume and not checked.checkpoint:
        raise InputError("resume needs a checkpoint; name the one that the earlier run wrote")
    if checked.scheduler and checked.workers:
        raise InputError("workers and scheduler are both set; a cluster brings its own workers")
    return checked


def _reseeded(study: Study, seed: int | None) -> Study:
    if seed is None:
        return study
    scenarios = study.settings.scenarios.model_copy(update={"seed": seed})
    return replace(study, settings=study.settings.model_copy(update={"scenarios": scenarios}))


def _about(studies: Sequence[Study]) -> dict[str, Any]:
    """The first study's fingerprint, and where the others differ from it."""
    first, *others = map(fingerprint, studies)
    return first | {
        f"point {number}: {key}": value
        for number, other in enumerate(others, 2)
        for key, value in other.items()
        if value != first.get(key)
    }


def _executor(studies: Mapping[str, Study], options: _CheckedOptions) -> Executor:
    if options.scheduler:
        try:
            from transit_multimodal.execution.cluster import ClusterExecutor
        except ImportError:
            raise InputError(
                f"scheduler {options.scheduler}: Dask is not installed; "
                'in the checkout, run pip install ".[cluster]"'
            ) from None
        return ClusterExecutor(studies, options.scheduler)
    workers = options.workers or available_cores()
    return LocalExecutor(studies, workers) if workers > 1 else Executor()
