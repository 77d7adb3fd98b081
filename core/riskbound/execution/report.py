"""What the executive tells its caller at the end of a step."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from riskbound.answers.policy.moments import OUTSET
from riskbound.execution.dispatcher import Dispatcher
from riskbound.execution.progress import Progress
from riskbound.model.language.domains import Value
from riskbound.problem.timing.schedules import Time

Status = Literal["running", "finished", "failed"]


@dataclass(frozen=True, kw_only=True)
class Step:
    """What to do now. Times count from the executive's first step.

    `dispatch` are the events that happen now, `start` the activities that begin with them, and `choose` the
    decisions made. `windows` bounds the events that come next, with None for no latest time. `awaiting` names the
    variables and uncertain ends to report. Step again on any news, and at `wake_at` at the latest.
    `alerts` says what has newly gone wrong, and so why a `status` is "failed".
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


def report(progress: Progress, dispatcher: Dispatcher, alerts: tuple[str, ...]) -> Step:
    """The step that has just been worked out. The activities that it names are not announced again."""
    earliest = {} if progress.failed else progress.agenda.windows.earliest()
    open_ends = [end for end in progress.agenda.uncertain if end not in progress.happened]
    events_remain = bool(earliest or open_ends)
    is_promise_lost = progress.failed or progress.overran
    return Step(
        time=progress.script.time(progress.now),
        status=_status(progress, events_remain),
        dispatch=tuple(dispatcher.dispatched),
        start=_announce_activities(progress),
        choose=dispatcher.chosen,
        windows=_coming_windows(progress, earliest),
        awaiting=_awaited(progress, open_ends, events_remain),
        wake_at=_wake_at(progress, earliest, dispatcher.held),
        success_probability=0.0 if is_promise_lost else progress.history.success(),
        alerts=alerts,
    )


def _status(progress: Progress, events_remain: bool) -> Status:
    if progress.failed:
        return "failed"
    if events_remain or progress.history.state.next is not None:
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


def _awaited(progress: Progress, open_ends: list[str], events_remain: bool) -> tuple[str, ...]:
    """The ends of the uncertain durations under way, and the next variable once its moment has come."""
    awaited = [end for end in open_ends if progress.agenda.uncertain[end].start in progress.happened]
    name = progress.history.state.next
    if name in progress.script.moments:
        moment = progress.script.moments[name]
        if moment == OUTSET or moment in progress.happened or not events_remain:
            awaited.append(name)
    return tuple(awaited)


def _wake_at(progress: Progress, earliest: Mapping[str, int], held: set[str]) -> Time | None:
    """When an event falls due, a held one can wait no longer, or a duration may have overrun."""
    wake_ups = [ticks for event, ticks in earliest.items() if event not in held]
    for event in held & earliest.keys():
        latest = progress.agenda.windows.latest(event)
        if latest < math.inf:
            wake_ups.append(max(int(latest), progress.now))
    if not progress.failed:
        wake_ups += _overrun_checks(progress)
    return progress.script.time(min(wake_ups)) if wake_ups else None


def _overrun_checks(progress: Progress) -> list[int]:
    """When to look whether the uncertain durations under way have ended in time."""
    checks = []
    for end, deadline in progress.agenda.running(progress.happened).items():
        if deadline + progress.tolerance < progress.now:  # it has overrun the plan, so only hard constraints are left
            deadline = progress.hard_windows().high.get(end, math.inf)
        if deadline < math.inf:
            checks.append(max(deadline + progress.tolerance, progress.now + 1))
    return checks
