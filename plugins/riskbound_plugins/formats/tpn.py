"""MERS temporal plan networks."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from riskbound import Cost, InputError, Model, Temporal, Variable, chance, decision
from riskbound.plugin import PluginInfo, ReadRequest, brief, hookimpl, listing, suggestion, value_text, variable_text

if TYPE_CHECKING:
    from riskbound_plugins.common.xml_text import Element

INFO = PluginInfo(summary="MERS temporal plan networks", extensions=(".tpn",))
_DECORATION = ("id", "name", "description", "comment")
_VARIABLE_TYPES = ("controllable", "probabilistic", "uncontrollable")
_IS_CONTINGENT = {"bounded-duration": False, "set-bounded-uncertain-duration": True}


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    """Whether the file is XML with a tpn element."""
    return request.head.lstrip().startswith("<") and re.search(r"<(\w+:)?tpns?[\s>]", request.head) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    """The timing and the choices of the file's one plan."""
    from riskbound_plugins.common.xml_text import parse_xml

    root = parse_xml(request.data)
    plan = root if root.tag == "tpn" else root.one("tpn")
    plan.ignore("features", "start-event", "end-event")
    plan.ignore("state-variables", "initial-state")  # only state constraints read these
    for limit in plan.all("chance-constraints", "chance-constraint"):
        limit.fail("chance constraints are not supported")
    reader = _Reader(plan)
    variables = reader.variables()
    spans = [*plan.all("temporal-constraints", "temporal-constraint"), *plan.all("episodes", "episode")]
    links = [reader.link(span) for span in spans]
    omissions = _omissions(plan)
    root.refuse_unread(_DECORATION)
    for omission in omissions:
        request.context.warn(f"{request.path}: {omission}")
    name = plan.optional_text("name")
    return Model(variables, temporal=links, costs=reader.costs, report_utility=bool(reader.costs), name=name)


def _omissions(plan: Element) -> list[str]:
    """A message for each part of the plan that the model has no place for."""
    messages = []
    episodes = [each.one("id").text for each in plan.all("episodes", "episode") if _constrains_state(each)]
    if episodes:
        messages.append(
            f"the state constraints of these episodes were left out: {listing(episodes, 5)};"
            " the answer covers only timing and choices, so the full plan may still be infeasible"
        )
    events = [each.one("id").text for each in plan.all("events", "event") if each.optional_text("dispatch")]
    if events:
        messages.append(f"the dispatch commands of these events were left out: {listing(events, 5)}")
    return messages


def _constrains_state(episode: Element) -> bool:
    parts = []
    for constraint in episode.all("state-constraint"):
        constraint.skip()
        parts += constraint.children()
    return not all(map(_is_true, parts))


def _is_true(element: Element) -> bool:
    if element.tag in ("wff", "and"):
        return all(map(_is_true, element.children()))
    return element.tag == "boolean-constant" and element.text == "true"


def _by_id(elements: list[Element]) -> dict[str, Element]:
    found = {}
    for element in elements:
        identifier = element.one("id").text
        if identifier in found:
            element.fail(f"the id {brief(identifier)} belongs to two <{element.tag}> elements")
        found[identifier] = element
    return found


def _names(elements: dict[str, Element]) -> dict[str, str]:
    """Each id's name, or the id itself where names are missing or repeat."""
    names = {identifier: element.optional_text("name") for identifier, element in elements.items()}
    if all(names.values()) and len(set(names.values())) == len(names):
        return names
    return {identifier: identifier for identifier in names}


def _name_at(reference: Element, names: dict[str, str]) -> str:
    if reference.text not in names:
        reference.fail(f"<{reference.tag}> names {brief(reference.text)}, which is not declared")
    return names[reference.text]


def _parents_first(variables: list[Variable]) -> list[Variable]:
    """A file lists variables in any order, while a guard may read only earlier ones."""
    placed: dict[str, Variable] = {}
    while waiting := [each for each in variables if each.name not in placed]:
        ready = [each for each in waiting if not any(_guard_reads(each, other) for other in waiting)]
        placed |= {each.name: each for each in ready or waiting}  # the model refuses a circle by name
    return list(placed.values())


def _guard_reads(variable: Variable, other: Variable) -> bool:
    return f"({variable_text(other.name)} == " in (variable.active_when or "")


class _Reader:
    """Turns a plan's elements into parts of a model."""

    def __init__(self, plan: Element) -> None:
        events = _by_id(plan.all("events", "event"))
        self.declarations = _by_id(plan.all("decision-variables", "decision-variable"))
        self.event_names = _names(events)
        self.variable_names = _names(self.declarations)
        self.event_guards = {identifier: self._guards(event) for identifier, event in events.items()}
        self.costs: list[Cost] = []

    def variables(self) -> list[Variable]:
        """The plan's variables. Their utilities are added to `costs`."""
        variables = []
        for identifier, element in self.declarations.items():
            name = self.variable_names[identifier]
            try:
                variables.append(self._variable(name, element))
            except InputError as error:
                raise InputError(f"{name}: {error.cause}", line=error.line or element.line) from None
        return _parents_first(variables)

    def link(self, span: Element) -> Temporal:
        """An episode or a temporal constraint. It applies where its own guard and those of its events hold."""
        durations = span.one("duration").children()
        if len(durations) != 1:
            span.fail(f"<duration> needs one kind of duration and has {len(durations)}")
        duration = durations[0]
        if duration.tag not in _IS_CONTINGENT:
            duration.fail(f"the duration <{duration.tag}> is not supported")
        first = span.one("from-event")
        second = span.one("to-event")
        start = _name_at(first, self.event_names)
        end = _name_at(second, self.event_names)
        guards = [*self._guards(span), *self.event_guards[first.text], *self.event_guards[second.text]]
        when = " and ".join(dict.fromkeys(guards)) or None
        low = duration.one("lower-bound").text
        high = duration.one("upper-bound").text
        activity = span.optional_text("dispatch") or None
        contingent = _IS_CONTINGENT[duration.tag]
        try:
            return Temporal(start, end, low, high, when=when, contingent=contingent, activity=activity)
        except InputError as error:
            span.fail(error.cause)

    def _variable(self, name: str, element: Element) -> Variable:
        entries = element.all("domain", "domainval")
        values = [entry.one("value").text for entry in entries]
        for value, entry in zip(values, entries, strict=True):
            if entry.optional_text("utility"):
                chosen = f"{variable_text(name)} == {value_text(value)}"
                self.costs.append(Cost(-entry.one("utility").number(), when=chosen))
        at = None
        if element.optional_text("at-event"):
            at = _name_at(element.one("at-event"), self.event_names)
        active_when = " and ".join(self._guards(element)) or None
        kind = element.one("type").text
        if kind not in _VARIABLE_TYPES:
            element.fail(f"variables of type {brief(kind)} are not supported{suggestion(kind, _VARIABLE_TYPES)}")
        probabilities = [entry.optional_text("probability") for entry in entries]
        if kind == "controllable":
            if any(probabilities):
                element.fail("a controllable variable cannot have a <probability>")
            return decision(name, values, at=at, active_when=active_when)
        if not all(probabilities):
            element.fail(f"each value of a variable of type {kind} needs a <probability>")
        return chance(name, values, probabilities, at=at, active_when=active_when)

    def _guards(self, owner: Element) -> list[str]:
        formulas = [self._formula(guard) for guard in owner.all("guard")]
        return [formula for formula in formulas if formula != "true"]

    def _formula(self, element: Element) -> str:
        if element.tag == "boolean-constant":
            if element.text not in ("true", "false"):
                element.fail(f"expected true or false but found {brief(element.text)}")
            return element.text
        if element.tag == "decision-variable-equals":
            name = _name_at(element.one("variable"), self.variable_names)
            return f"({variable_text(name)} == {value_text(element.one('value').text)})"
        if element.tag not in ("guard", "and", "or", "not"):
            element.fail(f"<{element.tag}> is not supported in a guard")
        parts = [self._formula(child) for child in element.children()]
        if element.tag == "or":
            return _joined(parts or ["false"], " or ")
        conjunction = _joined(parts or ["true"], " and ")
        return f"(not {conjunction})" if element.tag == "not" else conjunction


def _joined(parts: list[str], operator: str) -> str:
    return parts[0] if len(parts) == 1 else f"({operator.join(parts)})"
