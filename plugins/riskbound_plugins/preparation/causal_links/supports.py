"""For each need of an activity, the constraint that some producer supports it and no threat undoes that.

A producer is an effect that makes the needed literal true, or the initial state, and a threat is one that makes it
false. The literal holds throughout the need if a producer comes first, and every threat that happens comes before
that producer or after the need.

The thesis has a variable for which producer supports a need. Once the orderings are decided that choice changes
no timing, so it is a disjunction here, and the agent need not commit before it knows which producers happen.
"""

from riskbound import Model, Requirement, Temporal
from riskbound.plugin import TRUE, Activity, CausalLink, Formula, Literal, Prepared, top_conjuncts
from riskbound_plugins.preparation.causal_links.formulas import every, negated, some
from riskbound_plugins.preparation.causal_links.needs import Need, activities_of, effects_of, needs_of
from riskbound_plugins.preparation.causal_links.orderings import (
    END_NEEDS,
    PLAN_START,
    RUNNING,
    START_NEEDS,
    Moment,
    Orderings,
)

_TIMES = {START_NEEDS: "at its start ({})", RUNNING: "while it runs (from {})", END_NEEDS: "at its end ({})"}


class Supports:
    """Rewrites one model. `separation` is the least time between two events that a new decision orders."""

    def __init__(self, model: Model, separation: float) -> None:
        self._model = model
        self.orderings = Orderings(model, separation)
        self._names = [activity.name for _, activity in activities_of(model)]
        self._effects = effects_of(model)
        self._initial_guards: dict[str, list[str]] = {}
        for fact, when in model.initial_state:
            self._initial_guards.setdefault(fact, []).append(when or "true")
        self._sure = {need: self._sure_ways(need) for need in needs_of(model)}

    def open_needs(self) -> list[Need]:
        """Those that the model's own timing does not already meet."""
        return [need for need, ways in self._sure.items() if not ways]

    def threats(self, need: Need) -> list[Moment]:
        """Those that are not sure to come after it."""
        opposite = Literal(need.literal.fact, not need.literal.truth)
        return [threat for threat in self._effects.get(opposite, ()) if not self.orderings.surely(need.last, threat)]

    def prepared(self) -> Prepared:
        """The model with constraints in place of needs, effects and the goal, and the causal links that may hold."""
        constraints = []
        links = []
        for need, sure in self._sure.items():
            literal, first, last = need
            ways = sure or {producer: self._support(need, producer) for producer in self.producers(need)}
            is_met = "true" if sure else some(negated(first.guard), *ways.values())
            constraints.append(Requirement(is_met, self._wording(need)))
            for producer, way in ways.items():
                when = every(first.guard, way)
                if when != "false":
                    links.append(CausalLink(literal.fact, literal.truth, producer.event, last.event, when))
        model = self._model.replace(
            variables=[*self._model.variables, *self.orderings.variables()],
            constraints=[*self._model.constraints, *constraints],
            temporal=[*map(_without_model, self._model.temporal), *self.orderings.links],
            order=self.orderings.order(),
            goal=(),
        )
        return Prepared(model, tuple(links))

    def _wording(self, need: Need) -> str:
        """The need as an explanation shows it."""
        literal, first, _ = need
        if first.activity is None:
            text = f"the goal needs {literal}"
        else:
            text = f"{self._names[first.activity]} needs {literal} {_TIMES[first.phase].format(first.event)}"
        if not self._candidates(need):
            return f"{text}, and neither the initial state nor any activity supplies it"
        if self._initially(literal).guard == "false":
            return f"{text}, and the initial state does not supply it"
        return text

    def _sure_ways(self, need: Need) -> dict[Moment, str]:
        """The producers that meet it with no further ordering, if one of them always happens. Each has its guard."""
        surely = self.orderings.surely
        threats = self.threats(need)[::-1]  # the last is likeliest to rule a producer out
        ways = {}
        for producer in self._candidates(need):
            if surely(producer, need.first) and all(surely(threat, producer) for threat in threats):
                ways[producer] = producer.guard
        return ways if {"true", need.first.guard} & set(ways.values()) else {}

    def _candidates(self, need: Need) -> list[Moment]:
        candidates = dict.fromkeys([self._initially(need.literal), *self._effects.get(need.literal, ())])
        return [producer for producer in candidates if producer.guard != "false"]

    def producers(self, need: Need) -> list[Moment]:
        """Those that can come in time, less those that another makes needless."""
        possible = [each for each in self._candidates(need) if not self.orderings.surely(need.first, each)]
        return [
            producer
            for producer in possible
            if not any(self._dominates(other, producer, need.first) for other in possible)
        ]

    def _initially(self, literal: Literal) -> Moment:
        """The plan's start as a producer. A fact that the initial state leaves out is false."""
        is_listed = some(*self._initial_guards.get(literal.fact, ()))
        return Moment(None, PLAN_START, is_listed if literal.truth else negated(is_listed))

    def _dominates(self, later: Moment, earlier: Moment, consumer: Moment) -> bool:
        """Definition 15: whenever the earlier producer happens, the later one comes between it and the consumer."""
        surely = self.orderings.surely
        entailed = self._conditions(later) <= self._conditions(earlier) | self._conditions(consumer)
        return later != earlier and entailed and surely(earlier, later) and surely(later, consumer)

    def _conditions(self, moment: Moment) -> set[Formula]:
        return set(top_conjuncts(self.orderings.read_guard(moment.guard))) - {TRUE}

    def _support(self, need: Need, producer: Moment) -> str:
        """The formula under which this producer meets the need."""
        before = self.orderings.before
        surely = self.orderings.surely
        conditions = [producer.guard, before(producer, need.first)]
        if "false" in conditions:
            return "false"  # asking about the threats would add decisions that nothing reads
        for threat in self.threats(need):
            if not surely(threat, producer):
                conditions.append(some(negated(threat.guard), before(threat, producer), before(need.last, threat)))
        return every(*conditions)


def _without_model(entry: Temporal) -> Temporal:
    """An activity keeps its name, so that it is still shown, but not its needs and effects."""
    return entry.replace(activity=entry.activity and Activity(entry.activity.name))
