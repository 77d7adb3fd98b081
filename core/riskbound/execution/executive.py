"""Runs a policy against a clock."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from riskbound.answers.policy.moments import OUTSET
from riskbound.answers.policy.policy import Policy
from riskbound.answers.policy.state import point_of
from riskbound.base.errors import HistoryError, brief, suggestion
from riskbound.execution.agenda import Agenda
from riskbound.execution.early_news import best_option
from riskbound.execution.history import History
from riskbound.execution.script import script_of
from riskbound.logic.truth import holds
from riskbound.model.language.domains import Value
from riskbound.problem.timing.schedules import Time
from riskbound.problem.timing.windows import SimpleWindows


@dataclass(frozen=True, kw_only=True)
class Step:
    """What to do now. Times count from the executive's first step.

    `dispatch` are the events that happen now, `start` the activities that begin with them, and `choose` the
    decisions made. `windows` bounds the events that come next, with None for no latest time. `awaiting` names the
    variables and uncertain ends to report. Step again on any news, and at `wake_at` at the latest.
    """

    time: Time
    status: Literal["running", "finished", "failed"]
    dispatch: tuple[str, ...]
    start: tuple[str, ...]
    choose: Mapping[str, Value]
    windows: Mapping[str, tuple[Time, Time | None]]
    awaiting: tuple[str, ...]
    wake_at: Time | None
    success_probability: float
    alerts: tuple[str, ...]


class Executive:
    """Dispatches every event as early as the likeliest way to succeed allows, and replans on each surprise.

    `clock` gives the time in the model's unit. An event dispatched up to `tolerance` late counts as on time.
    """

    def __init__(
        self, policy: Policy, clock: Callable[[], float | Fraction] = time.monotonic, *, tolerance: float = 0
    ) -> None:
        self._script, self._clock = script_of(policy), clock
        self._tolerance, self._now = self._script.ticks(tolerance), 0
        self._origin: int | None = None
        self._history = History(self._script)
        self._happened: dict[str, int] = {}
        self._agenda = Agenda(self._history, self._happened, 0)
        self._alerted: dict[str, None] = {}
        self._failed = False
        self._overran = False
        self._weighed = (0, 0)
        self._unstarted: list[int] = []
        self._dispatched: list[str] = []
        self._chosen: dict[str, Value] = {}

    @property
    def schedule(self) -> dict[str, Time]:
        """When each event so far happened."""
        return {event: self._script.time(ticks) for event, ticks in self._happened.items()}

    def step(
        self,
        observed: Mapping[str, Value | None] | None = None,
        finished: Iterable[str] = (),
        facts: Mapping[str, bool] | None = None,
    ) -> Step:
        """Report what is new: variables' values, finished activities or their end events, and facts as sensed."""
        reading = self._script.ticks(self._clock())
        now = reading - (reading if self._origin is None else self._origin)
        if now < self._now:
            raise HistoryError("the clock went backwards")
        ended = [self._end_event(name) for name in finished]
        self._history.learn(observed or {})
        self._origin, self._now, alerts = reading - now, now, len(self._alerted)
        self._dispatched, self._chosen = [], {}
        for event in ended:
            self._happen(event, now)
        self._check_facts(facts or {})
        self._replan(bool(observed))
        self._weigh_early_news()
        held = set() if self._failed else self._dispatch()
        self._assess()
        return self._report(held, tuple(self._alerted)[alerts:])

    def _end_event(self, name: str) -> str:
        running = {}
        for number in () if name in self._agenda.predecessors else self._agenda.numbers:
            entry = self._script.temporal[number] if number < len(self._script.temporal) else None
            if entry and entry.activity and entry.start in self._happened and entry.end not in self._happened:
                running[entry.activity.name] = entry.end
        event = running.get(name, name)
        if event in self._happened or event not in self._agenda.predecessors:
            pending = [*running, *(end for end in self._agenda.uncertain if end not in self._happened)]
            raise HistoryError(f"{brief(name)} is no running activity or pending event{suggestion(name, pending)}")
        return event

    def _happen(self, event: str, ticks: int) -> None:
        self._happened[event] = ticks
        self._unstarted += self._script.activities.get(event, ())
        self._agenda.windows.fix(event, ticks)

    def _replan(self, news: bool) -> None:
        agenda = self._agenda
        surprised = news and not agenda.expects(self._history.known())
        if surprised or (agenda.windows.broken and not agenda.uncertain):
            self._renew_agenda()
        self._check_timing()

    def _renew_agenda(self) -> None:
        self._agenda = Agenda(self._history, self._happened, max(0, self._now - self._tolerance))

    def _check_timing(self) -> None:
        """Say so when the plan's timing is lost, and fail when no timing is left at all."""
        agenda, now = self._agenda, self._now - self._tolerance
        overdue = [end for end, latest in agenda.running(self._happened).items() if latest < now]
        for end in overdue:
            self._overran = True
            self._alerted[f"{end} is overdue: its duration has passed the greatest that the plan allows"] = None
        if not (overdue or agenda.behind or agenda.windows.broken or agenda.missed_a_window(now)):
            return
        if self._hard_windows().broken:
            self._fail("a temporal constraint can no longer be met")
        else:
            self._alerted["the timing has left the plan, so the success probability no longer holds"] = None

    def _hard_windows(self) -> SimpleWindows:
        """The windows that the constraints which are sure to hold leave from now on."""
        arcs = self._script.hard_arcs(self._script.certain(self._history.known()))
        events = {event for arc in arcs for event in arc[:2]}
        return SimpleWindows(arcs, events, self._happened, self._now - self._tolerance)

    def _weigh_early_news(self) -> None:
        """Reconsider the next decision, once for each state of knowledge."""
        history = self._history
        knowledge = history.position, len(history.early)
        if not history.early or knowledge == self._weighed:
            return
        self._weighed = knowledge
        option = best_option(history, self._happened, self._now)
        if option is None or option == history.choice():
            return
        history.switch(option)
        self._renew_agenda()
        if self._script.course.problem.charges:
            self._alerted[f"early news changed {history.state.next}, so the expected cost no longer holds"] = None

    def _check_facts(self, facts: Mapping[str, bool]) -> None:
        """A link is broken if its fact is sensed false after its producer, and no other producer is to come."""
        threatened: dict[tuple[str, str | None], list[bool]] = {}
        expected = self._history.likeliest_success() if facts else {}
        for link, guard in self._script.causal_links if facts else ():
            contradicted = facts.get(link.fact, link.truth) != link.truth
            if contradicted and link.consumer not in self._happened and holds(guard, expected):
                begun = link.producer is None or link.producer in self._happened
                threatened.setdefault((link.fact, link.consumer), []).append(begun)
        for (fact, consumer), begun_links in threatened.items():
            if all(begun_links):
                self._fail(
                    f"a causal link is broken: {fact} is {str(facts[fact]).lower()} before {consumer or 'the end'}"
                )

    def _fail(self, cause: str) -> None:
        self._failed, self._alerted[cause] = True, None

    def _dispatch(self) -> set[str]:
        """Dispatch all that is due, and return the events that are held back."""
        history, script = self._history, self._script
        while True:
            self._decide(-1)
            self._replan(False)
            windows = self._agenda.windows
            earliest = windows.earliest()
            due = [event for event, ticks in earliest.items() if ticks <= self._now]
            if self._failed or history.success() == 0 or not due:
                return set()
            held = {event for event in due if self._should_hold(event)}
            for event in [event for event in held if earliest[event] < self._now - self._tolerance]:
                windows.delay(event, self._now)
            held.update(*map(self._agenda.successors, held))
            earliest = windows.earliest()
            free = {event for event in due if event not in held and earliest[event] <= self._now}
            if not free:
                return held
            first = min(
                (event for event in due if event in free), key=lambda event: (earliest[event], self._rank(event, free))
            )
            on_time = self._now - earliest[first] <= self._tolerance
            if not on_time and self._now > windows.latest(first) and not (self._agenda.uncertain or windows.broken):
                windows.delay(first, self._now)
                continue
            self._happen(first, earliest[first] if on_time else self._now)
            self._dispatched.append(first)
            self._decide(script.timed_by.get(first, -1))
            if first in script.influenced or not self._too_risky_yet(script.events.get(history.state.next or "")):
                self._decide(script.settles.get(first, -1))

    def _rank(self, event: str, together: set[str]) -> tuple[bool, bool]:
        """Of events that are due together, those go last that another one informs or precedes."""
        informed = any(moment in together for moment in self._awaited_moments(event))
        return informed, any(earlier in together for earlier in self._agenda.predecessors[event])

    def _awaited_moments(self, event: str) -> Iterator[str]:
        """Where the variables are seen that the event's time depends on and that are still unknown."""
        script, history = self._script, self._history
        for step in script.course.steps[history.position : script.timed_by.get(event, -1) + 1]:
            name, moment = step.slot.name, script.moments.get(step.slot.name)
            if (
                moment not in (None, event)
                and name not in history.early
                and self._agenda.assignment[name] < step.slot.size
            ):
                yield moment or OUTSET

    def _should_hold(self, event: str) -> bool:
        may_wait = self._agenda.windows.latest(event) > self._now
        for moment in self._awaited_moments(event):
            if moment == OUTSET or moment in self._happened:  # its report is on the way
                return may_wait or moment in self._dispatched
        return may_wait and self._too_risky_yet(event)

    def _too_risky_yet(self, event: str | None) -> bool:
        """Whether the decision at the event would break the risk bound while an observation may still come."""
        state, script = self._history.state, self._script
        if (
            event is None
            or script.events.get(state.next or "") != event
            or state.options is None
            or script.course.problem.risk_bound is None
        ):
            return False
        if self._history.saves_cost_by_risk or point_of(state).accepts(self._history.success()):
            return False
        later = self._agenda.successors(event)
        unseen = (name for name in script.moments if script.positions[name] > self._history.position)
        moments = (script.moments[name] for name in unseen if name not in self._history.early)
        return any(moment in self._agenda.predecessors and moment not in later for moment in moments)

    def _decide(self, up_to: int) -> None:
        """Make the decisions that are due, and all up to a position in the order."""
        history, script = self._history, self._script
        while (name := history.state.next) is not None and name not in script.moments:
            event = script.events[name]
            if history.position > up_to and event is not None and event not in self._happened:
                return
            self._choose(name, history.choice())
        if script.moments.get(name or "") in self._dispatched:
            return  # what the rest are to see is only now being reported
        for step in script.course.steps[history.position : up_to + 1]:  # it cannot wait for what it was to see
            name, index = step.slot.name, self._agenda.assignment[step.slot.name]
            overdue = script.events.get(name) in self._happened and name not in script.moments
            if overdue and name not in history.early and index < step.slot.size:
                self._choose(name, step.domain.values[index])

    def _choose(self, name: str, value: Value | None) -> None:
        assert value is not None
        self._chosen[name] = value
        self._history.learn({name: value})
        if self._agenda.assignment[name] != self._script.course.domains[name].index(value):
            self._replan(True)
        self._weigh_early_news()

    def _assess(self) -> None:
        success = self._history.success()
        if not success:
            self._fail("success is impossible")
        elif not point_of(self._history.state).accepts(success):
            self._alerted["the risk bound is lost"] = None

    def _overrun_checks(self) -> list[int]:
        """When to look whether the uncertain durations under way have ended in time."""
        limits = {} if self._failed else self._agenda.running(self._happened)
        checks = []
        for end, latest in limits.items():
            if latest + self._tolerance >= self._now:
                checks.append(max(latest + self._tolerance, self._now + 1))
            elif (deadline := self._hard_windows().high.get(end, math.inf)) < math.inf:
                checks.append(max(deadline + self._tolerance, self._now + 1))
        return checks

    def _report(self, held: set[str], alerts: tuple[str, ...]) -> Step:
        script, agenda, happened, history = self._script, self._agenda, self._happened, self._history
        earliest = {} if self._failed else agenda.windows.earliest()
        coming = [
            event
            for event in earliest
            if all(p in happened or earliest.get(p) == earliest[event] for p in agenda.predecessors[event])
        ]
        latest = {event: agenda.windows.latest(event) for event in (*coming, *(held & earliest.keys()))}
        wake_ups = [ticks for event, ticks in earliest.items() if event not in held]
        wake_ups += [max(int(latest[event]), self._now) for event in held if latest.get(event, math.inf) < math.inf]
        wake_ups += self._overrun_checks()
        uncertain = [end for end, link in agenda.uncertain.items() if end not in happened]
        awaiting = [end for end in uncertain if agenda.uncertain[end].start in happened]
        name = history.state.next
        if name in script.moments and (
            script.moments[name] == OUTSET or script.moments[name] in happened or not (earliest or uncertain)
        ):
            awaiting.append(name)
        # An activity whose guard is settled at its start event begins with the report that settles it.
        known = history.known().keys() if self._unstarted else set[str]()
        started = [k for k in self._unstarted if k in agenda.numbers and script.reads[k] - {*script.hidden} <= known]
        self._unstarted = [k for k in self._unstarted if not script.reads[k] - {*script.hidden} <= known]
        return Step(
            time=script.time(self._now),
            status="failed" if self._failed else "running" if name or earliest or uncertain else "finished",
            dispatch=tuple(self._dispatched),
            start=tuple(activity.name for number in started if (activity := script.temporal[number].activity)),
            choose=self._chosen,
            windows={
                event: (
                    script.time(max(earliest[event], self._now)),
                    None if latest[event] == math.inf else script.time(int(latest[event])),
                )
                for event in coming
            },
            awaiting=tuple(awaiting),
            wake_at=script.time(min(wake_ups)) if wake_ups else None,
            success_probability=0.0 if self._failed or self._overran else history.success(),
            alerts=alerts,
        )


def knowledge_of(executive: Executive) -> tuple[History, Agenda]:
    """What an executive knows and plans, for a simulated world. It is no part of the public interface."""
    return vars(executive)["_history"], vars(executive)["_agenda"]
