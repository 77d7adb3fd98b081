"""What the executive tells its caller at the end of a step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, cast

from riskbound.answers.policy.moments import OUTSET
from riskbound.execution.dispatcher import Dispatcher
from riskbound.execution.outlook import risk_checks
from riskbound.execution.progress import Progress
from riskbound.model.language.domains import Value
from riskbound.problem.timing.schedules import Time

Status = Literal["running", "finished", "failed"]


@dataclass(frozen=True, kw_only=True)
class Step:
    """What an `Executive` says to do now. Times are in the model's unit, and count from its first step.

    Attributes:
        time: The time of this step.
        status: `"running"`, `"finished"` once no event or variable is left, or `"failed"`.
        dispatch: The events that you are to make happen now.
        start: The activities to begin now.
        choose: The decisions that are made now, by name.
        windows: The earliest and the latest time of each event that comes next. None stands for no latest time.
        awaiting: What to report as soon as you know it: variables in `observed`, and the ends of uncertain durations in
            `finished`.
        wake_at: When to step again if there is no news before. None if the run is over, or only news can move it on.
        success_probability: The probability of success from here on.
        alerts: What has newly gone wrong, such as a lost risk bound, and so why a run has failed.
    """

    time: Time
    status: Status
    dispatch: tuple[str, ...]
    start: tuple[str, ...]
    choose: Mapping[str, Value]
    windows: Mapping[str, tuple[Time, Time | None]]
    awaiting: tuple[str, ...]
    wake_at: Time | None
    success_probability: float
    alerts: tuple[str, ...]


def report(progress: Progress, dispatcher: Dispatcher, success: float, alerts: tuple[str, ...]) -> Step:
    """The step that has just been worked out. The activities that it names are not announced again."""
    pending = pending_in(progress)
    wake_ups = due_times(progress, pending, dispatcher.held)
    if not progress.failed:
        wake_ups += [*_overrun_checks(progress), *risk_checks(progress)]
    return Step(
        time=progress.script.time(progress.now),
        status=status_of(progress, pending),
        dispatch=tuple(dispatcher.dispatched),
        start=_announce_activities(progress),
        choose=dispatcher.chosen,
        windows=_coming_windows(progress, pending.earliest),
        awaiting=awaited_in(progress, pending),
        wake_at=progress.script.time(min(wake_ups)) if wake_ups else None,
        success_probability=success,
        alerts=alerts,
    )


class Pending(NamedTuple):
    """The earliest times of our own next events, and the ends of the uncertain durations that are yet to come."""

    earliest: Mapping[str, int]
    open_ends: list[str]


def pending_in(progress: Progress) -> Pending:
    """What is left of the agenda."""
    earliest = {} if progress.failed else progress.agenda.windows.earliest()
    return Pending(earliest, [end for end in progress.agenda.uncertain if end not in progress.happened])


def status_of(progress: Progress, pending: Pending) -> Status:
    """It is running while any event or variable is left."""
    if progress.failed:
        return "failed"
    if any(pending) or progress.history.state.next is not None:
        return "running"
    return "finished"


def _announce_activities(progress: Progress) -> tuple[str, ...]:
    """An activity whose guard is settled at its start event begins with the report that settles it."""
    if not progress.unannounced:
        return ()
    script = progress.script
    settled = {*progress.history.known(), *script.hidden}  # a hidden variable is not waited for
    started = []
    unsettled = []
    for number in progress.unannounced:
        activity = script.temporal[number].activity
        if not script.reads[number] <= settled:
            unsettled.append(number)
        elif activity and number in progress.agenda.numbers:
            started.append(activity.name)
    progress.unannounced = unsettled
    return tuple(started)


def _coming_windows(progress: Progress, earliest: Mapping[str, int]) -> dict[str, tuple[Time, Time | None]]:
    """The windows of the events whose predecessors have all happened, or are due at the same time."""
    script = progress.script
    happened = progress.happened
    predecessors = progress.agenda.predecessors
    windows = {}
    for event, ticks in earliest.items():
        for earlier in predecessors[event]:
            if earlier not in happened and earliest.get(earlier) != ticks:
                break
        else:
            latest = progress.agenda.windows.latest(event)
            opens = script.time(max(ticks, progress.now))
            closes = None if latest == math.inf else script.time(int(latest))
            windows[event] = opens, closes
    return windows


def awaited_in(progress: Progress, pending: Pending) -> tuple[str, ...]:
    """The ends of the uncertain durations under way, and the next variable once its moment has come."""
    awaited = [end for end in pending.open_ends if progress.agenda.uncertain[end].start in progress.happened]
    name = progress.history.state.next
    if name in progress.script.moments:
        moment = progress.script.moments[name]
        if moment == OUTSET or moment in progress.happened or not any(pending):
            awaited.append(name)
    return tuple(awaited)


def due_times(progress: Progress, pending: Pending, held: set[str]) -> list[int]:
    """When an event falls due, or a held one can wait no longer."""
    earliest = pending.earliest
    wake_ups = [ticks for event, ticks in earliest.items() if event not in held]
    for event in sorted(held & earliest.keys()):
        latest = progress.agenda.windows.latest(event)
        if latest < math.inf:
            wake_ups.append(max(cast(int, latest), progress.now))
    return wake_ups


def _overrun_checks(progress: Progress) -> list[int]:
    """When to look whether the uncertain durations under way have ended in time."""
    checks = []
    for end, deadline in progress.agenda.running(progress.happened).items():
        if progress.script.clocked:
            deadline = min(deadline, progress.agenda.windows.latest(end))
        if deadline + progress.tolerance < progress.now:  # it has overrun the plan, so only hard constraints are left
            deadline = progress.hard_windows().high.get(end, math.inf)
        if deadline < math.inf:
            checks.append(max(int(deadline) + progress.tolerance, progress.now + 1))
    return checks
