"""Starts a task in a worker process, which reports over a pipe.

A fork is quick, but it copies every lock that another thread holds, and nothing in the copy ever releases those. So
only a process with one thread forks. Any other starts a fresh interpreter and sends the task over. Either way the
worker has one thread, and may fork workers of its own.
"""

import contextlib
import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any, BinaryIO, NoReturn

from riskbound.base.errors import ConfigError, RiskboundError
from riskbound.base.memory import is_out_of_memory
from riskbound.base.processes import die_with

Send = Callable[[Any], None]
Task = Callable[[Send], Any]
CAN_FORK = hasattr(os, "fork")
LENGTH_BYTES = 8  # each report is its length and then a pickle of its kind and content

_BOOT = f"""
import os, pickle, sys
orders, reports, parent = map(int, sys.argv[1:])
source = os.fdopen(orders, "rb")
sys.path[:] = pickle.load(source)
from {__name__} import serve_orders
serve_orders(source, reports, parent)
"""


class LimitReached(Exception):  # noqa: N818 (an outcome, not a fault)
    """The argument is what a Result has as its `limit`."""


class CannotSendError(ConfigError):
    """The task holds something that cannot go to a fresh interpreter."""


def launch(task: Task) -> tuple[int, int]:
    """The pipe on which the new worker reports, and its process id."""
    reading, writing = os.pipe()
    try:
        start = _fork if threading.active_count() == 1 else _spawn
        return reading, start(task, writing)
    except BaseException:
        os.close(reading)
        raise
    finally:
        os.close(writing)


def _fork(task: Task, reports: int) -> int:
    parent = os.getpid()
    _flush_output()  # or the worker would print it again
    with warnings.catch_warnings():
        # Python also counts native pools such as numpy's, which guard their own locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid == 0:
        gc.freeze()  # a collection would touch, and so copy, all of the host's objects
        _serve(task, reports, parent)
    return pid


def _spawn(task: Task, reports: int) -> int:
    import cloudpickle

    try:
        orders = pickle.dumps(sys.path) + cloudpickle.dumps(task)
    except (TypeError, ValueError, pickle.PicklingError) as error:
        raise CannotSendError(f"this program has threads, and its work cannot go to another process: {error}") from None
    reading, writing = os.pipe()
    # A worker that dies before it has read its orders is noticed on the other pipe.
    with contextlib.suppress(BrokenPipeError), open(writing, "wb") as sink, open(reading, "rb") as source:
        pid = _start_interpreter(reading, reports)
        source.close()
        sink.write(orders)
    return pid


def _start_interpreter(orders: int, reports: int) -> int:
    """It inherits the two pipes as copies, under numbers that are above both so that neither overwrites the other."""
    orders_copy = max(orders, reports) + 1
    reports_copy = orders_copy + 1
    copies = [(os.POSIX_SPAWN_DUP2, orders, orders_copy), (os.POSIX_SPAWN_DUP2, reports, reports_copy)]
    command = [sys.executable, "-P", "-c", _BOOT, str(orders_copy), str(reports_copy), str(os.getpid())]
    try:
        return os.posix_spawn(sys.executable, command, os.environ, file_actions=copies, setsigmask=[signal.SIGINT])
    except (OSError, ValueError) as error:
        raise CannotSendError(f"this program has threads, and no other Python could be started: {error}") from error


def serve_orders(source: BinaryIO, reports: int, parent: int) -> NoReturn:
    """Where a fresh interpreter begins."""
    os.set_inheritable(reports, False)
    orders = source.read()
    source.close()
    _serve(lambda send: pickle.loads(orders)(send), reports, parent)


def _serve(task: Task, reports: int, parent: int) -> NoReturn:
    """Run the task and report how it ends. It never returns, since a fork must not go on into the host's code."""

    def report(kind: str, content: Any) -> None:
        data = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        if kind != "message":
            _flush_output()  # the worker is killed as soon as this is read
        sink.writelines([len(data).to_bytes(LENGTH_BYTES), data])
        sink.flush()

    try:
        sink = os.fdopen(reports, "wb")
        _leave_signals_to(parent)
        try:
            report("result", task(lambda message: report("message", message)))
        except BaseException as error:
            report("error", _sendable(error))
    except BaseException as error:
        if not is_out_of_memory(error):
            os.write(2, f"riskbound: a worker could not report: {error!r}\n".encode())
            os._exit(os.EX_SOFTWARE)
    finally:
        os._exit(1)


def _leave_signals_to(parent: int) -> None:
    """Ctrl-C reaches every process of a terminal's job. What it means is for the host to say."""
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    signal.set_wakeup_fd(-1)
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    die_with(parent)


def _sendable(error: BaseException) -> BaseException:
    if is_out_of_memory(error):
        return MemoryError()
    if isinstance(error, RiskboundError | LimitReached):
        error.__context__ = error.__cause__ = None  # once Dask is imported, tracebacks are pickled, recursively
        return error.with_traceback(None)
    import traceback

    return RuntimeError(f"a worker failed:\n{traceback.format_exc()}")


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
