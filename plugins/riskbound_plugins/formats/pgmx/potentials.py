"""ProbModelXML's potentials as tables of exact numbers."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from riskbound.files.xml_text import Element
from riskbound.inference.factors import Factor
from riskbound.logic.arrays import shape_of

States = Mapping[str, Sequence[object]]


def listed_variables(potential: Element) -> list[str]:
    """The potential's own variable first."""
    elements = [*potential.all("utilityvariable"), *potential.all("variables", "variable")]
    return [element.attribute("name") for element in elements]


def tabulate(potential: Element, subject: str, states: States) -> Factor:
    """Its table over its finite variables. `states` lacks the subject if that is a utility."""
    kind, names = potential.attribute("type"), listed_variables(potential)
    if stray := [name for name in names if name != subject and name not in states]:
        potential.fail(f"the {kind} potential of {subject} reads {stray[0]!r}, which is not a finite variable")
    scope = tuple(name for name in names if name in states)
    if len(set(scope)) < len(scope):
        potential.fail(f"the potential of {subject} lists a variable twice")
    sizes = {name: len(each) for name, each in states.items()}
    own = (subject,) if subject in states else ()
    if kind == "UnivariateDistr" and (distribution := potential.attributes.get("distribution")) != "Exact":
        kind = f"{kind} ({distribution})"
    if kind in ("Table", "ProbTable", "UnivariateDistr", "Exact"):
        shape, numbers = shape_of(scope, sizes), potential.one("values").numbers()
        if len(numbers) != math.prod(shape) or not set(own) <= set(scope):
            potential.fail(f"the table of {subject} has {len(numbers)} numbers where {math.prod(shape)} are needed")
        return Factor(scope, np.array(numbers, dtype=object).reshape(shape, order="F"))  # the first varies fastest
    if kind == "Uniform":
        return Factor(own, np.full(shape_of(own, sizes), Fraction(1, sizes[subject]) if own else 0, dtype=object))
    if kind == "Delta":
        return _delta(potential, subject, states)
    if kind != "Tree/ADD":
        detail = "".join(f" ({model.text})" for model in potential.all("model"))
        potential.fail(f"the potential of {subject} has the type {kind}{detail}, which is not supported")
    return _tree(potential, subject, states, sizes)


def _delta(potential: Element, subject: str, states: States) -> Factor:
    if subject not in states:
        numbers = potential.one("numericvalue").numbers()
        if len(numbers) != 1:
            potential.fail(f"the Delta potential of {subject} needs one number")
        return Factor((), np.array(numbers[0], dtype=object))
    if potential.all("stateindex"):
        row = [str(index) == potential.one("stateindex").text for index in range(len(states[subject]))]
    else:
        state = potential.one("state")
        row = [each == state.attributes.get("name", state.text) for each in states[subject]]
    if not any(row):
        potential.fail(f"the Delta potential names no state of {subject}")
    return Factor((subject,), np.array([*map(int, row)], dtype=object))


def _tree(
    potential: Element, subject: str, states: States, sizes: Mapping[str, int], labels: dict[str, Factor] | None = None
) -> Factor:
    top, labels = potential.one("topvariable").attribute("name"), {} if labels is None else labels
    if top not in states:
        potential.fail(f"the tree of {subject} branches on {top!r}, which is not a finite variable")
    leaves: dict[object, Factor] = {}
    for branch in potential.all("branches", "branch"):
        if branch.all("reference"):
            if (label := branch.one("reference").text) not in labels:
                branch.fail(f"no earlier branch has the label {label!r}")
            leaf = labels[label]
        elif (inner := branch.one("potential")).attribute("type") == "Tree/ADD":
            leaf = _tree(inner, subject, states, sizes, labels)
        else:
            leaf = tabulate(inner, subject, states)
        labels.update((label.text, leaf) for label in branch.all("label"))
        leaves.update((state.attribute("name"), leaf) for state in branch.all("states", "state"))
    if missing := [state for state in states[top] if state not in leaves]:
        potential.fail(f"the tree of {subject} has no branch for {top} = {missing[0]}")
    scope = tuple(dict.fromkeys([top, *(name for leaf in leaves.values() for name in leaf.scope)]))
    shape = shape_of(scope, sizes)
    slices = [np.broadcast_to(leaves[state].spread(scope), shape)[k : k + 1] for k, state in enumerate(states[top])]
    return Factor(scope, np.concatenate(slices))
