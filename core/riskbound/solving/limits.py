"""Keeps a solve within its time and memory, and stops it once its bounds are close enough."""

import math
import time
from collections.abc import Callable
from typing import Any

from riskbound.base.errors import ConfigError
from riskbound.base.memory import address_space_cap
from riskbound.framework.launching import CAN_FORK, LimitReached
from riskbound.framework.session import Limits, Session
from riskbound.solving.stopping import stopped


def run_limited(
    task: Callable[[], Any],
    session: Session,
    seconds: float | None,
    mebibytes: float | None,
    gap: float | None = None,
    *,
    apart: bool = False,
) -> Any:
    """What the task returns, or a Result with the status "limit".

    The task runs in a worker if there are limits, or if asked to run `apart`. So it does under a cap on memory,
    since a native library that meets one may end its whole process.
    """
    limits = [limit for limit in (seconds, mebibytes) if limit is not None]
    if not all(0 < limit <= math.inf for limit in limits):
        raise ConfigError("a time or memory limit must be a positive number")
    if gap is not None and not 0 <= gap <= 1:
        raise ConfigError("a gap must be a share from 0 to 1, such as 0.05")
    has_limits = bool(limits) or gap is not None
    if has_limits and not CAN_FORK:
        raise ConfigError("time and memory limits need a system that can fork, such as Linux, macOS or WSL")
    deadline = None if seconds is None else time.monotonic() + seconds
    session.limits = Limits(deadline, None if mebibytes is None else mebibytes * 2**20, gap)
    try:
        wants_worker = has_limits or apart or address_space_cap()
        if wants_worker and CAN_FORK:
            return session.in_workers({"the solver": task})
        return task()
    except LimitReached as reached:
        limit = reached.args[0]
    except MemoryError:
        limit = "memory"
    return stopped(limit, session)
