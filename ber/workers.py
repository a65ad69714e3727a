"""Where batches run: in this process, on this machine's cores, or on a Dask cluster."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from ..common import tools
from ..common.errors import ToolError
from ..golden import checks
from .counting import Tally

_KEPT = "the counts are kept, and the same command resumes"


@dataclass(frozen=True)
class Workers:
    """`submit` returns a future. `ahead` says how many batches to keep in hand."""

    submit: Callable[..., Future[Tally]]
    ahead: Callable[[], int]
    result: Callable[[Future[Tally]], Tally] = lambda future: future.result()


def _at_once(function: Callable[..., Tally], *arguments: object) -> Future[Tally]:
    future: Future[Tally] = Future()
    future.set_result(function(*arguments))
    return future


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle; and a worker must not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def local(count: int | None) -> Iterator[Workers]:
    if count is None:
        count = (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    size = checks.integer("--workers", count, 1, 1024)
    if size == 1:
        yield Workers(_at_once, lambda: 1)
        return
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield Workers(pool.submit, lambda: size + 1)
    except BrokenExecutor:
        raise ToolError(f"a worker process died; {_KEPT}") from None
    finally:
        for child in multiprocessing.active_children():  # what they still do is not wanted
            child.terminate()
        pool.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str, say: Callable[[str], None]) -> Iterator[Workers]:
    """Dask runs again elsewhere the batches of a worker that is lost."""
    distributed = tools.optional("distributed", "--scheduler", "dask[distributed]")
    try:
        client = distributed.Client(address, timeout=5)
    except (OSError, ValueError) as error:
        raise ToolError(f"no Dask scheduler answers at {address}: {error}") from None

    def result(future: Future[Tally]) -> Tally:
        said = False
        while True:
            try:
                return future.result(timeout=2)
            except (TimeoutError, asyncio.TimeoutError):
                if not said and not client.nthreads():
                    say(f"the cluster has no workers; waiting for one (dask worker {address})")
                    said = True

    try:
        yield Workers(
            lambda *call: client.submit(*call, pure=False),
            lambda: 2 * max(sum(client.nthreads().values()), 1),
            result,
        )
    except (distributed.KilledWorker, CancelledError) as error:
        raise ToolError(f"the cluster gave up ({error}); {_KEPT}") from None
    finally:
        client.close()
