"""Runs work in other processes and watches them, which is what lets a limit hold inside a native call."""

import contextlib
import os
import pickle
import select
import signal
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from riskbound.base.errors import RiskboundError
from riskbound.base.memory import MemoryWatch, address_space_cap
from riskbound.base.processes import kill
from riskbound.framework.launching import LENGTH_BYTES, CannotSendError, LimitReached, Send, Task, launch

T = TypeVar("T")
_POLL_SECONDS = 0.02
_CHUNK_BYTES = 1 << 20


@dataclass
class _Worker:
    name: str
    pid: int
    competing: bool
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


@dataclass(frozen=True)
class Helpers:
    """Tasks that only send. They start after `delay` seconds, or once all others have run out of memory.

    In that case they go on until they end, but for no longer than `grace` says, given the seconds so far.
    """

    tasks: Callable[[], Mapping[str, Task]]
    delay: float
    grace: Callable[[float], float]


def first_to_finish(
    tasks: Mapping[str, Callable[[Send], T]],
    receive: Callable[[Any], None],
    deadline: float | None = None,
    memory: MemoryWatch | None = None,
    helpers: Helpers | None = None,
) -> T:
    """Run each task in a process, and return the result of the first to finish.

    What a task sends goes to `receive`. A task that runs out of memory or declines the problem drops out; any other
    error ends them all. Raises LimitReached at the `deadline`, on the monotonic clock.
    """
    crew = _Crew(receive, deadline, memory)
    try:
        crew.start(tasks, competing=True)
        result: T = crew.supervise(helpers)
        return result
    finally:
        crew.dismiss()


class _Crew:
    """The workers of one race, by the pipes on which they report."""

    def __init__(self, receive: Callable[[Any], None], deadline: float | None, memory: MemoryWatch | None) -> None:
        self._receive, self._deadline, self._memory = receive, deadline, memory
        self._workers: dict[int, _Worker] = {}
        self._listening = select.poll()
        self._results: list[Any] = []
        self._failures: list[BaseException] = []
        self._began = time.monotonic()

    def start(self, tasks: Mapping[str, Task], *, competing: bool) -> None:
        for name, task in tasks.items():
            pipe, pid = launch(task)
            self._workers[pipe] = _Worker(name, pid, competing)
            self._listening.register(pipe, select.POLLIN)

    def supervise(self, helpers: Helpers | None) -> Any:
        waiting = helpers
        while any(worker.competing for worker in self._busy()):
            self._listen()
            if self._results:
                return self._results[0]
            if waiting and self._seconds() >= waiting.delay:
                self._start_helpers(waiting)
                waiting = None
        failure = _weightiest(self._failures)
        if helpers and isinstance(failure, MemoryError):
            if waiting:
                self._start_helpers(waiting)
            end = self._seconds() + helpers.grace(self._seconds())
            while self._busy() and self._seconds() < end:
                self._listen()
        raise failure

    def dismiss(self) -> None:
        for pipe, worker in self._workers.items():
            if not worker.gone:
                kill(worker.pid, descendants=worker.busy and worker.competing)
            os.close(pipe)

    def _start_helpers(self, helpers: Helpers) -> None:
        with contextlib.suppress(CannotSendError):
            self.start(helpers.tasks(), competing=False)

    def _busy(self) -> list[_Worker]:
        return [worker for worker in self._workers.values() if worker.busy]

    def _seconds(self) -> float:
        return time.monotonic() - self._began

    def _listen(self) -> None:
        """Take in what has come, or wait a moment. Then look at the limits."""
        for pipe, _ in self._listening.poll(_POLL_SECONDS * 1000):
            for kind, content in self._workers[pipe].reports(os.read(pipe, _CHUNK_BYTES)):
                if kind == "message":
                    self._receive(content)
                else:
                    self._retire(pipe, kind, content)
            if self._results:
                return
        if self._deadline is not None and time.monotonic() >= self._deadline:
            raise LimitReached("time")
        if self._memory:
            self._memory.enforce([worker.pid for worker in self._busy()])

    def _retire(self, pipe: int, kind: str, content: Any) -> None:
        worker = self._workers[pipe]
        worker.busy = False
        self._listening.unregister(pipe)
        if kind == "error" and not isinstance(content, MemoryError | LimitReached | RiskboundError):
            raise content
        if worker.competing:
            (self._results if kind == "result" else self._failures).append(content)


def _weightiest(failures: list[BaseException]) -> BaseException:
    """That one declined the problem is no answer while another ran out of memory on it."""
    for failure in failures:
        if not isinstance(failure, RiskboundError):
            return failure
    return failures[-1]
