"""Keeps other processes from outliving the one that needs them."""

import contextlib
import os
import signal
import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import psutil

_PR_SET_PDEATHSIG = 1
_SECONDS_BETWEEN_LOOKS = 0.2
# Linux keeps the request across exec. A program of its own makes it, since code run after a fork can deadlock.
_TIE_AND_RUN = f"""
import ctypes, os, sys
ctypes.CDLL(None).prctl({_PR_SET_PDEATHSIG}, 9)
if os.getppid() == int(sys.argv[1]):
    os.execvp(sys.argv[2], sys.argv[2:])
"""


def tied_command(command: Sequence[str]) -> list[str]:
    """Keep another program from outliving the solve.

    Args:
        command: The program and its arguments.

    Returns:
        The command to give to `subprocess`. On Linux it is killed when the thread that starts it ends, however that
        ends. Elsewhere it is unchanged.
    """
    if sys.platform != "linux" or not sys.executable:
        return list(command)
    return [sys.executable, "-I", "-S", "-c", _TIE_AND_RUN, str(os.getpid()), *command]


def die_with(parent: int) -> None:
    """Make this process end when its parent does."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        import _thread

        # Unknown to `threading`, so that this worker may still fork: the watch holds no lock.
        _thread.start_new_thread(_watch, (parent,))
    if os.getppid() != parent:
        os._exit(1)


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)


def family(pid: int) -> list["psutil.Process"]:
    """A process and its descendants, parents first. Empty if it is gone."""
    import psutil

    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def kill(pid: int, *, descendants: bool) -> None:
    """Kill a child and wait for it."""
    victims = [pid]
    try:
        if descendants:
            os.kill(pid, signal.SIGSTOP)  # so that it starts no more while they are listed
            victims += [process.pid for process in family(pid)[1:]]
    finally:
        for victim in victims:
            with contextlib.suppress(ProcessLookupError):
                os.kill(victim, signal.SIGKILL)
        with contextlib.suppress(ChildProcessError):  # the host may reap its children itself
            os.waitpid(pid, 0)
