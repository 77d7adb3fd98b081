"""Whether the reported end of a task fits its start. A task is an activity or an uncertain duration."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from riskbound.base.errors import HistoryError
from riskbound.execution.progress import Progress
from riskbound.execution.script import Script
from riskbound.logic.truth import Masks, decide
from riskbound.model.language.domains import Value


def check_started(progress: Progress, ended: Sequence[str], observed: Mapping[str, Value | None], now: int) -> None:
    """Raise HistoryError if one of these events ends a task that has not started. It changes nothing."""
    script = progress.script
    news = _News(progress, ended, observed, now)
    for event in ended:
        tasks = script.tasks.get(event, [])
        if all(script.links[number].start in progress.happened for number in tasks):
            continue
        possible = _possible(script, tasks, news.masks)
        if not possible and event in progress.agenda.predecessors and event not in progress.agenda.uncertain:
            continue  # here it is an event like any other
        if not any(map(news.has_started, possible or tasks)):
            entry = script.temporal[(possible or tasks)[0]]
            name = entry.activity.name if entry.activity else f"the duration that ends at {event}"
            raise HistoryError(f"{name} has not started: {entry.start} is yet to happen")


def too_short(progress: Progress, ended: Sequence[str]) -> Iterator[str]:
    """In words, the uncertain durations that have just ended sooner than they can."""
    script, happened = progress.script, progress.happened
    for event in ended:
        tasks = script.tasks.get(event, [])
        lengths = {number: happened[event] - happened.get(script.links[number].start, progress.now) for number in tasks}
        short = {number for number in tasks if lengths[number] + progress.tolerance < _least(script, number)}
        possible = _possible(script, tasks, progress.history.masks()) if short else []
        if possible and short.issuperset(possible):
            length = lengths[possible[0]] / script.scale
            yield f"{event} came only {length:.15g} after {script.links[possible[0]].start}"


class _News:
    """What one step reports, before it is taken in."""

    def __init__(
        self, progress: Progress, ended: Sequence[str], observed: Mapping[str, Value | None], now: int
    ) -> None:
        self._progress = progress
        self._script = progress.script
        self._ended = ended
        self._observed = observed
        self._now = now

    @cached_property
    def masks(self) -> Masks:
        return self._progress.history.masks(self._observed)

    def has_started(self, task: int) -> bool:
        """Whether its start has happened or is reported too, or may be due now while the task can take no time."""
        start = self._script.links[task].start
        if start in self._progress.happened or start in self._ended:
            return True
        entry = self._script.temporal[task]
        least = _least(self._script, task) if entry.contingent else self._script.links[task].low or 0
        return least <= self._progress.tolerance and self._may_be_due(start)

    def _may_be_due(self, event: str) -> bool:
        """Whether the links that are sure to hold let the executive dispatch the event in this step."""
        script, progress = self._script, self._progress
        times = progress.happened | dict.fromkeys(self._ended, self._now)
        certain = [number for number, link in enumerate(script.links) if decide(link.guard, self.masks)]
        awaited = {script.links[number].end for number in certain if script.links[number].contingent}
        waits = [arc for arc in script.hard_arcs(certain) if arc[2] <= 0]
        needed = [event]  # it grows by the events that must be dispatched first
        for each in needed:
            if each in awaited:
                return False
            for later, earlier, weight in waits:
                if later != each:
                    continue
                if times.get(earlier, self._now) - weight > self._now + progress.tolerance:
                    return False
                if earlier not in times and earlier not in needed:
                    needed.append(earlier)
        return True


def _possible(script: Script, tasks: Sequence[int], masks: Masks) -> list[int]:
    return [number for number in tasks if decide(script.links[number].guard, masks) is not False]


def _least(script: Script, task: int) -> int:
    """The shortest that the world can make it, in ticks. A single sample is only what is planned, and no limit."""
    entry = script.temporal[task]
    if not entry.distribution:
        return (script.links[task].low or 0) if entry.contingent else 0
    shortest = 0 if len(entry.distribution.samples) == 1 else entry.distribution.least
    return script.ticks(max(entry.support[0], shortest))
