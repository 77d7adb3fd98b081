"""What a plugin may ask of the solve that it is part of."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

from riskbound.errors import ConfigError
from riskbound.problem import Problem
from riskbound.runtime.config import ConfigSource, check_config, read_config
from riskbound.runtime.hooks import Event, StageRequest, hookimpl
from riskbound.runtime.launching import CannotSendError
from riskbound.runtime.registry import AUTO, Registry

T = TypeVar("T")
Observer = Callable[[Event], None]
_PROGRESS_SECONDS = 0.1
_HEAD_START_SECONDS = 0.05


class Context:
    """The config, the plugins and the observers of one solve."""

    def __init__(self, config: ConfigSource = None, observers: Iterable[Observer] = ()) -> None:
        self._registry = Registry()
        self._config = check_config(read_config(config), self._registry)
        self._chosen: dict[str, str] = {}
        self._notes: dict[str, Any] = {}
        self._warnings: dict[str, None] = {}
        self._bounds: tuple[float, float] | None = None
        self._incumbent: Mapping[str, Any] = {}
        self._deliver: Callable[[Event], None] = self._registry.notify
        self._last_progress = ("", 0.0)
        for number, observer in enumerate(observers):
            self._registry.add_observer(_Callback(observer), str(number))
        for entry in self._registry.entries("observer"):
            if not entry.unavailable:
                self._registry.add_observer(entry.plugin, entry.name)

    def __getstate__(self) -> dict[str, Any]:
        """A worker finds the plugins again, and its events go back to the observers."""
        return {name: item for name, item in vars(self).items() if name not in ("_registry", "_deliver")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _registry=Registry())

    def choice(self, kind: str) -> str:
        """The name that the config gives for a stage, the engine or a backend: "auto" if it gives none."""
        return str(self._config.get(kind, AUTO))

    def candidates(self, kind: str, needs: Collection[str]) -> list[str]:
        """The available plugins of a kind that have the features, the preferred first."""
        return [entry.name for entry in self._registry.supporting(kind, needs) if not entry.unavailable]

    def setting(self, kind: str, plugin: str, name: str) -> Any:
        return self._config.get(f"{plugin}.{name}", self._registry.named(kind, plugin).info.settings[name].default)

    def run(self, stage: str, problem: Problem, plugin: str | None = None) -> Any:
        """Pass the problem through a stage: the named plugin, else the configured one."""
        entry = self._registry.choose(stage, plugin or self.choice(stage), problem.features)
        if (plugin or self.choice(stage)) == AUTO:
            self._mention_passed_over(stage, problem.features, entry.name)
        self._chosen[stage] = entry.name
        self.progress(f"{stage} ({entry.name})")
        output = self._registry.call(entry, f"riskbound_{stage}", StageRequest(problem, self))
        if output is None:
            raise ConfigError(f"{stage}={entry.name} returned nothing from the hook riskbound_{stage}")
        return output

    def backend(self, kind: str, needs: Collection[str] = ()) -> Any:
        """The configured backend. When `auto` has to pass over its first choice, a warning says so."""
        entry = self._registry.choose(kind, self.choice(kind), needs)
        if self.choice(kind) == AUTO:
            self._mention_passed_over(kind, needs, entry.name)
        self._chosen[kind] = entry.name
        return entry.plugin

    def race(self, tasks: Mapping[str, Callable[[], T]]) -> T:
        """The result of whichever task ends first, each in its own process; of the first task if none can fork."""
        if len(tasks) == 1 or not hasattr(os, "fork"):
            return next(iter(tasks.values()))()
        first, *others = tasks
        try:
            return self._in_workers(
                {first: tasks[first]} | {name: partial(_after_head_start, tasks[name]) for name in others}
            )
        except CannotSendError:
            return tasks[first]()

    def progress(self, activity: str, done: int | None = None, total: int | None = None) -> None:
        now = time.monotonic()
        if activity != self._last_progress[0] or now >= self._last_progress[1] + _PROGRESS_SECONDS:
            self._last_progress = activity, now
            self._deliver(Event("progress", activity, {"done": done, "total": total}))

    def warn(self, message: str) -> None:
        self._emit(Event("warning", message))

    def bounds(self, low: float, high: float) -> None:
        """State proven bounds on the greatest success probability, for the result if a limit is reached."""
        self._emit(Event("bounds", data={"low": low, "high": high}))

    def note(self, **facts: Any) -> None:
        """Add to the result: a field of Result by its name, anything else under `details`."""
        self._notes.update(facts)

    def offer(self, **fields: Any) -> None:
        """Give the best answer so far, as fields of a Result, for the result if a limit is reached."""
        self._emit(Event("incumbent", data=fields))

    def _mention_passed_over(self, kind: str, needs: Collection[str], chosen: str) -> None:
        preferred = self._registry.supporting(kind, needs)[0]
        if preferred.name != chosen:
            self.warn(f"{kind}={preferred.name} is unavailable ({preferred.unavailable}); {chosen} runs instead")

    def _emit(self, event: Event) -> None:
        if event.kind == "warning":
            if event.message in self._warnings:
                return
            self._warnings[event.message] = None
        elif event.kind == "bounds":
            low, high = self._bounds or (0.0, 1.0)
            self._bounds = max(low, event.data["low"]), min(high, event.data["high"])
        elif event.kind == "incumbent":
            self._incumbent = event.data
        self._deliver(event)

    def _in_workers(
        self, tasks: Mapping[str, Callable[[], T]], deadline: float | None = None, memory_bytes: float | None = None
    ) -> T:
        from riskbound.runtime.workers import first_to_finish

        def work(task: Callable[[], T], send: Callable[[Event], None]) -> tuple[T, dict[str, str], dict[str, Any]]:
            self._deliver = send
            return task(), self._chosen, self._notes

        forked = {name: partial(work, task) for name, task in tasks.items()}
        _, (result, self._chosen, self._notes) = first_to_finish(forked, self._emit, deadline, memory_bytes)
        return result


def _after_head_start(task: Callable[[], T]) -> T:
    """Racers may break ties differently. This way an easy problem has the same winner on every run."""
    time.sleep(_HEAD_START_SECONDS)
    return task()


class _Callback:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer

    @hookimpl
    def riskbound_observe(self, event: Event) -> None:
        self._observer(event)
