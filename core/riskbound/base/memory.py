"""How much memory a solve may take and has taken, and how to tell that it ran out."""

import contextlib
import errno
import itertools
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from riskbound.base.processes import family

if TYPE_CHECKING:
    import psutil

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def address_space_cap() -> int | None:
    """The bytes that `ulimit -v` or `ulimit -d` allows this process, or None if there is no such cap."""
    try:
        import resource
    except ImportError:
        return None
    caps = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((cap for cap in caps if cap != resource.RLIM_INFINITY), default=None)


def memory_room() -> int:
    """About how many more bytes this process can reserve and use."""
    room = _machine_bytes()
    if (cap := address_space_cap()) is not None:
        import psutil

        room = min(room, cap - psutil.Process().memory_info().vms)
    return max(int(room), 0)


def _machine_bytes() -> int:
    """The machine's memory, or its container's share of it."""
    if not hasattr(os, "sysconf"):
        import psutil

        return int(psutil.virtual_memory().total)
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError), open(path) as file:
            total = min(total, int(file.read()))
    return total


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether the error, or one that led to it, says that memory ran out. Under a cap that has many disguises."""
    while error is not None:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            return True
        if address_space_cap() is not None and _is_disguise(error):
            return True
        error = error.__cause__ or error.__context__
    return False


def _is_disguise(error: BaseException) -> bool:
    """A library that is there but cannot be mapped, a thread that cannot start, or native code that gives up."""
    if isinstance(error, ImportError):
        return error.path is not None and not error.path.endswith(".py")
    words = ("can't start new thread", "failed to map segment", "cannot allocate")
    native = isinstance(error, SystemError) or type(error).__name__ == "PanicException"
    return native or any(word in str(error).lower() for word in words)


class Meter:
    """Measures what workers have added to the memory in use.

    A forked process shows all of its parent's memory as its own, though it shares it. So each is counted from what
    its parent held when it was first seen. A parent only waits while its workers run.
    """

    def __init__(self) -> None:
        self._inherited: dict[int, int] = {}

    def used_bytes(self, pids: Iterable[int]) -> int:
        """The total for these processes and their descendants."""
        import psutil

        total = 0
        for process in itertools.chain.from_iterable(map(family, pids)):
            try:
                if process.pid not in self._inherited:
                    self._inherited[process.pid] = _inherited_bytes(process)
                total += max(0, _own_bytes(process) - self._inherited[process.pid])
            except psutil.Error:
                continue  # it has just ended
        return total


def _inherited_bytes(process: "psutil.Process") -> int:
    parent = process.parent()
    if parent is None or parent.cmdline() != process.cmdline():
        return 0  # it is no fork, but a program of its own
    return _own_bytes(parent)


def _own_bytes(process: "psutil.Process") -> int:
    """Resident memory, less that of mapped files where the system tells them apart."""
    memory = process.memory_info()
    return int(memory.rss - getattr(memory, "shared", 0))
