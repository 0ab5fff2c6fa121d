"""Runs tasks on a Dask cluster, one at a time on each worker."""

from __future__ import annotations

import queue
import uuid
from collections import deque
from collections.abc import Callable, Generator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from distributed import Client, Future

Result = TypeVar("Result")

# Seconds between two looks for workers that have joined.
_POLL_INTERVAL = 0.25
# An adaptive cluster is told of this many waiting tasks at most.
_MOST_ANNOUNCED = 1000


def on_free_workers(
    client: Client, function: Callable[..., Result], tasks: Mapping[int, tuple[Any, ...]]
) -> Generator[tuple[int, Result], None, None]:
    """Yields each task's number and `function(*arguments)`, as they finish.

    Left to itself, Dask gives a worker a task for each of its threads and never takes them back.
    But one solve uses all those threads. So a task is submitted only when a worker is free. If
    that worker is lost, Dask gives its task to another.
    """
    prefix = f"isofront-row-{uuid.uuid4().hex}"
    waiting = deque(tasks)
    running: dict[Future[Result], tuple[int, str]] = {}
    finished: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    # An adaptive cluster grows with its backlog. These stand for it, and no worker can run them.
    count = min(len(tasks), _MOST_ANNOUNCED)
    keys = [f"{prefix}-waiting-{i}" for i in range(count)]
    backlog = client.map(int, range(count), key=keys, resources={prefix: 1}) if count else []

    def feed_free_workers() -> None:
        busy = {worker for _, worker in running.values()}
        for worker in sorted(client.nthreads().keys() - busy)[: len(waiting)]:
            task = waiting.popleft()
            future = client.submit(
                function,
                *tasks[task],
                key=f"{prefix}-{task}",
                workers=[worker],
                allow_other_workers=True,
            )
            running[future] = task, worker
            future.add_done_callback(finished.put)
        while len(backlog) > len(waiting):
            backlog.pop().release()

    try:
        while waiting or running:
            feed_free_workers()
            try:
                future = finished.get(timeout=_POLL_INTERVAL)
            except queue.Empty:
                continue
            result = future.result()
            task, _ = running.pop(future)
            future.release()  # Or losing its worker would have it computed again.
            feed_free_workers()  # The caller may take long over the result.
            yield task, result
    finally:
        for future in running:
            future.release()
        while backlog:
            backlog.pop().release()
