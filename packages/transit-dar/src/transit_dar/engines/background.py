"""Run a solver's long call so that Ctrl-C and the time limit can still end it."""

import threading
from collections.abc import Callable

_POLL = 0.1  # seconds between two calls of `watch`
_GRACE = 1.0  # seconds that a solver gets to stop


def run_watched(
    work: Callable[[], object], watch: Callable[[], None], stop: Callable[[], None]
) -> None:
    """Do the work on a thread of its own, and call `watch` on this one until it is done.

    If `watch` raises, or on Ctrl-C, the work is told to `stop` and the exception travels on. Work
    that is slow to notice is left to end by itself.

    HiGHS fixes its number of threads once for each thread that calls it, so a new thread also
    keeps this package from clashing with other users of HiGHS in the process.
    """
    done = threading.Event()
    failures: list[Exception] = []

    def guarded() -> None:
        try:
            work()
        except Exception as failure:
            failures.append(failure)
        finally:
            done.set()

    try:
        threading.Thread(target=guarded, name="transit-dar solver", daemon=True).start()
        while not done.wait(_POLL):
            watch()
    except BaseException:
        stop()
        done.wait(_GRACE)
        raise
    if failures:
        raise failures[0]
