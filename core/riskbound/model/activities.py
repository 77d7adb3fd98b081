"""Activities, with the facts that they need and change."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from riskbound.base.errors import inside
from riskbound.model import fields

_NEEDS, _EFFECTS = ("start", "during", "end"), ("start", "end")


class Literal(NamedTuple):
    fact: str
    truth: bool

    def __str__(self) -> str:
        return self.fact if self.truth else f"not {self.fact}"


class InitialFact(NamedTuple):
    fact: str
    when: str | None


Timed = tuple[tuple[str, Literal], ...]


@dataclass(frozen=True)
class Activity:
    """`needs` and `effects` pair "start", "during" or "end" with a literal."""

    name: str
    needs: Timed = ()
    effects: Timed = ()

    @property
    def has_model(self) -> bool:
        return bool(self.needs or self.effects)

    def written(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"name": self.name}
        for key, pairs in (("needs", self.needs), ("effects", self.effects)):
            for time, literal in pairs:
                entry.setdefault(key, {}).setdefault(time, []).append(str(literal))
        return entry


def read_activity(item: object) -> Activity:
    if isinstance(item, Activity):
        return item
    with inside("activity"):
        entry = fields.record(
            {"name": item} if isinstance(item, str) else item, ("name", "needs", "effects"), ("name",)
        )
        return Activity(
            fields.name(entry["name"], "name"), _timed(entry, "needs", _NEEDS), _timed(entry, "effects", _EFFECTS)
        )


def _timed(entry: Any, key: str, times: tuple[str, ...]) -> Timed:
    with inside(key):
        given = fields.record(entry.get(key, {}), times)
        return tuple((time, literal) for time in times for literal in read_literals(given.get(time, ()), time))


def read_literals(items: object, key: str) -> tuple[Literal, ...]:
    literals = []
    for index, item in enumerate(fields.sequence(items, key)):
        words = str(item if isinstance(item, Literal) else fields.name(item, key, index)).split()
        negated = len(words) > 1 and words[0] == "not"
        literals.append(Literal(" ".join(words[negated:]), not negated))
    return tuple(literals)


def read_initial_state(items: object) -> tuple[InitialFact, ...]:
    """The facts that are true at first. All others are false."""
    facts = []
    for index, item in enumerate(fields.sequence(items, "initial_state")):
        with inside("initial_state", index):
            item = (
                item._asdict() if isinstance(item, InitialFact) else {"fact": item} if isinstance(item, str) else item
            )
            entry = fields.record(item, ("fact", "when"), ("fact",))
            (literal,) = read_literals([entry["fact"]], "fact")
            if literal.truth:
                facts.append(InitialFact(literal.fact, fields.guard(entry.get("when"), "when")))
    return tuple(facts)
