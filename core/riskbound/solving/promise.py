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
    # Distributions are cut to intervals, which can only understate the probability.
    is_understated = "distributions" in features
    doubt = doubt_about(course)
    if not doubt:
        return replace(result, promise="lower bound" if is_understated else "achievable")
    standing = "unproven" if is_understated else "an upper bound"
    session.warn(
        f"the success probability is {standing}, as its schedules may need foresight: {doubt}; "
        "`riskbound simulate` measures what is achieved"
    )
    return replace(result, promise="unproven" if is_understated else "upper bound")


def doubt_about(course: Course) -> str | None:
    """Why the promise is not proven achievable, or None if it is."""
    unseen = course.veiled_in_timing()
    if unseen:
        return f"the timing depends on {unseen[0]}, which is never seen"
    if all(moment == OUTSET for moment in moments_of(course).values()):
        return None
    return _Proof(course).doubt()


class _Proof:
    """Each of the `doubt` methods gives the first condition that it cannot prove, in words, or else None."""

    def __init__(self, course: Course) -> None:
        from riskbound.problem.timing.precedence import Precedence

        self.problem = course.problem
        self.moments = moments_of(course)
        self.slots = [step.slot for step in course.steps]
        self.positions = {slot.name: position for position, slot in enumerate(self.slots)}
        self.events = {variable.name: variable.at for variable in course.prepared.model.variables}
        self.arcs = [(arc, link.guard) for link in self.problem.links for arc in link.arcs()]
        self.pushes: dict[str, list[tuple[str, Formula]]] = {}  # for each event, those that it must not precede
        lower_bounds = []
        for (later, earlier, weight), guard in self.arcs:
            if weight <= 0:
                self.pushes.setdefault(later, []).append((earlier, guard))
                lower_bounds.append(Link(later, earlier, None, weight, guard))
        # If the network is known from the outset, the executive keeps all of it. Otherwise only its lower bounds count.
        self.fixed = not self.seen_for(*(link.guard for link in self.problem.links))
        self.order = Precedence(self.problem if self.fixed else replace(self.problem, links=tuple(lower_bounds)))

    def seen_for(self, *guards: Formula) -> list[int]:
        """The positions of the observations that the policy needs before it settles these guards."""
        last_read = max((self.positions[name] for name in variables_of(*guards)), default=-1)
        return self.observations(last_read + 1)

    def observations(self, end: int) -> list[int]:
        """The positions before `end` of what is seen only after the outset, the latest first."""
        positions = reversed(range(end))
        return [position for position in positions if self.moments.get(self.slots[position].name, OUTSET) != OUTSET]

    def late(self, observations: list[int], event: str, *guards: Formula, strictly: bool = False) -> str | None:
        """The first of the observations that may come after the event or, if `strictly`, at that very event."""
        for position in observations:
            slot = self.slots[position]
            moment = self.moments[slot.name]
            if moment is END:
                return f"{slot.name} (it has no `at`)"
            if strictly and moment == event:
                return slot.name
            if not self.order.holds(moment, event, 0, slot.active, *guards):
                return slot.name
        return None

    def doubt(self) -> str | None:
        if self.fixed:
            return self.decision_doubt()
        if "contingent" in self.problem.features:
            return "uncertain durations are controlled as if the outcomes that guard them were known"
        return self.decision_doubt() or self.knowledge_doubt() or self.upper_bound_doubt()

    def decision_doubt(self) -> str | None:
        """By each variable's event, the decisions up to it must have seen all that the policy shows them."""
        last_decision = None
        for position, slot in enumerate(self.slots):
            if slot.kind == "decision":
                last_decision = position
            event = self.events[slot.name]
            if event is None or last_decision is None:
                continue
            name = self.late(self.observations(last_decision), event, slot.active)
            if name:
                return f"{self.slots[last_decision].name} may be due before {name} is seen"
            if slot.kind == "decision" and self.problem.risk_bound is not None:
                for later in self.slots[position + 1 :]:
                    moment = self.moments.get(later.name)
                    if moment and not self.order.holds(event, moment, 0, slot.active, later.active):
                        return f"the executive may hold {slot.name} back to see {later.name}"
        return None

    def knowledge_doubt(self) -> str | None:
        """Before each event, it must be known which of its lower bounds apply."""
        for event, guards in self.guards_by_event().items():
            timed_by = self.seen_for(*(guard for _, guard in self.pushes.get(event, ())))
            occasions = [TRUE] if TRUE in guards else list(guards)
            for guard in occasions:
                name = self.late(timed_by, event, guard, strictly=True)
                if not name:  # where the event happens only under a guard, that guard must be settled in time too
                    name = self.late(self.seen_for(guard), event, guard)
                if name:
                    return f"{event} may have to be timed before {name} is seen"
        return None

    def guards_by_event(self) -> dict[str, dict[Formula, None]]:
        """The guards under which each event of the network happens: those of its links and of its variables."""
        guards: dict[str, dict[Formula, None]] = {}
        for link in self.problem.links:
            for end in (link.start, link.end):
                guards.setdefault(end, {})[link.guard] = None
        for slot in self.slots:
            event = self.events[slot.name]
            if event in guards:
                guards[event][slot.active] = None
        return guards

    def upper_bound_doubt(self) -> str | None:
        """An upper bound never delays its start if all that can delay its end comes after that start."""
        for (start, end, weight), guard in self.arcs:
            if weight <= 0:
                continue
            reached = {start, end}
            pending = [end]
            while pending:
                for earlier, other in self.pushes.get(pending.pop(), ()):
                    if not self.order.holds(start, earlier, 0, guard, other):
                        return f"{start} may have to wait for {earlier}, whose time depends on later outcomes"
                    if earlier not in reached:
                        reached.add(earlier)
                        pending.append(earlier)
        return None
