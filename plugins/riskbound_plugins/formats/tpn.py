"""MERS temporal plan networks."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from riskbound import Cost, InputError, Model, Temporal, Variable, chance, decision
from riskbound.errors import brief, listing
from riskbound.language.spelling import value_text, variable_text
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

if TYPE_CHECKING:
    from riskbound.files.xml_text import Element

INFO = PluginInfo(summary="MERS temporal plan networks", extensions=(".tpn",))


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return request.head.lstrip().startswith("<") and re.search(r"<(\w+:)?tpns?[\s>]", request.head) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    from riskbound.files.xml_text import parse_xml

    root = parse_xml(request.data)
    plan = root if root.tag == "tpn" else root.one("tpn")
    reader, episodes = _Reader(plan), plan.all("episodes", "episode")
    for limit in plan.all("chance-constraints", "chance-constraint"):
        limit.fail("chance constraints are not supported")
    stated = [each for each in episodes for wff in each.all("state-constraint", "wff") if not _is_true(wff)]
    if stated:
        names = listing((each.one("id").text for each in stated), 5)
        request.context.warn(f"the state constraints of these episodes were left out: {names}")
    variables = [reader.variable(each) for each in plan.all("decision-variables", "decision-variable")]
    links = [reader.link(each) for each in (*plan.all("temporal-constraints", "temporal-constraint"), *episodes)]
    name = "".join(each.text for each in plan.all("name"))
    return Model(
        _parents_first(variables), temporal=links, costs=reader.costs, report_utility=bool(reader.costs), name=name
    )


def _is_true(element: Element) -> bool:
    return all(child.tag == "boolean-constant" and child.text == "true" for child in element.children)


def _names(elements: list[Element]) -> dict[str, str]:
    """Each id's name, or the id itself where names repeat."""
    names = {each.one("id").text: "".join(name.text for name in each.all("name")) for each in elements}
    return names if all(names.values()) and len(set(names.values())) == len(names) else {key: key for key in names}


def _parents_first(variables: list[Variable]) -> list[Variable]:
    """A file lists variables in any order, while a guard may read only earlier ones."""
    placed: dict[str, Variable] = {}
    while waiting := [each for each in variables if each.name not in placed]:
        ready = [each for each in waiting if not any(f"({other} == " in (each.active_when or "") for other in waiting)]
        placed |= {each.name: each for each in ready or waiting}
    return list(placed.values())


class _Reader:
    def __init__(self, plan: Element) -> None:
        events = plan.all("events", "event")
        self.events, self.variables = _names(events), _names(plan.all("decision-variables", "decision-variable"))
        self.event_guards = {event.one("id").text: self.guards(event) for event in events}
        self.costs: list[Cost] = []

    def known(self, names: dict[str, str], reference: Element) -> str:
        if reference.text not in names:
            reference.fail(f"<{reference.tag}> names {brief(reference.text)}, which is not declared")
        return names[reference.text]

    def guards(self, owner: Element) -> list[str]:
        return [self.formula(guard) for guard in owner.all("guard") if not _is_true(guard)]

    def formula(self, element: Element) -> str:
        if element.tag == "boolean-constant" and element.text in ("true", "false"):
            return element.text
        if element.tag == "decision-variable-equals":
            name = self.known(self.variables, element.one("variable"))
            return f"({variable_text(name)} == {value_text(element.one('value').text)})"
        if element.tag not in ("guard", "and", "or", "not"):
            element.fail(f"<{element.tag}> is not supported in a guard")
        parts = [self.formula(child) for child in element.children] or ["false" if element.tag == "or" else "true"]
        joined = parts[0] if len(parts) == 1 else f"({(' or ' if element.tag == 'or' else ' and ').join(parts)})"
        return f"(not {joined})" if element.tag == "not" else joined

    def variable(self, element: Element) -> Variable:
        name, entries = self.known(self.variables, element.one("id")), element.all("domain", "domainval")
        values = [entry.one("value").text for entry in entries]
        for value, entry in zip(values, entries, strict=True):
            guard = f"{variable_text(name)} == {value_text(value)}"
            self.costs += [
                Cost(-amount, when=guard) for utility in entry.all("utility") for amount in utility.numbers()
            ]
        at = next((self.known(self.events, event) for event in element.all("at-event") if event.text), None)
        options: dict[str, Any] = {"at": at, "active_when": " and ".join(self.guards(element)) or None}
        controllable = element.one("type").text == "controllable"
        row = [] if controllable else [entry.one("probability").text for entry in entries]
        try:
            return decision(name, values, **options) if controllable else chance(name, values, row, **options)
        except InputError as error:
            element.fail(f"{name}: {error.cause}")

    def link(self, element: Element) -> Temporal:
        ends, kinds = [element.one("from-event"), element.one("to-event")], element.one("duration").children
        if len(kinds) != 1 or kinds[0].tag not in ("bounded-duration", "set-bounded-uncertain-duration"):
            element.fail(f"the duration <{kinds[0].tag if kinds else ''}> is not supported")
        start, end = (self.known(self.events, end) for end in ends)
        guards = dict.fromkeys(
            [*self.guards(element), *(guard for end in ends for guard in self.event_guards[end.text])]
        )
        low, high = kinds[0].one("lower-bound").text, kinds[0].one("upper-bound").text
        activity = "".join(each.text for each in element.all("dispatch")) or None
        try:
            contingent = kinds[0].tag != "bounded-duration"
            return Temporal(
                start, end, low, high, when=" and ".join(guards) or None, contingent=contingent, activity=activity
            )
        except InputError as error:
            element.fail(error.cause)
