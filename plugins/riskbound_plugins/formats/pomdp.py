"""Cassandra's POMDP files as planning problems: only what is possible matters, not how likely or how rewarding."""

import re
from collections.abc import Sequence

from riskbound import InputError, limits
from riskbound.errors import brief, suggestion
from riskbound.files.disk import decode
from riskbound.planning.model import OBJECTIVES, PlanningModel
from riskbound.plugin import PluginInfo, ReadRequest, Setting, hookimpl

INFO = PluginInfo(
    summary="Cassandra's POMDP files, as planning problems",
    extensions=(".pomdp",),
    settings={
        "goal": Setting("", "the goal states, by name or number, with commas between"),
        "objective": Setting("eventual", "what the controller must achieve", OBJECTIVES),
        "max_memory": Setting(4, "the most memory states to try"),
    },
)
_HEAD = re.compile(r"\b(discount|values|states|actions|observations|start(?:\s+(?:in|ex)clude)?|[TOR])\s*:")
_NOTHING_YET = "(start)"
Support = frozenset[int]


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return all(re.search(rf"^\s*{word}\s*:", request.head, re.MULTILINE) for word in ("discount", "observations"))


@hookimpl
def riskbound_read(request: ReadRequest) -> PlanningModel:
    text, reader = re.sub(r"#.*", "", decode(request.data)), _Reader()
    heads = [
        head
        for head in _HEAD.finditer(text)
        if not text[max(0, head.start() - 40) : head.start()].rstrip(" \t").endswith(":")
    ]
    for head, end in zip(heads, [*(each.start() for each in heads[1:]), len(text)], strict=False):
        try:
            reader.read(" ".join(head[1].split()), text[head.end() : end])
        except InputError as error:
            error.line = text.count("\n", 0, head.start()) + 1
            raise
    goal, objective, memory = (request.context.setting("format", "pomdp", key) for key in INFO.settings)
    if not goal:
        raise InputError("a POMDP file has no goal; name its goal states with --set pomdp.goal=STATE,STATE")
    return reader.model([word.strip() for word in goal.split(",")], objective, memory)


class _Reader:
    def __init__(self) -> None:
        self.names: dict[str, dict[str, int]] = {}
        self.start: Support | None = None
        self.rows: dict[str, dict[tuple[int, int], Support]] = {"T": {}, "O": {}}

    def known(self, kind: str) -> dict[str, int]:
        if kind not in self.names:
            raise InputError(f"`{kind}:` must come first")
        return self.names[kind]

    def indices(self, kind: str, word: str) -> Sequence[int]:
        names = self.known(kind)
        if word == "*":
            return range(len(names))
        if word not in names and not (re.fullmatch("[0-9]{1,9}", word) and int(word) < len(names)):
            raise InputError(f"{brief(word)} is none of the {kind}{suggestion(word, names)}")
        return [names[word] if word in names else int(word)]

    def read(self, keyword: str, body: str) -> None:
        words = body.split()
        if keyword in ("states", "actions", "observations"):
            count = int(words[0]) if len(words) == 1 and re.fullmatch("[0-9]{1,18}", words[0]) else None
            if not 0 < (len(words) if count is None else count) <= limits.DOMAIN_SIZE or len(set(words)) < len(words):
                raise InputError(f"there must be 1 to {limits.DOMAIN_SIZE:,} {keyword}, all different")
            self.names[keyword] = {str(name): k for k, name in enumerate(words if count is None else range(count))}
        elif keyword.startswith("start"):
            self.read_start(keyword, words)
        elif keyword in self.rows:
            self.read_rows(keyword, [part.split() for part in body.split(":")])

    def read_start(self, keyword: str, words: list[str]) -> None:
        states = self.known("states")
        if keyword == "start" and (
            words == ["uniform"] or (len(words) == len(states) and not set(words) <= states.keys() - {"0", "1"})
        ):
            self.start = _supports(words, 1, len(states))[0]
        else:
            listed = frozenset(index for word in words for index in self.indices("states", word))
            self.start = frozenset(states.values()) - listed if keyword.endswith("exclude") else listed

    def read_rows(self, keyword: str, parts: list[list[str]]) -> None:
        if len(parts) > 3 or not parts[-1] or any(len(part) != 1 for part in parts[:-1]):
            raise InputError(f"expected {keyword}: action [: state [: outcome]] and then probabilities")
        kinds = ("actions", "states", "states" if keyword == "T" else "observations")
        chosen = [self.indices(kind, part[0]) for kind, part in zip(kinds, parts, strict=False)]
        height, width, words, rows = (
            len(self.known("states")),
            len(self.known(kinds[2])),
            parts[-1][1:],
            self.rows[keyword],
        )
        if len(chosen[0]) * height * width > limits.TABLE_SIZE:
            raise InputError(f"the table has over {limits.TABLE_SIZE:,} entries")
        if len(parts) == 1:
            matrix = _supports(words, height, width)
            rows.update({(action, state): matrix[state] for action in chosen[0] for state in range(height)})
            return
        row = (
            self.start or _supports(["uniform"], 1, width)[0]
            if words == ["reset"]
            else _supports(words, 1, width if len(parts) == 2 else 1)[0]
        )
        for key in ((action, state) for action in chosen[0] for state in chosen[1]):
            before = rows.get(key, frozenset())
            rows[key] = row if len(parts) == 2 else before.union(chosen[2]) if row else before.difference(chosen[2])

    def model(self, goal: list[str], objective: str, max_memory: int) -> PlanningModel:
        """Where observations are random or depend on the action, a state is paired with what was just observed."""
        states, actions, observations = (list(self.known(kind)) for kind in ("states", "actions", "observations"))
        goals = {index for word in goal for index in self.indices("states", word)}
        moves, sights = self.rows["T"], self.rows["O"]
        shown = [frozenset().union(*(sights.get((a, s), ()) for a in range(len(actions)))) for s in range(len(states))]
        plain = all(len(each) == 1 for each in shown)

        def name(state: int, seen: str) -> str:
            return states[state] if plain else f"{states[state]} | {seen}"

        start = sorted(range(len(states)) if self.start is None else self.start)
        pairs = dict.fromkeys((state, observations[min(shown[state])] if plain else _NOTHING_YET) for state in start)
        initial, entries = [name(*pair) for pair in pairs], {}
        for state, seen in (pending := list(pairs)):
            options = {}
            for action, label in enumerate(actions):
                if not (after := moves.get((action, state))) or not all(sights.get((action, s)) for s in after):
                    raise InputError(f"the action {label} in state {states[state]} has no transition or no observation")
                following = [(s, observations[o]) for s in sorted(after) for o in sorted(sights[action, s])]
                options[label] = [name(*pair) for pair in following]
                pending += [pair for pair in following if pair not in pairs]
                pairs.update(dict.fromkeys(following))
            entries[name(state, seen)] = {"observation": seen, "actions": options}
        reached = [name(*pair) for pair in pairs if pair[0] in goals]
        return PlanningModel(entries, initial, reached, objective=objective, max_memory=max_memory)


def _supports(words: list[str], height: int, width: int) -> list[Support]:
    """The columns with a positive number, for each row."""
    if words in (["uniform"], ["identity"]):
        everything = frozenset(range(width))
        return [everything if words == ["uniform"] else frozenset([row]) & everything for row in range(height)]
    try:
        numbers = [float(word) for word in words]
    except ValueError as error:
        raise InputError(f"expected a probability but found {str(error).split(': ')[-1]}") from None
    if len(numbers) != height * width or not all(0 <= number <= 1.001 for number in numbers):
        raise InputError(f"expected {height * width} probabilities between 0 and 1 but found {len(numbers)} numbers")
    return [frozenset(k for k in range(width) if numbers[row * width + k]) for row in range(height)]
