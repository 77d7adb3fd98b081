"""Runs work in other processes and watches them, which is what lets a limit hold inside a native call."""

import os
import pickle
import select
import signal
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from riskbound.base.errors import RiskboundError
from riskbound.base.memory import Meter, address_space_cap
from riskbound.base.processes import kill
from riskbound.framework.launching import LENGTH_BYTES, LimitReached, Send, launch

T = TypeVar("T")
_POLL_SECONDS = 0.02
_CHUNK_BYTES = 1 << 20


@dataclass
class _Worker:
    name: str
    pid: int
    buffer: bytearray = field(default_factory=bytearray)
    busy: bool = True  # it has not yet reported a result or an error
    gone: bool = False  # it has died and been waited for

    def reports(self, chunk: bytes) -> list[tuple[str, Any]]:
        """The reports that this chunk completes. An empty one means that the worker has died."""
        if not chunk:
            return [("error", self._cause_of_death())]
        self.buffer += chunk
        complete = []
        while len(self.buffer) >= LENGTH_BYTES:
            end = LENGTH_BYTES + int.from_bytes(self.buffer[:LENGTH_BYTES])
            if len(self.buffer) < end:
                break
            complete.append(pickle.loads(self.buffer[LENGTH_BYTES:end]))
            del self.buffer[:end]
        return complete

    def _cause_of_death(self) -> BaseException:
        """When memory runs out the system kills, and native libraries abort or exit 1. Under a cap they crash too."""
        self.gone = True
        try:
            _, status = os.waitpid(self.pid, 0)
        except ChildProcessError:  # the host reaps its children itself
            return MemoryError()
        code = os.waitstatus_to_exitcode(status)
        if code in (-signal.SIGKILL, -signal.SIGABRT, 1) or address_space_cap() is not None:
            return MemoryError()
        return RuntimeError(f"{self.name} died with code {code}")


def first_to_finish(
    tasks: Mapping[str, Callable[[Send], T]],
    receive: Callable[[Any], None],
    deadline: float | None = None,
    memory_bytes: float | None = None,
) -> tuple[str, T]:
    """Run each task in a process, and return the name and result of the first to finish.

    What a task sends goes to `receive`. A task that runs out of memory or declines the problem drops out; any other
    error ends them all. Raises LimitReached at the `deadline`, on the monotonic clock, or beyond `memory_bytes`.
    """
    workers: dict[int, _Worker] = {}
    try:
        for name, task in tasks.items():
            pipe, pid = launch(task)
            workers[pipe] = _Worker(name, pid)
        return _supervise(workers, receive, deadline, memory_bytes)
    finally:
        for pipe, worker in workers.items():
            if not worker.gone:
                kill(worker.pid, descendants=worker.busy)
            os.close(pipe)


def _supervise(
    workers: dict[int, _Worker], receive: Callable[[Any], None], deadline: float | None, memory_bytes: float | None
) -> tuple[str, Any]:
    running = select.poll()
    for pipe in workers:
        running.register(pipe, select.POLLIN)
    failures: list[BaseException] = []
    meter = Meter()
    next_measure = 0.0
    while len(failures) < len(workers):
        for pipe, _ in running.poll(_POLL_SECONDS * 1000):
            worker = workers[pipe]
            for kind, content in worker.reports(os.read(pipe, _CHUNK_BYTES)):
                if kind == "message":
                    receive(content)
                    continue
                worker.busy = False
                if kind == "result":
                    return worker.name, content
                if not isinstance(content, MemoryError | LimitReached | RiskboundError):
                    raise content
                failures.append(content)
                running.unregister(pipe)
        now = time.monotonic()
        if deadline is not None and now >= deadline:
            raise LimitReached("time")
        if memory_bytes is not None and now >= next_measure:
            next_measure = now + _POLL_SECONDS
            busy = [worker.pid for worker in workers.values() if worker.busy]
            if meter.used_bytes(busy) > memory_bytes:
                raise LimitReached("memory")
    raise _weightiest(failures)


def _weightiest(failures: list[BaseException]) -> BaseException:
    """That one declined the problem is no answer while another ran out of memory on it."""
    for failure in failures:
        if not isinstance(failure, RiskboundError):
            return failure
    return failures[-1]
