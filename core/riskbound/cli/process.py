"""The command as a process: its signals, its standard streams and its exit code."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from riskbound.base.memory import is_out_of_memory

_INTERNAL_ERROR = 70
_LIMIT = 3


class Signalled(BaseException):
    """Unwinds the command, so that its workers and temporary files go with it. The argument is the signal."""


def _unwind(number: int, _: object) -> NoReturn:
    raise Signalled(number)


def run_as_process(command: Callable[[], int]) -> NoReturn:
    """Run the command, and end the process with its exit code."""
    _unwind_on_signals()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that nothing here uses
    gc.set_threshold(200_000, 20, 100)  # a solve makes many objects and few cycles
    _open_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = command()
    except Signalled as signalled:
        code = _die_of(signalled.args[0])
    except Exception as error:  # Python's exit code for this is 1, which here means "proven infeasible"
        code = _report_fault(error)
    _drop_unwritten_output()
    gc.freeze()  # so that leaving takes no last collection
    sys.exit(code)


def _unwind_on_signals() -> None:
    """One that the caller ignores, as `nohup` does, stays ignored."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _unwind)


def _die_of(number: int) -> int:
    """End by the signal itself, so that a shell sees the cause. The exit code is for a process that survives it."""
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number


def _report_fault(error: Exception) -> int:
    if is_out_of_memory(error):
        message = "riskbound: stopped at the memory limit\n"
        code = _LIMIT
    else:
        import traceback

        message = traceback.format_exc()
        code = _INTERNAL_ERROR
    with suppress(OSError):
        sys.stderr.write(message)
    return code


def _open_closed_streams() -> None:
    """Or the first pipe to be opened would take the place of one, and receive what is meant for it."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115 (it stays open)


def _drop_unwritten_output() -> None:
    """Python would try it again on exit, and then change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
