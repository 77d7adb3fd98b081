"""Activities, with the facts that they need and change."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from riskbound.base.errors import inside
from riskbound.model import fields

_NEED_TIMES = ("start", "during", "end")
_EFFECT_TIMES = ("start", "end")


class Literal(NamedTuple):
    """A fact and the truth that it is to have. `str()` gives it as a model file does, such as `not door open`.

    Attributes:
        fact: The fact's name.
        truth: False if the fact is negated.
    """

    fact: str
    truth: bool

    def __str__(self) -> str:
        return self.fact if self.truth else f"not {self.fact}"


class InitialFact(NamedTuple):
    """A fact that is true at first wherever the guard `when` holds, or everywhere if that is None."""

    fact: str
    when: str | None


Timed = tuple[tuple[str, Literal], ...]


@dataclass(frozen=True)
class Activity:
    """What runs between the two events of a temporal constraint.

    Attributes:
        name: What an executive and a report call it.
        needs: What must hold for it, as pairs of `"start"`, `"during"` or `"end"` and a `Literal`.
        effects: What it makes hold, as pairs of `"start"` or `"end"` and a `Literal`.
    """

    name: str
    needs: Timed = ()
    effects: Timed = ()

    @property
    def has_model(self) -> bool:
        """Whether it needs or changes any fact, and so is more than a name."""
        return bool(self.needs or self.effects)

    def written(self) -> dict[str, Any]:
        """Return its entry in a model file."""
        entry: dict[str, Any] = {"name": self.name}
        for key, pairs in (("needs", self.needs), ("effects", self.effects)):
            for time, literal in pairs:
                by_time = entry.setdefault(key, {})
                by_time.setdefault(time, []).append(str(literal))
        return entry


def read_activity(item: object) -> Activity:
    """The activity that a bare name or a model file's mapping describes."""
    if isinstance(item, Activity):
        return item
    if isinstance(item, str):
        item = {"name": item}
    with inside("activity"):
        entry = fields.record(item, ("name", "needs", "effects"), required=("name",))
        return Activity(
            name=fields.name(entry["name"], "name"),
            needs=_timed(entry, "needs", _NEED_TIMES),
            effects=_timed(entry, "effects", _EFFECT_TIMES),
        )


def _timed(entry: Any, key: str, times: tuple[str, ...]) -> Timed:
    pairs = []
    with inside(key):
        given = fields.record(entry.get(key, {}), times)
        for time in times:
            for literal in read_literals(given.get(time, ()), time):
                pairs.append((time, literal))
    return tuple(pairs)


def read_literals(items: object, key: str) -> tuple[Literal, ...]:
    """The literals in a list of texts such as "door open" and "not door open". `key` is the list's place."""
    literals = []
    for index, item in enumerate(fields.sequence(items, key)):
        text = str(item) if isinstance(item, Literal) else fields.name(item, key, index)
        words = text.split()
        if len(words) > 1 and words[0] == "not":
            literals.append(Literal(" ".join(words[1:]), False))
        else:
            literals.append(Literal(" ".join(words), True))
    return tuple(literals)


def read_initial_state(items: object) -> tuple[InitialFact, ...]:
    """The facts that are true at first. All others are false."""
    facts = []
    for index, item in enumerate(fields.sequence(items, "initial_state")):
        if isinstance(item, InitialFact):
            item = item._asdict()
        elif isinstance(item, str):
            item = {"fact": item}
        with inside("initial_state", index):
            entry = fields.record(item, ("fact", "when"), required=("fact",))
            (literal,) = read_literals([entry["fact"]], "fact")
            if literal.truth:
                facts.append(InitialFact(literal.fact, fields.guard(entry.get("when"), "when")))
    return tuple(facts)
