"""Takes activities' needs and effects, the initial state and the goal from PDDL 2.1 files."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from riskbound import InputError, limits
from riskbound.errors import brief, in_file, inside, suggestion
from riskbound.files.disk import decode, read_bytes
from riskbound.model import fields

_TIMES = {("at", "start"): "start", ("over", "all"): "during", ("at", "end"): "end"}


class _List(list[Any]):
    line = 1

    def refuse(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)

    def parts(self) -> Iterator["_List"]:
        """Its conjuncts."""
        if self[:1] != ["and"]:
            yield from [self] if self else []
            return
        for part in self[1:]:
            if not isinstance(part, _List):
                raise self.refuse(f"expected a parenthesised part but found {brief(part)}")
            yield from part.parts()


def with_pddl(document: Mapping[str, Any], domain_path: str, problem_path: str) -> dict[str, Any]:
    """The document with each activity such as "(pump bike)" written out."""
    domain, problem = _File(domain_path), _File(problem_path)
    grounder = _Grounder(domain, problem)
    temporal = []
    for index, entry in enumerate(fields.sequence(document.get("temporal") or (), "temporal")):
        with inside("temporal", index):
            call = fields.mapping(entry).get("activity")
            temporal.append(grounder.activity(entry, call) if isinstance(call, str) and call.startswith("(") else entry)
    with in_file(problem.path):
        initial = [grounder.literal(atom, {}) for atom in problem.section(":init")[1:] if atom[:1] != ["="]]
        goal = [grounder.literal(atom, {}) for part in problem.section(":goal")[1:] for atom in _listed(part).parts()]
    own = {key: list(fields.sequence(document.get(key) or (), key)) for key in ("initial_state", "goal")}
    rest = {key: item for key, item in document.items() if key != "pddl"}
    return rest | {"temporal": temporal, "initial_state": initial + own["initial_state"], "goal": goal + own["goal"]}


class _File:
    def __init__(self, path: str) -> None:
        self.path = path
        with in_file(self.path):
            self.sections = [
                part for part in _parse(decode(read_bytes(path), lenient=True)) if isinstance(part, _List) and part
            ]

    def section(self, name: str) -> _List:
        return next((section for section in self.sections if section[0] == name), _List())


class _Grounder:
    def __init__(self, domain: _File, problem: _File) -> None:
        self.domain = domain
        with in_file(domain.path):
            self.parents = dict(_typed(domain.section(":types"), 1))
            self.objects = dict(_typed(domain.section(":constants"), 1))
            declared = map(_listed, domain.section(":predicates")[1:])
            self.arities = {str(atom[0]): len(_typed(atom, 1)) for atom in declared if atom}
        with in_file(problem.path):
            self.objects |= dict(_typed(problem.section(":objects"), 1))
            facts = map(_listed, problem.section(":init")[1:])
            self.numbers = {str(fact[1]): fact[2] for fact in facts if fact[:1] == ["="] and len(fact) == 3}
        self.actions = {
            str(each[1]): each for each in domain.sections if each[0] == ":durative-action" and len(each) > 1
        }

    def activity(self, entry: Mapping[str, Any], call: str) -> dict[str, Any]:
        name, *arguments = call.lower().strip("() ").split() or [""]
        if name not in self.actions:
            raise InputError(
                f"the domain has no durative action {brief(name)}{suggestion(name, self.actions)}", ("activity",)
            )
        action = self.actions[name]
        with in_file(self.domain.path):
            parts = {str(key): _listed(part, action) for key, part in zip(action[2::2], action[3::2], strict=False)}
            parameters = _typed(parts.get(":parameters", _List()), 0)
        if len(arguments) != len(parameters):
            raise InputError(f"{name} takes {len(parameters)} arguments, not {len(arguments)}", ("activity",))
        for argument, (_, kinds) in zip(arguments, parameters, strict=True):
            if self.kinds_of(argument).isdisjoint(kinds):
                raise InputError(f"{brief(argument)} is no object of type {' or '.join(kinds)}", ("activity",))
        bound = {parameter: argument for (parameter, _), argument in zip(parameters, arguments, strict=True)}
        lows, highs = (
            [] if limit is None else [limit]
            for limit in (fields.bound(entry.get("min"), "-inf", "min"), fields.bound(entry.get("max"), "inf", "max"))
        )
        with in_file(self.domain.path):
            for limit in parts.get(":duration", _List()).parts():
                if len(limit) != 3 or limit[1] != "?duration" or limit[0] not in ("=", "<=", ">="):
                    raise limit.refuse("a duration must be (= ?duration n), or bounds with <= and >=")
                lows += [self.number(limit, bound)] if limit[0] != "<=" else []
                highs += [self.number(limit, bound)] if limit[0] != ">=" else []
            needs, effects = (self.timed(parts.get(key, _List()), bound) for key in (":condition", ":effect"))
        limited = {"min": max(lows, default=0), "max": min(highs, default=None)}
        return {**entry, **limited, "activity": {"name": call, "needs": needs, "effects": effects}}

    def kinds_of(self, name: str) -> set[str]:
        kinds, pending = set[str](), [*self.objects[name], "object"] if name in self.objects else []
        while pending:
            if (kind := pending.pop()) not in kinds:
                kinds.add(kind)
                pending += self.parents.get(kind, ())
        return kinds

    def number(self, limit: _List, bound: Mapping[str, str]) -> Fraction:
        term = limit[2]
        if isinstance(term, _List):
            term = self.numbers.get(str([bound.get(str(word), word) for word in term]))
        try:
            return fields.exact(term)
        except InputError:
            raise limit.refuse("a duration must be a number, or a function that :init gives a number") from None

    def timed(self, formula: _List, bound: Mapping[str, str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for part in formula.parts():
            time = _TIMES.get((str(part[0]), str(part[1]))) if len(part) == 3 else None
            if time is None:
                raise part.refuse(f"{brief(part[0])} is not supported; expected at start, over all or at end")
            for atom in _listed(part[2], part).parts():
                found.setdefault(time, []).append(self.literal(atom, bound))
        return found

    def literal(self, given: object, bound: Mapping[str, str]) -> str:
        atom = _listed(given)
        negated = atom[:1] == ["not"] and len(atom) == 2
        atom = _listed(atom[1], atom) if negated else atom
        words = [bound.get(str(word), str(word)) for word in atom] or [""]
        if words[0] == "=" and len(words) == 3 and set(words[1:]) <= self.objects.keys():
            return ("not " if (words[1] == words[2]) != negated else "") + "(false)"  # a fact that nothing makes true
        if self.arities.get(words[0]) != len(words) - 1:
            raise atom.refuse(f"{brief(words[0])} with {len(words) - 1} arguments is no predicate, or is not supported")
        if unknown := [word for word in words[1:] if word not in self.objects]:
            raise atom.refuse(f"unknown object {brief(unknown[0])}{suggestion(unknown[0], self.objects)}")
        return ("not " if negated else "") + f"({' '.join(words)})"


def _listed(item: object, within: _List | None = None) -> _List:
    if not isinstance(item, _List):
        raise InputError(f"expected a parenthesised part but found {brief(item)}", line=within.line if within else None)
    return item


def _typed(items: _List, start: int) -> list[tuple[str, list[str]]]:
    """The names of `a b - t c`, each with its types."""
    typed, names, words = [], list[str](), iter(items[start:])
    for word in words:
        if word == "-":
            kind = next(words, "object")
            typed += [(name, [*map(str, kind[1:])] if isinstance(kind, _List) else [kind]) for name in names]
            names = []
        else:
            names.append(str(word))
    return typed + [(name, ["object"]) for name in names]


def _parse(text: str) -> _List:
    stack = [_List()]
    for number, line in enumerate(text.lower().split("\n"), 1):
        for token in re.findall(r"[()]|[^\s()]+", line.partition(";")[0]):
            if token == "(":
                stack.append(_List())
                stack[-1].line = number
                stack[-2].append(stack[-1])
            elif token == ")":
                stack.pop()
            else:
                stack[-1].append(token)
            if not 0 < len(stack) <= limits.NESTING:
                raise InputError("this `)` closes nothing" if not stack else "the file nests too deeply", line=number)
    if len(stack) > 1:
        raise stack[-1].refuse("this `(` is never closed")
    if len(stack[0]) != 1 or stack[0][0][:1] != ["define"]:
        raise InputError("expected one (define ...)", line=1)
    return _listed(stack[0][0])
