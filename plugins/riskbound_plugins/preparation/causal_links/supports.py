"""For each need of an activity, the constraint that some producer supports it and no threat undoes that.

The thesis has a variable for which producer supports a need. Once the orderings are decided that choice changes
no timing, so it is a disjunction here, and the agent need not commit before it knows which producers happen.
"""

from collections.abc import Iterator

from riskbound import Model, Requirement, Temporal
from riskbound.plugin import TRUE, Activity, CausalLink, Formula, Literal, Prepared, top_conjuncts
from riskbound_plugins.preparation.causal_links import orderings as o
from riskbound_plugins.preparation.causal_links.orderings import Moment, Orderings, every, negated, some


class Supports:
    def __init__(self, model: Model, separation: float) -> None:
        self.model, self.orderings = model, Orderings(model, separation)
        self.effects: dict[Literal, list[Moment]] = {}
        self.activities = [(entry, entry.activity, entry.when or "true") for entry in model.temporal if entry.activity]
        for number, (entry, activity, guard) in enumerate(self.activities):
            for time, literal in activity.effects:
                if (
                    literal.truth or (time, Literal(literal.fact, True)) not in activity.effects
                ):  # adding beats deleting
                    event, phase = (entry.start, o.START_EFFECTS) if time == "start" else (entry.end, o.END_EFFECTS)
                    self.effects.setdefault(literal, []).append(Moment(event, phase, guard, number))

    def needs(self) -> Iterator[tuple[Literal, Moment, Moment]]:
        """Each literal with the first and last moment at which it must hold."""
        for number, (entry, activity, guard) in enumerate(self.activities):
            start = Moment(entry.start, o.START_NEEDS, guard, number)
            end = Moment(entry.end, o.END_NEEDS, guard, number)
            during = start._replace(phase=o.RUNNING), end._replace(phase=o.STOPPING)
            for time, literal in activity.needs:
                first, last = {"start": (start, start), "during": during, "end": (end, end)}[time]
                yield literal, first, last
        yield from ((literal, Moment(None, 1), Moment(None, 1)) for literal in self.model.goal)

    def producers(self, literal: Literal, first: Moment) -> list[Moment]:
        initially = some(*(when or "true" for fact, when in self.model.initial_state if fact == literal.fact))
        found = [Moment(None, 0, initially if literal.truth else negated(initially)), *self.effects.get(literal, ())]
        found = [
            each for each in dict.fromkeys(found) if each.guard != "false" and not self.orderings.surely(first, each)
        ]
        return [each for each in found if not any(self.dominates(other, each, first) for other in found)]

    def dominates(self, later: Moment, earlier: Moment, consumer: Moment) -> bool:
        """Definition 15: whenever the earlier producer happens, the later one comes between it and the consumer."""
        surely, bind = self.orderings.surely, self.orderings.read_guard
        entailed = _parts(bind(later.guard)) <= _parts(bind(earlier.guard)) | _parts(bind(consumer.guard))
        return later != earlier and entailed and surely(earlier, later) and surely(later, consumer)

    def support(self, literal: Literal, producer: Moment, first: Moment, last: Moment) -> str:
        before, surely = self.orderings.before, self.orderings.surely
        conditions = [producer.guard, before(producer, first)]
        for threat in (
            self.effects.get(Literal(literal.fact, not literal.truth), ()) if "false" not in conditions else ()
        ):
            if not (surely(threat, producer) or surely(last, threat)):
                conditions.append(some(negated(threat.guard), before(threat, producer), before(last, threat)))
        return every(*conditions)

    def prepared(self) -> Prepared:
        constraints, links = [], []
        for literal, first, last in self.needs():
            ways = {each: self.support(literal, each, first, last) for each in self.producers(literal, first)}
            constraints.append(
                Requirement(
                    some(negated(first.guard), *ways.values()), f"{literal} holds at {first.event or 'the end'}"
                )
            )
            links += [
                CausalLink(*literal, each.event, last.event, every(first.guard, way)) for each, way in ways.items()
            ]
        temporal = [_without_model(entry) for entry in self.model.temporal]
        model = self.model.replace(
            variables=[*self.model.variables, *(choice.variable for choice in self.orderings.choices.values())],
            constraints=[*self.model.constraints, *constraints],
            temporal=[*temporal, *self.orderings.links],
            order=self.orderings.order(),
            goal=(),
        )
        return Prepared(model, tuple(link for link in links if link.when != "false"))


def _parts(formula: Formula) -> set[Formula]:
    return set(top_conjuncts(formula)) - {TRUE}


def _without_model(entry: Temporal) -> Temporal:
    return entry.replace(activity=entry.activity and Activity(entry.activity.name))
