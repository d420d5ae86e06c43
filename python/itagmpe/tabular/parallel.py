"""Runs independent jobs here, in other processes, or on any executor."""

import collections
import itertools
import multiprocessing
import numbers
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Enough to keep a cluster busy; memory holds at most this many results.
_AHEAD_ON_EXECUTOR = 256
_AHEAD_PER_PROCESS = 4
# Where it is safe, forking spares each worker the imports, and a script its `__main__` guard.
START_METHOD = "fork" if os.name == "posix" and os.uname().sysname == "Linux" else "spawn"


def check_jobs(jobs: Any, executor: Any = None) -> None:
    if isinstance(jobs, bool) or not isinstance(jobs, numbers.Integral) or jobs < 1:
        raise ValueError(f"jobs must be a whole number, 1 or more, not {jobs!r}")
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be an Executor, not {type(executor).__name__}")


def ordered_map(
    function: Callable[[T], R], items: Iterable[T], jobs: int = 1, executor: Executor | None = None
) -> Iterator[R]:
    """The results in order. Unlike `Executor.map`, it submits only a little ahead of the reader."""
    check_jobs(jobs, executor)
    if executor is not None:
        return _submitted(function, iter(items), executor, _AHEAD_ON_EXECUTOR)
    if jobs == 1:
        return map(function, items)
    return _in_processes(function, iter(items), min(int(jobs), 4 * (os.cpu_count() or 1)))


def _in_processes(function: Callable[[T], R], items: Iterator[T], jobs: int) -> Iterator[R]:
    with ProcessPoolExecutor(jobs, multiprocessing.get_context(START_METHOD)) as pool:
        try:
            yield from _submitted(function, items, pool, _AHEAD_PER_PROCESS * jobs)
        except BrokenProcessPool:
            advice = "If memory ran out, try fewer jobs"
            if START_METHOD == "spawn":
                advice = (
                    "On Windows and macOS each worker runs the script again, so a script that "
                    f'uses jobs must do its work under `if __name__ == "__main__":`. {advice}'
                )
            raise ValueError(f"a worker process died. {advice}") from None


def _submitted(
    function: Callable[[T], R], items: Iterator[T], executor: Executor, ahead: int
) -> Iterator[R]:
    waiting: collections.deque[Future[R]] = collections.deque()
    try:
        while True:
            for item in itertools.islice(items, ahead - len(waiting)):
                waiting.append(executor.submit(function, item))
            if not waiting:
                return
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
