"""Runs a policy against a clock.

A step takes in the news and replans if it must (progress.py), dispatches what is due (dispatcher.py), weighs the
chance of success (outlook.py), and says what to do and what to wait for (report.py).
"""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from riskbound.answers.policy.policy import Policy
from riskbound.base.errors import ConfigError, HistoryError, InputError, brief
from riskbound.execution.agenda import Agenda
from riskbound.execution.dispatcher import Dispatcher
from riskbound.execution.endings import check_started, too_short
from riskbound.execution.history import History
from riskbound.execution.outcomes import OutcomeCheck
from riskbound.execution.outlook import outlook
from riskbound.execution.progress import Progress
from riskbound.execution.report import Step, report
from riskbound.execution.script import script_of
from riskbound.model.language.domains import Value
from riskbound.model.variables import by_name
from riskbound.problem.timing.schedules import Time


class Executive:
    """Runs a policy against a clock: you report what happens, and it says what to do and when.

    It dispatches every event as early as the likeliest way to succeed allows, and replans on each surprise. It never
    sleeps or acts by itself, so call `step` on any news, and by `Step.wake_at` at the latest. One executive serves one
    run.

    Args:
        policy: What to follow.
        clock: A function that gives the time in the model's unit. The default counts seconds. The plan's time 0 is its
            reading at the first step.
        tolerance: How late an event may be dispatched and still count as on time, in the model's unit. A real clock
            needs some.

    Raises:
        InputError: `policy` is not a `Policy`.
        ConfigError: The tolerance is negative or not finite.

    Examples:
        >>> bake = rb.Temporal("in", "out", 30, 40, contingent=True, activity="bake")
        >>> cool = rb.Temporal("out", "serve", 10, 15)
        >>> now = 0
        >>> executive = rb.Executive(rb.solve(rb.Model(temporal=[bake, cool])).policy, clock=lambda: now)
        >>> step = executive.step()
        >>> step.start, step.awaiting
        (('bake',), ('out',))
        >>> now = 34
        >>> executive.step(finished=["bake"]).wake_at
        44
        >>> now = 44
        >>> step = executive.step()
        >>> step.dispatch, step.status
        (('serve',), 'finished')
    """

    def __init__(
        self, policy: Policy, clock: Callable[[], float | Fraction] = time.monotonic, *, tolerance: float = 0
    ) -> None:
        if not 0 <= tolerance < math.inf:
            raise ConfigError(f"the tolerance must be a finite time of at least 0, not {tolerance}")
        self._script = script_of(policy)
        self._clock = clock
        self._origin: int | None = None  # the clock's reading at the first step, in ticks
        self._progress = Progress(self._script, self._script.ticks(tolerance))
        self._outcomes = OutcomeCheck(self._progress.history)

    @property
    def schedule(self) -> dict[str, Time]:
        """When each event so far happened, counted from the first step."""
        return {event: self._script.time(ticks) for event, ticks in self._progress.happened.items()}

    def step(
        self,
        observed: Mapping[Any, Value | None] | None = None,
        finished: Iterable[str] = (),
        facts: Mapping[str, bool] | None = None,
    ) -> Step:
        """Report what is new, and get what to do now.

        Args:
            observed: The values that variables have taken since the last step, by name, with None for an inactive one.
                A value may be reported before its turn.
            finished: The activities that have just ended, or their end events.
            facts: Whether each sensed fact is true. The run fails if the plan relies on the opposite and nothing is
                left to restore it. A fact that the plan does not rely on is ignored.

        Returns:
            What to do now and what to wait for. A plan that has gone wrong is not an error: its `status` is `"failed"`.
                News that the model calls impossible raises an alert.

        Raises:
            HistoryError: The clock went backwards or is not finite, a name or a value is unknown, something was
                reported before, or a task has ended that has not started. The executive is then unchanged.
            InputError: `finished` is one string, and not a list of them.
        """
        if isinstance(finished, str) and finished:
            raise InputError(f"finished takes a list of names, not one string; write finished=[{brief(finished)}]")
        progress = self._progress
        shown = self._clock()
        if not -math.inf < shown < math.inf:
            raise HistoryError(f"the clock reads {shown}")
        reading = self._script.ticks(shown)
        origin = reading if self._origin is None else self._origin
        now = reading - origin
        if now < progress.now:
            raise HistoryError("the clock went backwards")
        values = by_name(observed or {})
        finished = list(finished)
        ended = [progress.end_event(name) for name in finished]
        check_started(progress, ended, values, now)
        earlier_alerts = len(progress.alerts)
        dispatcher = advance(progress, now, values, finished, facts or {})
        self._origin = origin
        for surprise in (*too_short(progress, ended), *self._outcomes.impossible(values)):
            progress.alert(f"{surprise}, which the model calls impossible, so the figures may no longer hold")
        success = outlook(progress)
        progress.check_risk(success)
        return report(progress, dispatcher, success, tuple(progress.alerts)[earlier_alerts:])


def advance(
    progress: Progress,
    now: int,
    observed: Mapping[str, Value | None],
    finished: Iterable[str],
    facts: Mapping[str, bool],
) -> Dispatcher:
    """All that a step does, without what it says."""
    ended = [progress.end_event(name) for name in finished]
    progress.history.learn(observed)  # the last check, and the first change
    progress.now = now
    for event in ended:
        progress.happen(event, now)
    if facts:
        progress.check_facts(facts)
    progress.replan(news=bool(observed))
    progress.weigh_early_news()

    dispatcher = Dispatcher(progress)
    if not progress.failed:
        dispatcher.run()
    progress.check_prospects()
    return dispatcher


def knowledge_of(executive: Executive) -> tuple[History, Agenda]:
    """What an executive knows and plans, for a simulated world. It is no part of the public interface."""
    progress: Progress = vars(executive)["_progress"]
    return progress.history, progress.agenda
