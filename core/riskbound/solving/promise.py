"""Proves that a policy's schedules need no foresight.

Success asks only that each outcome have some schedule. The executive runs every event as early as it can. That
reaches a schedule in each outcome that has one if lower bounds alone fix the earliest times, and whatever
those bounds depend on has been seen by then. The conditions are sufficient, not necessary.
"""

from dataclasses import replace

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.moments import END, OUTSET, moments_of
from riskbound.answers.result import Result
from riskbound.framework.session import Session
from riskbound.logic.nodes import TRUE, Formula, variables_of
from riskbound.model.model import lowered
from riskbound.problem.problem import Link


def with_promise(result: Result, course: Course, session: Session) -> Result:
    """The result with what its probability means to an executive, and a warning if that is in doubt."""
    features = lowered(course.model).problem.features
    if "contingent" in features:
        result = replace(result, dynamically_controllable=bool(result.success_probability))
    if not result.success_probability:
        return result
    doubt = doubt_about(course)
    promises = ("lower bound", "unproven") if "distributions" in features else ("achievable", "upper bound")
    if doubt:
        session.warn(
            f"the success probability is {'unproven' if 'distributions' in features else 'an upper bound'}, as its "
            f"schedules may need foresight: {doubt}; `riskbound simulate` measures what is achieved"
        )
    return replace(result, promise=promises[bool(doubt)])


def doubt_about(course: Course) -> str | None:
    """Why the promise is not proven achievable, or None if it is."""
    if unseen := [
        name for name in variables_of(*(link.guard for link in course.problem.links)) if name in course.veiled
    ]:
        return f"the timing depends on {unseen[0]}, which is never seen"
    if all(moment == OUTSET for moment in moments_of(course).values()):
        return None
    return _Proof(course).doubt()


class _Proof:
    def __init__(self, course: Course) -> None:
        from riskbound.problem.timing.precedence import Precedence

        self.problem, self.moments = course.problem, moments_of(course)
        self.slots = [step.slot for step in course.steps]
        self.positions = {slot.name: position for position, slot in enumerate(self.slots)}
        self.events = {variable.name: variable.at for variable in course.prepared.model.variables}
        self.arcs = [(arc, link.guard) for link in self.problem.links for arc in link.arcs()]
        self.pushes: dict[str, list[tuple[str, Formula]]] = {}
        for (later, earlier, weight), guard in self.arcs:
            if weight <= 0:
                self.pushes.setdefault(later, []).append((earlier, guard))
        self.fixed = not self.seen_for(*(link.guard for link in self.problem.links))
        forward = tuple(Link(u, v, None, w, guard) for (u, v, w), guard in self.arcs if w <= 0)
        self.order = Precedence(self.problem if self.fixed else replace(self.problem, links=forward))

    def seen_for(self, *guards: Formula) -> list[int]:
        """The positions of the observations that the policy needs before it settles these guards."""
        return self.observations(max(map(self.positions.__getitem__, variables_of(*guards)), default=-1) + 1)

    def observations(self, end: int) -> list[int]:
        """The latest first."""
        return [k for k in reversed(range(end)) if self.moments.get(self.slots[k].name, OUTSET) != OUTSET]

    def late(self, observations: list[int], event: str, *guards: Formula, strictly: bool = False) -> str | None:
        for slot in map(self.slots.__getitem__, observations):
            moment = self.moments[slot.name]
            if (
                moment is END
                or (strictly and moment == event)
                or not self.order.holds(moment, event, 0, slot.active, *guards)
            ):
                return slot.name if moment is not END else f"{slot.name} (it has no `at`)"
        return None

    def doubt(self) -> str | None:
        if not self.fixed and "contingent" in self.problem.features:
            return "uncertain durations are controlled as if the outcomes that guard them were known"
        return self.decision_doubt() or (None if self.fixed else self.knowledge_doubt() or self.upper_bound_doubt())

    def decision_doubt(self) -> str | None:
        for position, slot in enumerate(self.slots):
            if (event := self.events[slot.name]) is None:
                continue
            decisions = [k for k in range(position + 1) if self.slots[k].kind == "decision"]
            if decisions and (name := self.late(self.observations(decisions[-1]), event, slot.active)):
                return f"{self.slots[decisions[-1]].name} may be due before {name} is seen"
            if slot.kind == "decision" and self.problem.risk_bound is not None:
                for later in self.slots[position + 1 :]:
                    moment = self.moments.get(later.name)
                    if moment and not self.order.holds(event, moment, 0, slot.active, later.active):
                        return f"the executive may hold {slot.name} back to see {later.name}"
        return None

    def knowledge_doubt(self) -> str | None:
        touching: dict[str, dict[Formula, None]] = {}
        for link in self.problem.links:
            for event in (link.start, link.end):
                touching.setdefault(event, {})[link.guard] = None
        for slot in self.slots:
            if (event_of := self.events[slot.name]) in touching:
                touching[event_of][slot.active] = None
        for event, guards in touching.items():
            timed_by = self.seen_for(*(guard for _, guard in self.pushes.get(event, ())))
            for guard in [TRUE] if TRUE in guards else guards:
                # Where the event happens only under a guard, that guard must be settled in time too.
                if name := self.late(timed_by, event, guard, strictly=True) or self.late(
                    self.seen_for(guard), event, guard
                ):
                    return f"{event} may have to be timed before {name} is seen"
        return None

    def upper_bound_doubt(self) -> str | None:
        """An upper bound never delays its start if all that can delay its end comes after that start."""
        for (start, end, weight), guard in self.arcs:
            reached, pending = {start, end}, [end] if weight > 0 else []
            while pending:
                for earlier, other in self.pushes.get(pending.pop(), ()):
                    if not self.order.holds(start, earlier, 0, guard, other):
                        return f"{start} may have to wait for {earlier}, whose time depends on later outcomes"
                    if earlier not in reached:
                        reached.add(earlier)
                        pending.append(earlier)
        return None
