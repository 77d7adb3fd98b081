"""Formulas that say one moment comes before another, with a new decision wherever the timing leaves that open."""

from dataclasses import dataclass
from typing import NamedTuple

from riskbound import Model, Temporal, Variable, decision
from riskbound.plugin import Precedence, guard_reader, problem_of, variable_text

END_NEEDS, END_EFFECTS, START_NEEDS, START_EFFECTS, RUNNING, STOPPING = 0, 1, 2, 3, 4, -1


class Moment(NamedTuple):
    """A phase of an event, under a guard. Without an event it is the plan's start (phase 0) or end (phase 1).

    `activity` numbers the activity whose need or effect this is.
    """

    event: str | None
    phase: int
    guard: str = "true"
    activity: int | None = None

    def is_simultaneous_with(self, other: "Moment") -> bool:
        """Whether these are a need and an effect of two activities that start together, or end together."""
        one_side = {self.phase, other.phase} in ({START_NEEDS, START_EFFECTS}, {END_NEEDS, END_EFFECTS})
        return one_side and self.event == other.event and self.activity != other.activity


def every(*texts: str) -> str:
    kept = [f"({text})" for text in dict.fromkeys(texts) if text != "true"]
    return "false" if "false" in texts else " and ".join(kept) or "true"


def some(*texts: str) -> str:
    return "true" if "true" in texts else " or ".join(f"({text})" for text in texts if text != "false") or "false"


def negated(text: str) -> str:
    return {"true": "false", "false": "true"}.get(text, f"not ({text})")


@dataclass
class _Choice:
    variable: Variable
    guards: set[tuple[str, str]]


class Orderings:
    def __init__(self, model: Model, separation: float) -> None:
        self.model, self.separation, self.problem = model, separation, problem_of(model)
        self.read_guard, self.precedence = guard_reader(model), Precedence(self.problem)
        self.choices: dict[tuple[str, ...], _Choice] = {}
        self.links: dict[Temporal, None] = {}

    def surely(self, first: Moment, second: Moment) -> bool:
        if first.event is None or second.event is None:
            return (first.event is None and first.phase == 0) or (second.event is None and second.phase == 1)
        if first.event == second.event:
            return first.phase < second.phase and not first.is_simultaneous_with(second)
        return self.precedence.holds(first.event, second.event, 1, *map(self.read_guard, (first.guard, second.guard)))

    def before(self, first: Moment, second: Moment) -> str:
        """A formula under which the first precedes the second, wherever both happen."""
        if self.surely(first, second):
            return "true"
        if first.event is None or second.event is None or first.event == second.event:
            return "false"
        if self.precedence.holds(second.event, first.event, 0, *map(self.read_guard, (first.guard, second.guard))):
            return "false"
        pair = tuple(sorted((first.event, second.event)))
        if pair not in self.choices:
            name = self.problem.unused_name(f"order({pair[0]}, {pair[1]})")
            self.choices[pair] = _Choice(decision(name, ["free", "first", "second"]), set())
        choice = self.choices[pair]
        choice.guards |= {(first.event, first.guard), (second.event, second.guard)}
        chosen = f"{variable_text(choice.variable.name)} == '{'first' if first.event == pair[0] else 'second'}'"
        self.links[
            Temporal(first.event, second.event, self.separation, when=every(chosen, first.guard, second.guard))
        ] = None
        return chosen

    def order(self) -> list[str]:
        """Each new decision follows only the observations that are sure to precede both of its events."""
        events = {variable.name: variable.at for variable in self.model.variables}
        slots, places = self.problem.slots, {}
        last_decision = max((k for k, slot in enumerate(slots) if slot.kind == "decision"), default=-1)
        for choice in self.choices.values():
            place, moment = 0, None
            for position, slot in enumerate(slots):
                moment = events[slot.name] or moment
                if slot.kind == "chance" and slot.observed:
                    timely = (
                        moment is None or self.precedence.holds(moment, event, 1, slot.active, self.read_guard(guard))
                        for event, guard in choice.guards
                    )
                    if (events[slot.name] is None and position > last_decision) or not all(timely):
                        break
                    place = position + 1
            places[choice.variable.name] = place - 0.5
        places |= {slot.name: position for position, slot in enumerate(slots)}
        return sorted(places, key=places.__getitem__)
