"""How much memory a solve may take and has taken, and how to tell that it ran out."""

import contextlib
import errno
import math
import os
import signal
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

from riskbound.base.processes import family

if TYPE_CHECKING:
    import psutil

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_CONTAINER_USAGES = ("/sys/fs/cgroup/memory.stat", "/sys/fs/cgroup/memory/memory.stat")
_RESERVE = 0.15  # the share of the machine's memory that a solve leaves alone
_TOO_LITTLE_TO_BLAME = 2**28
_SECONDS_UNWATCHED = 0.3  # so that an easy solve does not pay for importing psutil
_SECONDS_BETWEEN_LOOKS = 0.02
_SECONDS_TO_DIE = 0.05


def address_space_cap() -> int | None:
    """The bytes that `ulimit -v` or `ulimit -d` allows this process, or None if there is no such cap."""
    try:
        import resource
    except ImportError:
        return None
    caps = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((cap for cap in caps if cap != resource.RLIM_INFINITY), default=None)


def memory_room() -> int:
    """Return about how many bytes can be reserved: the machine's or container's memory, or what `ulimit` leaves."""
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


def spare_bytes() -> int:
    """How much more memory the machine, or its container, can give before it has to swap or kill."""
    import psutil

    spare = int(psutil.virtual_memory().available)
    for limit, usage in zip(_CONTAINER_LIMITS, _CONTAINER_USAGES, strict=True):
        with contextlib.suppress(OSError, ValueError), open(limit) as most, open(usage) as counts:
            used = [int(line.split()[1]) for line in counts if line.startswith(("anon ", "total_rss "))]
            spare = min(spare, int(most.read()) - sum(used))
    return spare


def is_memory_short() -> bool:
    """Whether so little is left that even work with no limit of its own should stop."""
    return spare_bytes() < _RESERVE * _machine_bytes()


def exhausts_memory() -> bool:
    """Whether memory is short, and this process holds much of it."""
    import psutil

    return is_memory_short() and _own_bytes(psutil.Process()) > _RESERVE * _machine_bytes()


class MemoryWatch:
    """Keeps workers within `most_bytes` together, and always within what the machine can spare.

    It kills the one that takes the most, which whoever waits for it takes as running out of memory. The others go on.
    A forked process shows all of its parent's memory as its own, though it shares it. So each is counted from what
    its parent held when it was first seen.
    """

    def __init__(self, most_bytes: float | None) -> None:
        self._most_bytes = most_bytes or math.inf
        self._inherited: dict[int, int | None] = {}
        self._next_look = time.monotonic() + (0 if most_bytes else _SECONDS_UNWATCHED)

    def enforce(self, pids: Iterable[int]) -> None:
        """Look at these processes and their descendants, unless the last look was just now."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        is_short = is_memory_short()
        if not is_short and self._most_bytes == math.inf:
            return
        used = self._used_bytes(pids)
        total = sum(used.values())
        if used and (total > self._most_bytes or (is_short and total > _TOO_LITTLE_TO_BLAME)):
            for process in family(max(used, key=used.__getitem__)):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process.pid, signal.SIGKILL)
            self._next_look += _SECONDS_TO_DIE

    def _used_bytes(self, pids: Iterable[int]) -> dict[int, int]:
        """By worker. A program that a worker has started counts as part of it."""
        import psutil

        used: dict[int, int] = {}
        owners: dict[int, int] = {}
        for pid in pids:
            for process in family(pid):
                with contextlib.suppress(psutil.Error):  # it has just ended
                    if process.pid not in self._inherited:
                        self._inherited[process.pid] = _inherited_bytes(process)
                    inherited = self._inherited[process.pid]
                    is_worker = process.pid == pid or inherited is not None
                    owner = owners[process.pid] = process.pid if is_worker else owners.get(process.ppid(), pid)
                    used[owner] = used.get(owner, 0) + max(0, _own_bytes(process) - (inherited or 0))
        return used


def _inherited_bytes(process: "psutil.Process") -> int | None:
    parent = process.parent()
    if parent is None or parent.cmdline() != process.cmdline():
        return None  # it is no fork, but a program of its own
    return _own_bytes(parent)


def _own_bytes(process: "psutil.Process") -> int:
    """Resident memory, less that of mapped files where the system tells them apart."""
    memory = process.memory_info()
    return int(memory.rss - getattr(memory, "shared", 0))
