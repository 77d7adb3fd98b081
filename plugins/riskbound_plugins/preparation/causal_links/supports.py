"""For each need of an activity, the constraint that some producer supports it and no threat undoes that.

A producer is an effect that makes the needed literal true, or the initial state, and a threat is one that makes it
false. The literal holds throughout the need if a producer comes first, and every threat that happens comes before
that producer or after the need.

The thesis has a variable for which producer supports a need. Once the orderings are decided that choice changes
no timing, so it is a disjunction here, and the agent need not commit before it knows which producers happen.
"""

from collections.abc import Iterator
from typing import NamedTuple

from riskbound import Model, Requirement, Temporal
from riskbound.plugin import TRUE, Activity, CausalLink, Formula, Literal, Prepared, top_conjuncts
from riskbound_plugins.preparation.causal_links.formulas import every, negated, some
from riskbound_plugins.preparation.causal_links.orderings import (
    END_EFFECTS,
    END_NEEDS,
    PLAN_END,
    PLAN_START,
    RUNNING,
    START_EFFECTS,
    START_NEEDS,
    STOPPING,
    Moment,
    Orderings,
)


class _Need(NamedTuple):
    """A literal with the first and last moment at which it must hold."""

    literal: Literal
    first: Moment
    last: Moment


class Supports:
    """Rewrites one model. `separation` is the least time between two events that a new decision orders."""

    def __init__(self, model: Model, separation: float) -> None:
        self._model = model
        self._orderings = Orderings(model, separation)
        self._effects = _effects(model)

    def prepared(self) -> Prepared:
        """The model with constraints in place of needs, effects and the goal, and the causal links that may hold."""
        constraints = []
        links = []
        for need in _needs(self._model):
            literal, first, last = need
            ways = {producer: self._support(need, producer) for producer in self._producers(need)}
            is_met = some(negated(first.guard), *ways.values())
            constraints.append(Requirement(is_met, f"{literal} holds at {first.event or 'the end'}"))
            for producer, way in ways.items():
                when = every(first.guard, way)
                if when != "false":
                    links.append(CausalLink(literal.fact, literal.truth, producer.event, last.event, when))
        model = self._model.replace(
            variables=[*self._model.variables, *self._orderings.variables()],
            constraints=[*self._model.constraints, *constraints],
            temporal=[*map(_without_model, self._model.temporal), *self._orderings.links],
            order=self._orderings.order(),
            goal=(),
        )
        return Prepared(model, tuple(links))

    def _producers(self, need: _Need) -> list[Moment]:
        """Those that can come in time, less those that another makes needless."""
        candidates = [self._initially(need.literal), *self._effects.get(need.literal, ())]
        possible = []
        for producer in dict.fromkeys(candidates):
            if producer.guard != "false" and not self._orderings.surely(need.first, producer):
                possible.append(producer)
        return [
            producer
            for producer in possible
            if not any(self._dominates(other, producer, need.first) for other in possible)
        ]

    def _initially(self, literal: Literal) -> Moment:
        """The plan's start as a producer. A fact that the initial state leaves out is false."""
        is_listed = some(*(when or "true" for fact, when in self._model.initial_state if fact == literal.fact))
        return Moment(None, PLAN_START, is_listed if literal.truth else negated(is_listed))

    def _dominates(self, later: Moment, earlier: Moment, consumer: Moment) -> bool:
        """Definition 15: whenever the earlier producer happens, the later one comes between it and the consumer."""
        surely = self._orderings.surely
        entailed = self._conditions(later) <= self._conditions(earlier) | self._conditions(consumer)
        return later != earlier and entailed and surely(earlier, later) and surely(later, consumer)

    def _conditions(self, moment: Moment) -> set[Formula]:
        return set(top_conjuncts(self._orderings.read_guard(moment.guard))) - {TRUE}

    def _support(self, need: _Need, producer: Moment) -> str:
        """The formula under which this producer meets the need."""
        before = self._orderings.before
        surely = self._orderings.surely
        conditions = [producer.guard, before(producer, need.first)]
        if "false" in conditions:
            return "false"  # asking about the threats would add decisions that nothing reads
        opposite = Literal(need.literal.fact, not need.literal.truth)
        for threat in self._effects.get(opposite, ()):
            if not (surely(threat, producer) or surely(need.last, threat)):
                conditions.append(some(negated(threat.guard), before(threat, producer), before(need.last, threat)))
        return every(*conditions)


def _activities(model: Model) -> list[tuple[Temporal, Activity]]:
    return [(entry, entry.activity) for entry in model.temporal if entry.activity]


def _effects(model: Model) -> dict[Literal, list[Moment]]:
    """The moments that make each literal true."""
    effects: dict[Literal, list[Moment]] = {}
    for number, (entry, activity) in enumerate(_activities(model)):
        guard = entry.when or "true"
        moments = {
            "start": Moment(entry.start, START_EFFECTS, guard, number),
            "end": Moment(entry.end, END_EFFECTS, guard, number),
        }
        for time, literal in activity.effects:
            is_added = (time, Literal(literal.fact, True)) in activity.effects
            if literal.truth or not is_added:  # adding beats deleting
                effects.setdefault(literal, []).append(moments[time])
    return effects


def _needs(model: Model) -> Iterator[_Need]:
    """Those of the activities, and then the goal."""
    for number, (entry, activity) in enumerate(_activities(model)):
        guard = entry.when or "true"
        start = Moment(entry.start, START_NEEDS, guard, number)
        end = Moment(entry.end, END_NEEDS, guard, number)
        spans = {
            "start": (start, start),
            "during": (start._replace(phase=RUNNING), end._replace(phase=STOPPING)),
            "end": (end, end),
        }
        for time, literal in activity.needs:
            yield _Need(literal, *spans[time])
    plan_end = Moment(None, PLAN_END)
    for literal in model.goal:
        yield _Need(literal, plan_end, plan_end)


def _without_model(entry: Temporal) -> Temporal:
    """An activity keeps its name, so that it is still shown, but not its needs and effects."""
    return entry.replace(activity=entry.activity and Activity(entry.activity.name))
