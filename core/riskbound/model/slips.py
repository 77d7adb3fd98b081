"""Warnings about what is legal but most likely a slip. Events and facts are not declared, so a typo makes one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from riskbound.base.errors import Place, brief, place_text, suggestion
from riskbound.model.elements import Temporal
from riskbound.model.episodic import EpisodicModel, span_of
from riskbound.model.model import Model
from riskbound.model.variables import Variable

Mention = tuple[str, Place]
_SHORTEST_WORD = 3  # shorter ones are labels, as in end_a and end_b
_MOST_LOOSE_MATCHES = 20
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+|\d+")


def slips_in(model: object) -> list[str]:
    """The warnings about a model of any kind."""
    if isinstance(model, Model):
        links = _placed("temporal", model.temporal)
        facts: list[Mention] = [(each.fact, ("initial_state", k)) for k, each in enumerate(model.initial_state)]
        facts += [(literal.fact, ("goal", k)) for k, literal in enumerate(model.goal)]
        return [*_temporal_slips(links, model.variables), *_fact_slips(links, facts)]
    if isinstance(model, EpisodicModel):
        return _temporal_slips(_placed("episodes", map(span_of, model.episodes)) | _placed("temporal", model.temporal))
    return []


def _placed(key: str, links: Iterable[Temporal]) -> dict[Place, Temporal]:
    return {(key, index): link for index, link in enumerate(links)}


def _temporal_slips(links: Mapping[Place, Temporal], variables: Sequence[Variable] = ()) -> list[str]:
    """Bounds that cross, and events that look misspelt."""
    mentions = [
        (event, (*place, key))
        for place, link in links.items()
        for key, event in (("from", link.start), ("to", link.end))
    ]
    events = dict.fromkeys(event for event, _ in mentions)
    placed = [variable for variable in variables if variable.at is not None]
    deadlines = [place for place, link in links.items() if _is_bare_deadline(link)]
    crossed = [
        f"{place_text(place)}: `min` is above `max`, so it can never be met"
        for place, link in links.items()
        if link.min is not None and link.max is not None and link.min > link.max
    ]
    strays = [
        f"{variable.name} is at {brief(variable.at)}, which no temporal constraint names"
        + suggestion(variable.at, events)
        for variable in placed
        if events and variable.at not in events
    ]
    confirmed = {variable.at or "" for variable in placed}
    return [*crossed, *_misspelt("event", mentions, confirmed, set(deadlines)), *strays]


def _fact_slips(links: Mapping[Place, Temporal], others: Iterable[Mention]) -> list[str]:
    """Facts that look misspelt. Those in parentheses come from PDDL, which declares them."""
    mentions = list(others)
    for place, link in links.items():
        if link.activity:
            literals = (literal for _, literal in (*link.activity.needs, *link.activity.effects))
            mentions += [(literal.fact, (*place, "activity")) for literal in literals]
    return list(_misspelt("fact", [each for each in mentions if not each[0].startswith("(")], set(), set()))


def _is_bare_deadline(link: Temporal) -> bool:
    """Such a link does nothing at all if one of its events is named nowhere else."""
    return not link.min and link.max is not None and not link.contingent and not link.activity


def _misspelt(kind: str, mentions: Sequence[Mention], confirmed: set[str], idle: set[Place]) -> Iterator[str]:
    counts = Counter(name for name, _ in mentions)
    lonely = [(name, place) for name, place in mentions if counts[name] == 1 and name not in confirmed]
    speller = _Speller(counts if lonely else ())
    reported: set[str] = set()
    for name, place in sorted(lonely, key=lambda mention: mention[1][:-1] not in idle):
        meant = speller.one_slip_from(name) or (speller.resembling(name) if place[:-1] in idle else None)
        if meant and meant not in reported:
            reported.add(name)
            yield f"{place_text(place)}: nothing else names the {kind} {brief(name)}; did you mean {brief(meant)}?"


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
        candidates = (other for key in _keys(name) for other in self._by_key[key])
        return next((other for other in candidates if other != name and not _are_siblings(name, other)), None)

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
    letters, numbers = re.sub(r"[\W\d_]", "", name.casefold()), _numbers(name)
    if len(letters) < _SHORTEST_WORD:
        return []
    shortened = [letters[:place] + letters[place + 1 :] for place in range(len(letters))]
    return [f"{key} {numbers}" for key in dict.fromkeys([letters, *shortened])]


def _numbers(name: str) -> list[str]:
    return re.findall(r"\d+", name)


def _are_siblings(first: str, second: str) -> bool:
    """Whether they differ only in a short label, or in a word's first letter, where slips are rare."""
    words = [[word.casefold() for word in _WORD.findall(name)] for name in (first, second)]
    if "".join(words[0]) == "".join(words[1]):
        return False
    own, other = (sorted(set(words[0]) - set(words[1])), sorted(set(words[1]) - set(words[0])))
    if all(len(word) < _SHORTEST_WORD for word in (*own, *other)):
        return True
    return len(own) == len(other) == 1 and own[0][1:] == other[0][1:]
