"""Spreading independent jobs over every core."""

import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import active_children, get_context
from typing import TypeVar

from field_estimation.errors import RunError

Job = TypeVar("Job")
T = TypeVar("T")


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    work: Callable[[Job], T],
    jobs: Sequence[Job],
    on_done: Callable[[int], None] = lambda n: None,
    parallel: bool = True,
) -> list[T]:
    """Return `work` of each job, in order, calling `on_done` with the count so far.

    In `parallel`, `work`, the jobs and the results must be able to go to another process.
    """
    if not parallel or min(cores(), len(jobs)) <= 1:
        results = []
        for job in jobs:
            results.append(work(job))
            on_done(len(results))
        return results
    others = set(active_children())
    # Ctrl-C reaches the whole process group, and only this process should answer it.
    quiet = (signal.SIGINT, signal.SIG_IGN)
    count, context = min(cores(), len(jobs)), get_context("spawn")
    with ProcessPoolExecutor(count, context, signal.signal, quiet) as pool:
        try:
            futures = [pool.submit(work, job) for job in jobs]
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                on_done(done)
        except BrokenProcessPool as error:
            raise RunError("A worker process died, perhaps for lack of memory.") from error
        except BaseException:
            for worker in set(active_children()) - others:
                worker.terminate()
            raise
    return [future.result() for future in futures]
