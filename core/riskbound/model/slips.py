"""Warnings about what is legal but most likely a slip. Events and facts are not declared, so a typo makes one."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

from riskbound.base.errors import Place, brief, place_text, suggestion
from riskbound.model.elements import Temporal, formulas_in
from riskbound.model.episodic import EpisodicModel, span_of
from riskbound.model.language.hints import range_hint
from riskbound.model.model import Model, given_temporal, lowered, place_in
from riskbound.model.variables import Variable

Mention = tuple[str, Place]
Label = Callable[[Place], str]
_SHORTEST_WORD = 3  # shorter ones are labels, as in end_a and end_b
_MOST_LOOSE_MATCHES = 20
_MOST_IDLE_DEADLINES = 3
_LARGE_CUT = 0.2  # of a distribution; a smaller cut is more likely meant to trim its tail
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+|\d+")


def slips_in(model: object) -> list[str]:
    """The warnings about a model of any kind."""
    if isinstance(model, Model):
        links = _placed("temporal", given_temporal(model))
        label = partial(place_in, model, is_given=True)
        return [
            *_ranges("variables", model.variables, label),
            *_temporal_slips(links, label, model.variables),
            *_cuts(model),
            *_fact_slips(model, links, label),
            *_excuses(model),
        ]
    if isinstance(model, EpisodicModel):
        spans = _placed("episodes", map(span_of, model.episodes))
        links = spans | _placed("temporal", model.temporal)
        return [*_ranges("state_variables", model.state_variables, place_text), *_temporal_slips(links, place_text)]
    return []


def _and_more(count: int) -> str:
    return f" and {count} more" if count else ""


def _ranges(key: str, variables: Sequence[Variable], label: Label) -> list[str]:
    """YAML reads `[0..5]` as a list of one name. One warning tells of them all."""
    found = [variable for variable in variables if len(variable.domain) == 1 and range_hint(variable.domain)]
    if not found:
        return []
    place = label((key, found[0].name, "domain")) + _and_more(len(found) - 1)
    return [f"{place}: {brief(found[0].domain[0])} is one name{range_hint(found[0].domain)}"]


def _cuts(model: Model) -> list[str]:
    """A `max` beside a distribution looks like a deadline, but is never missed. One warning tells of them all."""
    cuts = []
    for index, link in enumerate(model.temporal):
        if link.distribution and link.max is not None:
            share = 1 - link.distribution.below(float(link.max))
            if share > _LARGE_CUT:
                cuts.append((index, share))
    if not cuts:
        return []
    index, share = cuts[0]
    return [
        f"{place_in(model, ('temporal', index, 'max'))}{_and_more(len(cuts) - 1)}: this cuts off {share:.0%} of the "
        "distribution, so longer durations never happen; a deadline needs an entry of its own"
    ]


def _excuses(model: Model) -> list[str]:
    """`if(active(x), x, 0)` looks as though it had dealt with x's being inactive. One warning tells of them all."""
    lazy = lowered(model).lazy
    if not lazy:
        return []
    others = _and_more(len(lazy) - 1)
    return [
        f"{place_in(model, ('constraints', lazy[0]))}{others}: an inactive variable excuses the whole constraint, even "
        "from inside an `if` or a derived variable's cases; write {require: ...} if it must hold there too"
    ]


def _placed(key: str, links: Iterable[Temporal]) -> dict[Place, Temporal]:
    return {(key, index): link for index, link in enumerate(links)}


def _temporal_slips(links: Mapping[Place, Temporal], label: Label, variables: Sequence[Variable] = ()) -> list[str]:
    """Bounds that cross, events that look misspelt, variables at events that no link names, and idle deadlines."""
    slips = []
    mentions: list[Mention] = []
    for place, link in links.items():
        mentions.append((link.start, (*place, "from")))
        mentions.append((link.end, (*place, "to")))
        if link.min is not None and link.max is not None and not formulas_in(link) and link.min > link.max:
            slips.append(f"{label(place)}: `min` is above `max`, so it can never be met")

    event_of = {variable.name: variable.at for variable in variables if variable.at is not None}
    deadlines = {place for place, link in links.items() if _is_bare_deadline(link)}
    confirmed = set(event_of.values())
    told: set[str] = set()  # the events that a warning already speaks of
    for name, place, meant in _misspelt(mentions, confirmed, idle=deadlines):
        slips.append(_misspelling("event", name, label(place), meant))
        told |= {name, meant}

    events = Counter(event for event, _ in mentions)
    for name, event in event_of.items():
        if events and event not in events:
            advice = suggestion(event, events)
            slips.append(f"{name} is at {brief(event)}, which no temporal constraint names{advice}")
            told.update(other for other in events if advice == _did_you_mean(other))

    if len(deadlines) < len(links):  # otherwise nothing takes any time, so there is no plan yet for them to miss
        lonely = {event for event, count in events.items() if count == 1} - confirmed
        slips += _idle_deadlines(links, label, events, lonely, told)
    return slips


def _idle_deadlines(
    links: Mapping[Place, Temporal], label: Label, events: Iterable[str], lonely: set[str], told: set[str]
) -> Iterator[str]:
    """Deadlines with a `lonely` event, which is free to move to wherever the deadline is met."""
    count = 0
    for place, link in links.items():
        loose = lonely.intersection((link.start, link.end))
        if not loose or loose & told or place[0] != "temporal" or not _is_deadline(link):
            continue
        count += 1
        if count > _MOST_IDLE_DEADLINES:
            continue
        key, name = ("to", link.end) if link.end in loose else ("from", link.start)
        meant = _nearest(name, [event for event in events if event not in (link.start, link.end)])
        if meant and _numbers(meant) == _numbers(name):  # two spellings of one event are one slip
            told = told | {meant}
        cause = f"nothing else names the event {brief(name)}, so this deadline has no effect"
        yield f"{label((*place, key))}: {cause}{_did_you_mean(meant) if meant else ''}"
    if count > _MOST_IDLE_DEADLINES:
        yield f"{count} deadlines in all have no effect, since nothing else names one of their events"


def _did_you_mean(name: str) -> str:
    return f"; did you mean {brief(name)}?"


def _nearest(name: str, others: Sequence[str]) -> str | None:
    """Its neighbour among the names that differ only in their numbers, or else one that looks like it."""
    import difflib

    def rank(event: str) -> list[tuple[int, str]]:
        return [(len(number), number) for number in _numbers(event)]

    shape = re.split(r"\d+", name)
    family = [other for other in others if re.split(r"\d+", other) == shape]
    if family:
        earlier = [other for other in family if rank(other) < rank(name)]
        return max(earlier, key=rank) if earlier else min(family, key=rank)
    return next(iter(difflib.get_close_matches(name, others, n=1)), None)


def _fact_slips(model: Model, links: Mapping[Place, Temporal], label: Label) -> list[str]:
    """Facts that look misspelt. Those in parentheses come from PDDL, which declares them."""
    mentions: list[Mention] = []
    for index, initial in enumerate(model.initial_state):
        mentions.append((initial.fact, ("initial_state", index)))
    for index, literal in enumerate(model.goal):
        mentions.append((literal.fact, ("goal", index)))
    for place, link in links.items():
        if link.activity:
            for _, literal in (*link.activity.needs, *link.activity.effects):
                mentions.append((literal.fact, (*place, "activity")))
    undeclared = [(fact, place) for fact, place in mentions if not fact.startswith("(")]
    misspelt = _misspelt(undeclared, confirmed=set(), idle=set())
    return [_misspelling("fact", name, label(place), meant) for name, place, meant in misspelt]


def _is_bare_deadline(link: Temporal) -> bool:
    """Such a link does nothing at all if one of its events is named nowhere else."""
    return not link.min and link.max is not None and not link.contingent and not link.activity


def _is_deadline(link: Temporal) -> bool:
    """A negative `max` is a least time the other way round, and one of 0 only puts its events in order."""
    return _is_bare_deadline(link) and (isinstance(link.max, str) or (link.max or 0) > 0)


def _misspelling(kind: str, name: str, place: str, meant: str) -> str:
    return f"{place}: nothing else names the {kind} {brief(name)}{_did_you_mean(meant)}"


def _misspelt(mentions: Sequence[Mention], confirmed: set[str], idle: set[Place]) -> Iterator[tuple[str, Place, str]]:
    """Names that are mentioned once, are not `confirmed`, and are close to another, with their place and that other.

    In the `idle` entries such a name is surely a mistake, so they go first and a looser likeness is enough.
    """

    def is_idle(place: Place) -> bool:
        return place[:-1] in idle

    counts = Counter(name for name, _ in mentions)
    lonely = [(name, place) for name, place in mentions if counts[name] == 1 and name not in confirmed]
    if not lonely:
        return
    speller = _Speller(counts)
    reported: set[str] = set()
    for name, place in sorted(lonely, key=lambda mention: not is_idle(mention[1])):
        meant = speller.one_slip_from(name)
        if not meant and is_idle(place):
            meant = speller.resembling(name)
        if meant and meant not in reported:
            reported.add(name)
            yield name, place, meant


class _Speller:
    """Two names are one slip apart if they match once a letter at most is left out of each."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._loose_matches = 0
        self._by_key: dict[str, list[str]] = {}
        for name in self._names:
            for key in _keys(name):
                self._by_key.setdefault(key, []).append(name)

    def one_slip_from(self, name: str) -> str | None:
        for key in _keys(name):
            for other in self._by_key[key]:
                if other != name and not _are_siblings(name, other):
                    return other
        return None

    def resembling(self, name: str) -> str | None:
        """A looser and slower match."""
        import difflib

        self._loose_matches += 1
        if self._loose_matches > _MOST_LOOSE_MATCHES or len(name) < _SHORTEST_WORD:
            return None
        others = [other for other in self._names if other != name and _numbers(other) == _numbers(name)]
        matches = difflib.get_close_matches(name, others, cutoff=0.75)
        return next((other for other in matches if not _are_siblings(name, other)), None)


def _keys(name: str) -> list[str]:
    """Its letters, and those less one. Numbers must match as they are."""
    letters = re.sub(r"[\W\d_]", "", name.casefold())
    numbers = _numbers(name)
    if len(letters) < _SHORTEST_WORD:
        return []
    shortened = [letters[:place] + letters[place + 1 :] for place in range(len(letters))]
    return [f"{key} {numbers}" for key in dict.fromkeys([letters, *shortened])]


def _numbers(name: str) -> list[str]:
    return re.findall(r"\d+", name)


def _words(name: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(name)]


def _are_siblings(first: str, second: str) -> bool:
    """Whether they differ only in a short label, or in a word's first letter, where slips are rare."""
    first_words, second_words = _words(first), _words(second)
    if "".join(first_words) == "".join(second_words):
        return False
    only_first = sorted(set(first_words) - set(second_words))
    only_second = sorted(set(second_words) - set(first_words))
    if all(len(word) < _SHORTEST_WORD for word in (*only_first, *only_second)):
        return True
    return len(only_first) == len(only_second) == 1 and only_first[0][1:] == only_second[0][1:]
