"""When each variable gets its value during execution."""

from riskbound.answers.policy.course import Course

OUTSET = ""
END = None


def moments_of(course: Course) -> dict[str, str | None]:
    """The event at which each observed chance variable is seen.

    One without `at` is seen along with the variable before it if a decision is to see it, and otherwise at the
    END. Before any event, that is the OUTSET.
    """
    events = {variable.name: variable.at for variable in course.prepared.model.variables}
    slots = [step.slot for step in course.steps]
    decisions = [place for place, slot in enumerate(slots) if slot.kind == "decision"]
    last_decision = max(decisions, default=-1)
    moments: dict[str, str | None] = {}
    previous = OUTSET
    for place, slot in enumerate(slots):
        if course.observe != "all":
            previous = events[slot.name] or previous
        if slot.kind == "chance":
            known = events[slot.name] or place < last_decision or course.observe == "all"
            moments[slot.name] = previous if known else END
    return moments
