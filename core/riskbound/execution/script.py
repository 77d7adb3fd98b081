"""What every execution of one policy shares: its links in fine ticks, and what each event depends on."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.moments import moments_of
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.answers.policy.timing import Timing
from riskbound.logic import nodes as n
from riskbound.logic.truth import Assignment, decide, holds, masks_given
from riskbound.model.elements import Temporal
from riskbound.model.language.binder import Binder
from riskbound.problem.problem import Link
from riskbound.problem.timing.pushes import ancestry, events_of, pushes_and_caps
from riskbound.problem.timing.schedules import Time
from riskbound.problem.timing.timetable import Timetable, Wait, controlled_timetable, prompt_timetable
from riskbound.problem.timing.windows import Arc

if TYPE_CHECKING:
    from riskbound.problem.timing.controllability import Controllability

_LEAST_TICKS_PER_UNIT = 1_000_000


class Script:
    """A policy's links by number, with the tables that an executive looks things up in.

    Link i is the user's `temporal[i]`, and any after those are a preparation's. A model's own tick is too coarse for
    a clock, so the links here are in finer ones, of which `scale` make one unit of the model's time.
    """

    def __init__(self, course: Course) -> None:
        model = course.model
        self.policy = Policy(course)
        self.course = course
        self.temporal = model.temporal
        self.timing = course.timing or Timing()
        self.clocked = course.clocked

        finer = math.ceil(_LEAST_TICKS_PER_UNIT * course.problem.tick)
        self.scale = int(finer / course.problem.tick)
        self.links = [link.in_finer_ticks(finer) for link in course.problem.links]
        self.arcs = [link.arcs() for link in self.links]
        self.reads = [frozenset(n.variables_of(link.guard)) for link in self.links]
        self.guarded_by: dict[n.Formula, list[int]] = {}
        for number, link in enumerate(self.links):
            self.guarded_by.setdefault(link.guard, []).append(number)
        self.activities: dict[str, list[int]] = {}  # by their start event
        for number, entry in enumerate(model.temporal):
            if entry.activity:
                self.activities.setdefault(entry.start, []).append(number)
        self.tasks: dict[str, list[int]] = {}  # the activities and the uncertain durations, by their end event
        for number, entry in enumerate(model.temporal):
            if entry.activity or entry.contingent:
                self.tasks.setdefault(entry.end, []).append(number)
        binder = Binder(course.domains)
        self.causal_links = [(link, binder.guard(link.when)) for link in course.prepared.causal_links]

        self.positions = {name: position for position, name in enumerate(course.names)}  # hidden variables have none
        own = (variable for variable in course.prepared.model.variables if variable.name in course.own)
        self.events = {variable.name: variable.at for variable in own if variable.name in self.positions}
        self.uncertain_ends = {link.end for link in self.links if link.contingent}
        self.moments = moments_of(course)
        self.is_timed = bool(self.links) or any(self.events.values())
        self.slots = {slot.name: slot for slot in course.problem.slots}
        self.parents = {slot.name: frozenset(slot.parents) for slot in course.problem.slots}
        guarding = n.variables_of(*self.guarded_by, *(guard for _, guard in self.causal_links))
        self.hidden = [name for name in guarding if name not in self.positions]

        self.has_distributions = course.timing is not None and any(entry.distribution for entry in model.temporal)
        self.counts_on_any_length = bool(self.clocked) or self.timing.rule == "controlled"
        self.stages_to_replan = self._stages_to_replan()
        self.influenced = self._influenced_moments()
        self.last_decision_on_timing = self._last_decision_on_timing()
        self.timed_by, self.settles = self._dependencies()
        self.launches = self._launches()
        self.controllability = lru_cache(maxsize=64)(self._controllability)
        self.timetable = lru_cache(maxsize=64)(self._timetable)

    def _stages_to_replan(self) -> set[str]:
        """The entries of the stages with a decision that the clock there settles, but that is made later."""
        found: set[str] = set()
        for position, step in enumerate(self.course.steps):
            stage = self.clocked.stages[position] if self.clocked else 0
            if step.slot.kind == "decision" and 0 < stage < len(self.timing.stages):
                found |= {self.timing.stages[stage].entry} - {self.events.get(step.slot.name)}
        return found

    def _influenced_moments(self) -> set[str | None]:
        """The events at which an outcome is seen that earlier decisions have a bearing on."""
        swayed: set[str] = set()
        for slot in self.course.problem.slots:
            if slot.kind == "decision" or not swayed.isdisjoint(self.parents[slot.name]):
                swayed.add(slot.name)
        return {moment for name, moment in self.moments.items() if name in swayed}

    def _last_decision_on_timing(self) -> int:
        """The last position at which a choice can change which links hold, or which events the variables have."""
        sources = set(n.variables_of(*self.guarded_by))
        for slot in reversed(self.course.problem.slots):
            if self.events.get(slot.name):
                sources.update(n.variables_of(slot.active))
            if slot.name in sources:
                sources.update(self.parents[slot.name])
        decisions = [step.slot.name for step in self.course.steps if step.slot.kind == "decision"]
        return max((self.positions[name] for name in decisions if name in sources), default=-1)

    def _dependencies(self) -> tuple[dict[str, int], dict[str, int]]:
        """For each event, the last position in the order on which its time depends, and the last that it settles."""
        timed_by: dict[str, int] = {}
        for arcs, reads in zip(self.arcs, self.reads, strict=True):
            last_read = max((self.positions.get(name, -1) for name in reads), default=-1)
            for later, _, weight in arcs:
                if weight <= 0:  # a lower bound, which is all that can move an earliest time
                    timed_by[later] = max(last_read, timed_by.get(later, -1))
        settles = dict(timed_by)
        for name, event in self.events.items():
            if event is not None:
                settles[event] = max(settles.get(event, -1), self.positions[name])
                if name not in self.moments:  # a decision
                    timed_by[event] = max(timed_by.get(event, -1), self.positions[name])
        return timed_by, settles

    def _launches(self) -> dict[str, int]:
        """For each event that starts an uncertain duration, the last decision that says which duration that is."""
        launches: dict[str, int] = {}
        for link, reads in zip(self.links, self.reads, strict=True):
            for name in reads if link.contingent else ():
                if name in self.positions and name not in self.moments:
                    launches[link.start] = max(launches.get(link.start, -1), self.positions[name])
        return launches

    def active(self, assignment: Assignment) -> list[int]:
        """The links that hold under a complete assignment."""
        return self._guarded_by_any(guard for guard in self.guarded_by if holds(guard, assignment))

    def certain(self, known: Mapping[str, int]) -> list[int]:
        """The links that hold whatever the unknown variables turn out to be."""
        masks = masks_given(known, self.course.problem.sizes)
        return self._guarded_by_any(guard for guard in self.guarded_by if decide(guard, masks))

    def possible(self, known: Mapping[str, int]) -> list[int]:
        """The links that the known values have not ruled out."""
        masks = masks_given(known, self.course.problem.sizes)
        return self._guarded_by_any(guard for guard in self.guarded_by if decide(guard, masks) is not False)

    def _guarded_by_any(self, guards: Iterable[n.Formula]) -> list[int]:
        return [number for guard in guards for number in self.guarded_by[guard]]

    def own_constraints(self, numbers: Iterable[int]) -> list[Temporal]:
        """The user's constraints among these links."""
        return [self.temporal[number] for number in numbers if number < len(self.temporal)]

    def hard_arcs(self, numbers: Iterable[int]) -> list[Arc]:
        """What must not be broken. A duration outside its allotted bounds breaks nothing by itself."""
        arcs = []
        for number in numbers:
            if number < len(self.temporal) and self.temporal[number].distribution:
                link = self.links[number]
                arcs.append((link.end, link.start, 0))
            else:
                arcs += self.arcs[number]
        return arcs

    def _controllability(self, numbers: tuple[int, ...], extra: tuple[Link, ...]) -> "Controllability":
        from riskbound.problem.timing.controllability import Controllability

        links = [self.links[number] for number in numbers]
        return Controllability([*links, *extra])

    def _timetable(self, numbers: tuple[int, ...]) -> Timetable:
        """The waits under these links, for a rule that is not "replanned"."""
        links = [self.links[number] for number in numbers]
        waits = controlled_timetable(links) if self.timing.rule == "controlled" else None
        waits = prompt_timetable(links) if waits is None else waits
        for event, own in waits.items():
            if event in self._entries:  # whatever the links that are expected there, no stage begins early
                own.append(Wait(self._entries[event], 0))
        return waits

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Numbers for the events that rise along every push. Empty if there are none such."""
        order = ancestry(events_of(self.links), (push[:2] for push in pushes_and_caps(self.links)[0]))
        return {event: rank for rank, event in enumerate(order or ())}

    @cached_property
    def _entries(self) -> dict[str, str]:
        """For each event of a stage, the entry of that stage."""
        entries: dict[str, str] = {}
        for entry, _, numbers in self.timing.stages[1:]:
            events = events_of(self.links[number] for number in numbers)
            entries |= {event: entry for event in events if event not in (entry, self.timing.stages[0].entry)}
        return entries

    def ticks(self, time: float | Fraction) -> int:
        """A time in the model's unit, to the nearest tick."""
        return time * self.scale if isinstance(time, int) else round(Fraction(time) * self.scale)

    def time(self, ticks: int) -> Time:
        """Ticks in the model's unit, exactly: an integer where it can be."""
        return Fraction(ticks, self.scale) if ticks % self.scale else ticks // self.scale


_SCRIPTS: WeakKeyDictionary[Policy, Script] = WeakKeyDictionary()


def script_of(policy: Policy) -> Script:
    """The policy's script, which is made once and lives as long as the policy."""
    course = course_of(policy)
    if policy not in _SCRIPTS:
        _SCRIPTS[policy] = Script(course)
    return _SCRIPTS[policy]
