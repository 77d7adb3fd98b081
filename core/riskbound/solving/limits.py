"""Keeps a solve within its time and memory."""

import math
import time
from collections.abc import Callable
from typing import Any

from riskbound.answers.result import Result
from riskbound.base.errors import ConfigError
from riskbound.base.memory import address_space_cap
from riskbound.framework.launching import CAN_FORK, LimitReached
from riskbound.framework.session import Session


def run_limited(
    task: Callable[[], Any], session: Session, seconds: float | None, mebibytes: float | None, *, apart: bool = False
) -> Any:
    """What the task returns, or a Result with the status "limit".

    The task runs in a worker if there are limits, or if asked to run `apart`. So it does under a cap on memory,
    since a native library that meets one may end its whole process.
    """
    limits = [limit for limit in (seconds, mebibytes) if limit is not None]
    if not all(0 < limit <= math.inf for limit in limits):
        raise ConfigError("a time or memory limit must be a positive number")
    if limits and not CAN_FORK:
        raise ConfigError("time and memory limits need a system that can fork, such as Linux, macOS or WSL")
    deadline = None if seconds is None else time.monotonic() + seconds
    memory_bytes = None if mebibytes is None else mebibytes * 2**20
    try:
        wants_worker = limits or apart or address_space_cap()
        if wants_worker and CAN_FORK:
            return session.in_workers({"the solver": task}, deadline, memory_bytes)
        return task()
    except LimitReached as reached:
        return _stopped(reached.args[0], session)
    except MemoryError:
        return _stopped("memory", session)


def _stopped(limit: str, session: Session) -> Result:
    return Result(status="limit", limit=limit, bounds=session.ledger.bounds, **session.ledger.incumbent)
