"""Takes a file to a model, and a model to a result, through the plugins."""

import math
import os
import time
from collections.abc import Iterable
from dataclasses import replace

from riskbound.errors import ConfigError, InputError, listing
from riskbound.files.disk import FilePath, read_bytes
from riskbound.model.model import Model, lowered
from riskbound.policy.storage import is_policy_file
from riskbound.result import Result
from riskbound.runtime.config import ConfigSource
from riskbound.runtime.context import Context, Observer
from riskbound.runtime.hooks import EngineRequest, ReadRequest
from riskbound.runtime.registry import Entry


def load(path: FilePath) -> Model:
    """Read a problem file in any installed format."""
    context = Context()
    model = read_file(path, context)
    if context._warnings:
        import warnings

        for message in context._warnings:
            warnings.warn(message, stacklevel=2)
    return model


def solve(
    model: Model | FilePath,
    *,
    config: ConfigSource = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    observers: Iterable[Observer] = (),
) -> Result:
    """Solve a model, or the problem file at a path.

    `config` is a mapping such as {"compilation": "mdd"}, the path of a TOML file, or "thesis". The limits
    are in seconds and MiB. Each observer is called with every Event.
    """
    started = time.monotonic()
    context = Context(config, observers)
    try:
        if time_limit is None and memory_limit is None:
            result = _run_engine(model, context)
        else:
            result = _run_limited(model, context, started, time_limit, memory_limit)
    except MemoryError:
        result = _stopped("memory", context)
    return replace(result, plugins=context._chosen, warnings=tuple(context._warnings))


def read_file(path: FilePath, context: Context) -> Model:
    request = ReadRequest(os.fspath(path), read_bytes(path), context)
    try:
        model: Model = context._registry.call(_format_of(request), "riskbound_read", request)
    except InputError as error:
        error.file = error.file or request.path
        raise
    return model


def _format_of(request: ReadRequest) -> Entry:
    """A format that claims both the extension and the content; else the content; else the extension."""
    if is_policy_file(request.data):
        raise InputError("this is a saved policy, not a problem; use `riskbound query` or Policy.load")
    registry = request.context._registry
    formats = [entry for entry in registry.supporting("format", ()) if not entry.unavailable]
    by_name = [entry for entry in formats if request.path.lower().endswith(entry.info.extensions)]
    for entry in (*by_name, *(entry for entry in formats if entry not in by_name)):
        if registry.call(entry, "riskbound_recognise", request):
            return entry
    if not by_name:
        known = listing(sorted({extension for entry in formats for extension in entry.info.extensions}), 30)
        raise InputError(f"neither the name nor the content matches a known format ({known})")
    return by_name[-1]


def _run_engine(source: Model | FilePath, context: Context) -> Result:
    model = source if isinstance(source, Model) else read_file(source, context)
    for message in lowered(model).warnings:
        context.warn(message)
    problem = lowered(model).problem
    engine = context._registry.choose("engine", context.choice("engine"), problem.features)
    context._chosen["engine"] = engine.name
    result: Result = context._registry.call(engine, "riskbound_engine", EngineRequest(model, problem, context))
    return replace(result, order=tuple(problem.sizes), risk_bound=problem.risk_bound)


def _run_limited(
    source: Model | FilePath, context: Context, started: float, seconds: float | None, mebibytes: float | None
) -> Result:
    from riskbound.runtime.workers import CAN_FORK, LimitReached

    if not all(limit is None or 0 < limit <= math.inf for limit in (seconds, mebibytes)):
        raise ConfigError("a time or memory limit must be a positive number")
    if not CAN_FORK:
        raise ConfigError("time and memory limits need a system that can fork, such as Linux, macOS or WSL")
    deadline = None if seconds is None else started + seconds
    memory_bytes = None if mebibytes is None else mebibytes * 2**20
    try:
        return context._in_workers({"the solver": lambda: _run_engine(source, context)}, deadline, memory_bytes)
    except LimitReached as reached:
        return _stopped(reached.args[0], context)


def _stopped(limit: str, context: Context) -> Result:
    return Result(status="limit", limit=limit, bounds=context._bounds)
