"""A domain and a problem together: the initial facts, the goal, and actions applied to objects."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from riskbound import InputError
from riskbound.plugin import Fields, brief, in_file, suggestion
from riskbound_plugins.formats.native.pddl.definitions import Definition, action_parts
from riskbound_plugins.formats.native.pddl.syntax import Form

Binding = Mapping[str, str]  # the object that each parameter stands for
_NEED_TIMES = {"at start": "start", "over all": "during", "at end": "end"}
_EFFECT_TIMES = {"at start": "start", "at end": "end"}
_NEVER = "(false)"  # a fact that nothing makes true


class GroundAction(NamedTuple):
    """`needs` and `effects` list literals by time. `longest` is None where the domain sets no limit."""

    needs: dict[str, list[str]]
    effects: dict[str, list[str]]
    shortest: Fraction
    longest: Fraction | None


class Task:
    """Literals are text as a model file has them: "(at truck depot)", or that after "not "."""

    def __init__(self, domain: Definition, problem: Definition) -> None:
        self.domain = domain
        self.supertypes: dict[str, list[str]] = {}
        self.objects: dict[str, list[str]] = {}
        self.arities: dict[str, int] = {}
        self.numbers: dict[str, str] = {}
        self.initial: dict[str, None] = {}
        with in_file(domain.path):
            _gather(domain.section(":types"), self.supertypes)
            _gather(domain.section(":constants"), self.objects)
            for predicate in domain.section(":predicates").arguments():
                self.arities[predicate.head] = len(predicate.typed_names())
        with in_file(problem.path):
            named = problem.section(":domain")
            if named and named[1:] != [domain.name]:
                raise named.refuse(f"the problem is for {brief(named)}, but {domain.path} is the domain {domain.name}")
            _gather(problem.section(":objects"), self.objects)
            for fact in problem.section(":init").arguments():
                for part in fact.conjuncts():
                    self._add_initial(part)
            goals = problem.section(":goal").arguments()
            self.goal = [self.condition(part, {}) for goal in goals for part in goal.conjuncts()]

    def _add_initial(self, fact: Form) -> None:
        if len(fact) == 3 and fact.head == "at" and isinstance(fact[2], Form):
            raise fact.refuse(f"timed initial literals are not supported: {brief(fact)}")
        if len(fact) == 3 and fact.head == "=":
            term = fact[1] if isinstance(fact[1], Form) else f"({fact[1]})"
            if self.numbers.setdefault(str(term), str(fact[2])) != str(fact[2]):
                raise fact.refuse(f":init gives {brief(term)} two values")
            return
        literal = self.literal(fact, {})
        if negation(literal) in self.initial:
            raise fact.refuse(f":init makes {literal.removeprefix('not ')} both true and false")
        self.initial[literal] = None

    def literal(self, form: Form, binding: Binding) -> str:
        """A declared predicate applied to objects, or its negation."""
        if form.head == "not" and len(form) == 2:
            return negation(self.literal(form.form(form[1]), binding))
        arguments = _substituted(form[1:], binding)
        if form.head not in self.arities:
            raise form.refuse(f"{brief(form.head)} is not supported here, or is no declared predicate: {brief(form)}")
        if any(isinstance(item, Form) for item in form):
            raise form.refuse(f"only objects are supported as arguments: {brief(form)}")
        if len(arguments) != self.arities[form.head]:
            raise form.refuse(f"{form.head} takes {self.arities[form.head]} arguments, not {len(arguments)}")
        for argument in arguments:
            if argument not in self.objects:
                raise form.refuse(f"unknown object {brief(argument)}{suggestion(argument, self.objects)}")
        return str(Form([form.head, *arguments]))

    def condition(self, form: Form, binding: Binding) -> str:
        """A literal, which here may also compare two objects."""
        if form.head == "not" and len(form) == 2:
            return negation(self.condition(form.form(form[1]), binding))
        arguments = _substituted(form[1:], binding)
        if form.head == "=" and len(arguments) == 2 and set(arguments) <= self.objects.keys():
            return negation(_NEVER) if arguments[0] == arguments[1] else _NEVER
        return self.literal(form, binding)

    def ground(self, call: str) -> GroundAction:
        """The action that a call such as "(pump bike)" names."""
        name, *arguments = call_words(call)
        durative = {key: action for key, action in self.domain.actions.items() if action.head == ":durative-action"}
        if name not in durative and name in self.domain.actions:
            raise InputError(f"{name} is a plain :action; only a :durative-action is supported")
        if name not in durative:
            raise InputError(f"the domain has no durative action {brief(name)}{suggestion(name, durative)}")
        with in_file(self.domain.path):
            parts = action_parts(durative[name])
            parameters = parts[":parameters"].typed_names(first=0)
        binding = self._bind(name, parameters, arguments)
        needs: dict[str, list[str]] = {}
        effects: dict[str, list[str]] = {}
        with in_file(self.domain.path):
            for time, form in _timed(parts[":condition"], _NEED_TIMES):
                needs.setdefault(time, []).append(self.condition(form, binding))
            for time, form in _timed(parts[":effect"], _EFFECT_TIMES):
                effects.setdefault(time, []).append(self.literal(form, binding))
            return GroundAction(needs, effects, *self._duration(parts[":duration"], binding))

    def _bind(self, name: str, parameters: list[tuple[str, list[str]]], arguments: list[str]) -> Binding:
        if len(arguments) != len(parameters):
            raise InputError(f"{name} takes {len(parameters)} arguments, not {len(arguments)}")
        binding = {}
        for (parameter, types), argument in zip(parameters, arguments, strict=True):
            if self._types_of(argument).isdisjoint(types):
                raise InputError(f"{brief(argument)} is no object of type {' or '.join(types)}")
            if parameter in binding:
                raise InputError(f"{name} has two parameters called {parameter}")
            binding[parameter] = argument
        return binding

    def _types_of(self, name: str) -> set[str]:
        if name not in self.objects:
            return set()
        types = set()
        pending = [*self.objects[name], "object"]
        while pending:
            kind = pending.pop()
            if kind not in types:
                types.add(kind)
                pending += self.supertypes.get(kind, ())
        return types

    def _duration(self, formula: Form, binding: Binding) -> tuple[Fraction, Fraction | None]:
        lows = [Fraction(0)]
        highs = []
        for limit in formula.conjuncts():
            if len(limit) != 3 or limit[1] != "?duration" or limit.head not in ("=", "<=", ">="):
                raise limit.refuse(f"a duration must be (= ?duration n), or bounds with <= and >=, not {brief(limit)}")
            number = self._number(limit, binding)
            if limit.head != "<=":
                lows.append(number)
            if limit.head != ">=":
                highs.append(number)
        return max(lows), min(highs, default=None)

    def _number(self, limit: Form, binding: Binding) -> Fraction:
        term = limit[2]
        function = Form(_substituted(term if isinstance(term, Form) else [term], binding))
        try:
            return Fields.exact(self.numbers.get(str(function), str(term)))
        except InputError:
            cause = f"a duration must be a number, or a function that :init gives a number, not {brief(function)}"
            raise limit.refuse(cause) from None


def call_words(call: str) -> list[str]:
    """The action's name and then its arguments."""
    return call.lower().strip().strip("()").split() or [""]


def negation(literal: str) -> str:
    """The opposite literal."""
    return literal.removeprefix("not ") if literal.startswith("not ") else f"not {literal}"


def _gather(section: Form, types: dict[str, list[str]]) -> None:
    """A name that is declared twice has the types of both declarations."""
    for name, own in section.typed_names():
        types.setdefault(name, []).extend(own)


def _substituted(items: list[object], binding: Binding) -> list[str]:
    return [binding.get(str(item), str(item)) for item in items]


def _timed(formula: Form, times: Mapping[str, str]) -> Iterator[tuple[str, Form]]:
    """Each literal under `at start`, `over all` or `at end`, with the model's word for that time."""
    for part in formula.conjuncts():
        when = " ".join(map(str, part[:2]))
        if when not in times or len(part) != 3:
            found = when if part.head in ("at", "over") else part.head
            raise part.refuse(f"{brief(found)} is not supported; expected one formula under {' or '.join(times)}")
        for form in part.form(part[2]).conjuncts():
            yield times[when], form
