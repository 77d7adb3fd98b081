"""What every execution of one policy shares: its links in fine ticks, and what each event depends on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.moments import moments_of
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.logic import nodes as n
from riskbound.logic.truth import Assignment, decide, holds, masks_given
from riskbound.model.language.binder import Binder
from riskbound.problem.problem import Link
from riskbound.problem.timing.schedules import Time

if TYPE_CHECKING:
    from riskbound.problem.timing.controllability import Controllability

_LEAST_TICKS_PER_UNIT = 1_000_000


class Script:
    def __init__(self, course: Course) -> None:
        model = course.model
        self.policy, self.course, self.moments = Policy(course), course, moments_of(course)
        finer = math.ceil(_LEAST_TICKS_PER_UNIT * course.problem.tick)
        self.scale = int(finer / course.problem.tick)
        self.links = [
            replace(link, low=link.low and link.low * finer, high=link.high and link.high * finer)
            for link in course.problem.links
        ]
        self.arcs = [link.arcs() for link in self.links]
        self.reads = [frozenset(n.variables_of(link.guard)) for link in self.links]
        self.temporal = model.temporal  # link i is temporal[i], and any after those are a preparation's
        self.positions = {name: position for position, name in enumerate(course.names)}
        self.events = {variable.name: variable.at for variable in model.variables if variable.name in self.positions}
        self.guarded_by: dict[n.Formula, list[int]] = {}
        for number, link in enumerate(self.links):
            self.guarded_by.setdefault(link.guard, []).append(number)
        self.activities: dict[str, list[int]] = {}
        for number, entry in enumerate(model.temporal):
            if entry.activity:
                self.activities.setdefault(entry.start, []).append(number)
        binder = Binder(course.domains)
        self.causal_links = [(link, binder.guard(link.when)) for link in course.prepared.causal_links]
        read = n.variables_of(*self.guarded_by, *(guard for _, guard in self.causal_links))
        self.hidden = [name for name in read if name not in self.positions]
        self.parents = {slot.name: frozenset(slot.parents) for slot in course.problem.slots}
        swayed: set[str] = set()
        for slot in course.problem.slots:
            if slot.kind == "decision" or not swayed.isdisjoint(self.parents[slot.name]):
                swayed.add(slot.name)
        self.influenced = {moment for name, moment in self.moments.items() if name in swayed}  # by earlier decisions
        self.last_decision_on_timing = self._last_decision_on_timing()
        self.timed_by, self.settles = self._dependencies()
        self.controllability = lru_cache(maxsize=64)(self._controllability)

    def _last_decision_on_timing(self) -> int:
        """The last position at which a choice can change which links hold, or which events the variables have."""
        sources = set(n.variables_of(*self.guarded_by))
        for slot in reversed(self.course.problem.slots):
            if self.events.get(slot.name):
                sources.update(n.variables_of(slot.active))
            if slot.name in sources:
                sources.update(self.parents[slot.name])
        steps = enumerate(self.course.steps)
        return max((k for k, step in steps if step.slot.kind == "decision" and step.slot.name in sources), default=-1)

    def _dependencies(self) -> tuple[dict[str, int], dict[str, int]]:
        """For each event, the last position in the order on which its time depends, and the last that it settles."""
        timed_by: dict[str, int] = {}
        for arcs, reads in zip(self.arcs, self.reads, strict=True):
            last = max((self.positions.get(name, -1) for name in reads), default=-1)
            timed_by.update({later: max(last, timed_by.get(later, -1)) for later, _, weight in arcs if weight <= 0})
        settles = dict(timed_by)
        for name, event in self.events.items():
            if event is not None:
                settles[event] = max(settles.get(event, -1), self.positions[name])
                if name not in self.moments:
                    timed_by[event] = max(timed_by.get(event, -1), self.positions[name])
        return timed_by, settles

    def active(self, assignment: Assignment) -> list[int]:
        return [number for guard, numbers in self.guarded_by.items() if holds(guard, assignment) for number in numbers]

    def certain(self, known: Mapping[str, int]) -> list[int]:
        """The links that hold whatever the unknown variables turn out to be."""
        masks = masks_given(known, self.course.problem.sizes)
        return [number for guard, numbers in self.guarded_by.items() if decide(guard, masks) for number in numbers]

    def possible(self, known: Mapping[str, int]) -> list[int]:
        """The links that the known values have not ruled out."""
        masks = masks_given(known, self.course.problem.sizes)
        guards = [guard for guard in self.guarded_by if decide(guard, masks) is not False]
        return [number for guard in guards for number in self.guarded_by[guard]]

    def hard_arcs(self, numbers: Iterable[int]) -> list[tuple[str, str, int]]:
        """What must not be broken. A duration outside its allotted bounds breaks nothing by itself."""
        return [
            arc
            for number in numbers
            for arc in (
                [(self.links[number].end, self.links[number].start, 0)]
                if number < len(self.temporal) and self.temporal[number].distribution
                else self.arcs[number]
            )
        ]

    def _controllability(self, numbers: tuple[int, ...], extra: tuple[Link, ...]) -> "Controllability":
        from riskbound.problem.timing.controllability import Controllability

        return Controllability([*map(self.links.__getitem__, numbers), *extra])

    def ticks(self, time: float | Fraction) -> int:
        return time * self.scale if isinstance(time, int) else round(Fraction(time) * self.scale)

    def time(self, ticks: int) -> Time:
        return Fraction(ticks, self.scale) if ticks % self.scale else ticks // self.scale


_SCRIPTS: WeakKeyDictionary[Policy, Script] = WeakKeyDictionary()


def script_of(policy: Policy) -> Script:
    """The policy's script, which is made once and lives as long as the policy."""
    if policy not in _SCRIPTS:
        _SCRIPTS[policy] = Script(course_of(policy))
    return _SCRIPTS[policy]
