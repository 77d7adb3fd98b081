"""The variables, links and utilities of a ProbModelXML file."""

import graphlib
import itertools
from fractions import Fraction

import numpy as np

from riskbound.files.xml_text import Element
from riskbound.inference.diagram import Diagram, Node, Warn
from riskbound.inference.factors import Factor
from riskbound.logic.arrays import shape_of
from riskbound_plugins.formats.pgmx.potentials import States, listed_variables, tabulate


def read_diagram(root: Element, warn: Warn) -> Diagram:
    network, diagram = root.one("probnet"), Diagram()
    if (kind := network.attribute("type")) not in ("BayesianNetwork", "InfluenceDiagram"):
        network.fail(f"networks of type {kind} are not supported")
    utilities = _read_variables(network, diagram)
    for link in network.all("links", "link"):
        ends = [end.attribute("name") for end in link.all("variable")] or [link.attribute(k) for k in ("var1", "var2")]
        if len(ends) != 2 or link.attributes.get("directed") == "false" or len(link.children) > 2:
            link.fail("only plain directed links between two variables are supported")
        if ends[1] not in utilities and (target := diagram.node(ends[1], link.line)).kind == "decision":
            target.parents = [*target.parents, ends[0]]
    states = {name: node.states for name, node in diagram.nodes.items()}
    potentials: dict[str, Element] = {}
    for potential in network.all("potentials", "potential"):
        subject = next(iter(listed_variables(potential)), "")
        if subject in potentials:
            potential.fail(f"{subject} has two potentials")
        potentials[subject] = potential
        if subject not in utilities:
            node = diagram.node(subject, potential.line)
            if node.kind == "decision":
                potential.fail(f"the decision {subject} has an imposed policy, which is not supported")
            factor = tabulate(potential, subject, states)
            node.line, node.parents = potential.line, [name for name in factor.scope if name != subject]
            node.table = factor.spread([*node.parents, subject]).ravel().tolist()
    scales = _scales(root, utilities)
    for name, terms in _final_utilities(utilities, potentials, states).items():
        for number, term in enumerate(terms):
            table = [amount * scales[name] for amount in term.table.ravel().tolist()]
            diagram.add(f"{name} ({number + 1})", Node("utility", (), term.scope, table, potentials[name].line))
    if root.all("evidence", "evidencecase", "finding"):
        warn("the file's stored evidence is not applied; use `query --given`")
    return diagram


def _read_variables(network: Element, diagram: Diagram) -> dict[str, Element]:
    """Adds the finite variables, and returns the utilities."""
    utilities = {}
    for variable in network.all("variables", "variable"):
        name, role = variable.attribute("name"), variable.attribute("role")
        if "timeslice" in variable.attributes or role not in ("chance", "decision", "utility"):
            variable.fail(f"{name} is temporal or has an unknown role, which is not supported")
        if role == "utility":
            utilities[name] = variable
            continue
        if variable.attribute("type") not in ("finiteStates", "discretized"):
            variable.fail(f"{name} is {variable.attribute('type')}; only finite variables are supported")
        states = [state.attribute("name") for state in variable.all("states", "state")]
        diagram.add(name, Node("decision" if role == "decision" else "chance", states, line=variable.line))
    return utilities


def _scales(root: Element, utilities: dict[str, Element]) -> dict[str, Fraction]:
    """Each utility's weight: that of its criterion."""
    listed = root.all("inferenceoptions", "multicriteriaoptions", "unicriterion", "scales", "scale")
    scales = {
        scale.attribute("criterion"): sum(scale.numbers(scale.attribute("value")), Fraction()) for scale in listed
    }
    criteria = {name: "".join(c.attribute("name") for c in each.all("criterion")) for name, each in utilities.items()}
    named = set(criteria.values()) - {""}
    if len(named) > 1 and not named <= scales.keys():
        root.fail(f"the criteria {', '.join(sorted(named))} have no unicriterion scales to add them by")
    return {name: scales.get(criterion, Fraction(1)) for name, criterion in criteria.items()}


def _final_utilities(
    utilities: dict[str, Element], potentials: dict[str, Element], states: States
) -> dict[str, list[Factor]]:
    """The utilities that no other combines, each as a sum of tables."""
    parts: dict[str, list[str]] = {}
    for name, variable in utilities.items():
        if name not in potentials:
            variable.fail(f"the utility {name} has no potential")
        combined = potentials[name].attribute("type") in ("Sum", "Product")
        parts[name] = listed_variables(potentials[name])[1:] if combined else []
        if not set(parts[name]) <= utilities.keys():
            potentials[name].fail(f"{name} combines something that is not a utility")
    try:
        order = list(graphlib.TopologicalSorter(parts).static_order())
    except graphlib.CycleError as error:
        potentials[error.args[1][0]].fail(f"circular dependency: {' -> '.join(error.args[1])}")
    terms: dict[str, list[Factor]] = {}
    for name in order:
        kind = potentials[name].attribute("type")
        if kind == "Sum":
            terms[name] = _gathered([term for part in parts[name] for term in terms[part]])
        elif kind == "Product":
            terms[name] = [Factor((), np.array(1, dtype=object))]
            for part in parts[name]:
                terms[name] = _gathered([_times(a, b, states) for a in terms[name] for b in terms[part]])
        else:
            terms[name] = [tabulate(potentials[name], name, states)]
    inner = set(itertools.chain(*parts.values()))
    return {name: terms[name] for name in utilities if name not in inner}


def _times(first: Factor, second: Factor, states: States) -> Factor:
    scope = tuple(dict.fromkeys(first.scope + second.scope))
    shape_of(scope, {name: len(states[name]) for name in scope})
    return Factor(scope, np.asarray(first.spread(scope) * second.spread(scope), dtype=object))


def _gathered(terms: list[Factor]) -> list[Factor]:
    """The same sum with one table for each scope."""
    sums: dict[tuple[str, ...], object] = {}
    for term in terms:
        scope = tuple(sorted(term.scope))
        sums[scope] = term.spread(scope) + sums.get(scope, 0)
    return [Factor(scope, np.asarray(table, dtype=object)) for scope, table in sums.items()]
