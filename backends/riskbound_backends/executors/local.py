"""One task after another on this machine, which keeps timings apart."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from riskbound.plugin import Context, PluginInfo

INFO = PluginInfo(summary="this machine, one task at a time", priority=10)


def run_all(function: Callable[[Any], Any], tasks: Sequence[Any], context: Context) -> Iterator[tuple[int, Any]]:
    """Yields each task's number and result in order. A task runs only when its result is asked for."""
    return enumerate(map(function, tasks))
