"""Runs work in forked processes, which is what lets a limit hold inside a native call."""

import os
import pickle
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeVar

from riskbound.errors import RiskboundError

T = TypeVar("T")
Send = Callable[[Any], None]
CAN_FORK = hasattr(os, "fork")
_POLL_SECONDS = 0.02
_PR_SET_PDEATHSIG = 1


class LimitReached(Exception):  # noqa: N818 (an outcome, not a fault)
    """The argument is "time" or "memory"."""


@dataclass
class _Worker:
    name: str
    pid: int
    buffer: bytearray = field(default_factory=bytearray)

    def messages(self) -> list[tuple[str, Any]]:
        complete = []
        while len(self.buffer) >= 8 and len(self.buffer) >= (end := 8 + int.from_bytes(self.buffer[:8])):
            complete.append(pickle.loads(self.buffer[8:end]))
            del self.buffer[:end]
        return complete


def first_to_finish(
    tasks: Mapping[str, Callable[[Send], T]],
    receive: Callable[[Any], None],
    deadline: float | None = None,
    memory_bytes: float | None = None,
) -> tuple[str, T]:
    """Run each task in a process and return the first result. What a task sends goes to `receive`.

    A task that runs out of memory or declines the problem drops out; any other error ends them all.
    """
    workers: dict[int, _Worker] = {}
    try:
        for name, task in tasks.items():
            pipe, pid = _start(task)
            workers[pipe] = _Worker(name, pid)
        return _supervise(workers, receive, deadline, memory_bytes)
    finally:
        for pipe, worker in workers.items():
            _stop(worker.pid)
            os.close(pipe)


def _supervise(
    workers: dict[int, _Worker], receive: Callable[[Any], None], deadline: float | None, memory_bytes: float | None
) -> tuple[str, Any]:
    running = select.poll()
    for pipe in workers:
        running.register(pipe, select.POLLIN)
    failures: list[BaseException] = []
    next_check = 0.0
    while len(failures) < len(workers):
        for pipe, _ in running.poll(_POLL_SECONDS * 1000):
            worker, chunk = workers[pipe], os.read(pipe, 1 << 20)
            worker.buffer += chunk
            for kind, content in worker.messages() if chunk else [("error", _death(worker))]:
                if kind == "result":
                    return worker.name, content
                if kind == "message":
                    receive(content)
                elif isinstance(content, MemoryError | LimitReached | RiskboundError):
                    failures.append(content)
                    running.unregister(pipe)
                else:
                    raise content
        now = time.monotonic()
        if deadline is not None and now >= deadline:
            raise LimitReached("time")
        if memory_bytes is not None and now >= next_check:
            next_check = now + _POLL_SECONDS
            if sum(_resident_bytes(worker.pid) for worker in workers.values()) > memory_bytes:
                raise LimitReached("memory")
    raise failures[-1]


def _death(worker: _Worker) -> BaseException:
    """Why a worker ended without a word. The system kills, and allocators abort, when memory runs out."""
    code = os.waitstatus_to_exitcode(os.waitpid(worker.pid, 0)[1])
    worker.pid = 0
    if code in (-signal.SIGKILL, -signal.SIGABRT):
        return MemoryError()
    return KeyboardInterrupt() if code == -signal.SIGINT else RuntimeError(f"{worker.name} died with code {code}")


def _start(task: Callable[[Send], Any]) -> tuple[int, int]:
    reading, writing = os.pipe()
    parent = os.getpid()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about other threads, whose locks the worker never takes
        pid = os.fork()
    if pid == 0:
        os.close(reading)
        _work(task, writing, parent)
    os.close(writing)
    return reading, pid


def _work(task: Callable[[Send], Any], pipe: int, parent: int) -> NoReturn:
    def send(kind: str, content: Any) -> None:
        data = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        output.writelines([len(data).to_bytes(8), data])
        output.flush()

    try:
        output = os.fdopen(pipe, "wb")
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        _die_with(parent)
        try:
            send("result", task(lambda message: send("message", message)))
        except (RiskboundError, MemoryError, LimitReached) as error:
            error.__context__ = error.__cause__ = None  # once Dask is imported, tracebacks are pickled, recursively
            send("error", error.with_traceback(None))
        except Exception:
            import traceback

            send("error", RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))
    except BaseException as error:
        os.write(2, f"riskbound: a worker could not report: {error!r}\n".encode())
    finally:
        os._exit(0)


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        import threading

        def watch() -> None:
            while os.getppid() == parent:
                time.sleep(0.2)
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


def _family(pid: int) -> list[Any]:
    import psutil

    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _resident_bytes(pid: int) -> int:
    import psutil

    try:
        return sum(process.memory_info().rss for process in _family(pid)) if pid else 0
    except psutil.Error:
        return 0


def _stop(pid: int) -> None:
    if not pid:
        return
    try:
        # On Linux a worker's own workers die with it; elsewhere they may be inside a native call.
        for victim in [pid] if sys.platform == "linux" else [process.pid for process in _family(pid)]:
            os.kill(victim, signal.SIGKILL)
        os.waitpid(pid, 0)
    except (ProcessLookupError, ChildProcessError):
        pass
