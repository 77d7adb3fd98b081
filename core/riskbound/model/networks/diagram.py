"""Bayesian networks and influence diagrams, as their readers find them, and their meaning as a Model."""

import graphlib
import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from riskbound.base.errors import InputError, brief, listing, suggestion
from riskbound.model.collector import collector_paused
from riskbound.model.elements import CostTable
from riskbound.model.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.model.networks.tables import as_floats, rows_of, table_variable, values_of
from riskbound.model.variables import Variable, decision

Warn = Callable[[str], None]
_FINDING = re.compile(r"""\W*(?:observed|evidence)[\s=]+"?(.*?)["\s]*""", re.IGNORECASE)


@dataclass
class DiagramNode:
    """One variable or utility of a `Diagram`.

    Attributes:
        kind: Whether the world picks it, the agent does, or it is an amount that the agent gains.
        states: Its values. A utility has none.
        parents: The names of the nodes that its table reads or, for a decision, that it sees.
        table: Its probabilities or utilities in one flat list. A chance node's own state varies fastest, then the last
            parent. A decision has None.
        line: Where its file declares it, for errors.
    """

    kind: Literal["chance", "decision", "utility"]
    states: Sequence[object] = ()
    parents: Sequence[str] = ()
    table: Sequence[float | Fraction] | None = None
    line: int | None = None


@dataclass
class Diagram:
    """A Bayesian network or an influence diagram, which a format plugin fills in and then turns into a `Model`.

    Attributes:
        name: The name that the model is to have.
        nodes: Its nodes by name.
        findings: The variables that the file says were observed. They are not applied, and `to_model` warns of that.
        unseen_are_hidden: Whether a chance variable that no decision sees is hidden. If not, it is observed after the
            last decision.
    """

    name: str = ""
    nodes: dict[str, DiagramNode] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    unseen_are_hidden: bool = False

    def add(self, name: str, node: DiagramNode) -> None:
        """Declare a node. Its parents may be declared later.

        Args:
            name: What other nodes and the model call it.
            node: It is kept, not copied, so its parents and table may be filled in later.

        Raises:
            InputError: The name is taken, or a variable has no states.
        """
        if name in self.nodes:
            raise InputError(f"the variable {brief(name)} is declared twice", line=node.line)
        if not node.states and node.kind != "utility":
            raise InputError(f"the variable {brief(name)} has no states", line=node.line)
        self.nodes[name] = node

    def node(self, name: str, line: int | None = None) -> DiagramNode:
        """Look up a node that the file refers to.

        Args:
            name: The name that the file gives.
            line: Where it does so, for the error.

        Returns:
            The declared node.

        Raises:
            InputError: No node has this name.
        """
        if name not in self.nodes:
            raise InputError(f"unknown variable {brief(name)}{suggestion(name, self.nodes)}", line=line)
        return self.nodes[name]

    def note_property(self, name: str, text: str) -> None:
        """Add a variable to `findings` if one of its free-text properties says that it was observed.

        Args:
            name: A declared variable.
            text: The property. Editors store a finding as `observed STATE`.
        """
        finding = _FINDING.fullmatch(text)
        if finding and finding[1] in self.nodes[name].states:
            self.findings.append(name)

    def impose(self, policies: Mapping[str, DiagramNode]) -> None:
        """Replace some decisions by chance nodes. Later decisions still recall them, and what they saw.

        Args:
            policies: The chance node for each such decision, by name.

        Raises:
            InputError: A policy reads what its decision does not see, or a decision depends on itself.
        """
        if not policies:
            return
        known = {name: self._known_at(name) for name, node in self.nodes.items() if node.kind == "decision"}
        for name, policy in policies.items():
            for parent in policy.parents:
                if parent not in known[name]:
                    cause = f"the policy imposed on {name} reads {parent}, which that decision does not see"
                    raise InputError(cause, line=policy.line)
        for name, seen in known.items():
            self.nodes[name].parents = seen
        self.nodes.update(policies)

    def _known_at(self, name: str) -> list[str]:
        """A decision's parents, the decisions before it, and their parents."""
        parents = {other: list(node.parents) for other, node in self.nodes.items()}
        ancestors = _reachable(name, parents)
        if name in ancestors:
            raise InputError(f"circular dependency through {name}", line=self.nodes[name].line)
        known = list(parents[name])
        for other, node in self.nodes.items():
            if node.kind == "decision" and other in ancestors:
                known += [*node.parents, other]
        return list(dict.fromkeys(known))

    def to_model(self, warn: Warn) -> Model:
        """Turn the diagram into a model with perfect recall: a decision sees whatever an earlier one saw.

        Args:
            warn: A function to call with the text of each warning.

        Returns:
            The model. Utilities become negated costs, and if there are any it has `report_utility`.

        Raises:
            InputError: The diagram has a cycle, an unknown parent, or a table that is missing or unsound.
        """
        if self.findings:
            warn(f"the file's stored evidence is not applied ({listing(self.findings)}); use `query --given`")
        try:
            with collector_paused():
                return _Translation(self, warn).model()
        except InputError as error:
            named = [self.nodes[str(step)] for step in error.place[:2] if step in self.nodes]
            if named:
                error.line = error.line or named[0].line
            raise


def _reachable(name: str, parents: Mapping[str, Sequence[str]]) -> set[str]:
    """The ancestors of a node, in a graph that may have cycles and unknown names."""
    found: set[str] = set()
    pending = [name]
    while pending:
        fresh = set(parents.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found


class _Translation:
    """Places a diagram's variables one after another, each decision right after what it sees."""

    def __init__(self, diagram: Diagram, warn: Warn) -> None:
        self.diagram = diagram
        self.nodes = diagram.nodes
        self.warn = warn
        for name, node in self.nodes.items():
            self.check(name, node)
        self.domains = {name: values_of(node.states) for name, node in self.nodes.items() if node.kind != "utility"}
        self.placed: dict[str, Variable] = {}

    def check(self, name: str, node: DiagramNode) -> None:
        if any(self.diagram.node(parent, node.line).kind == "utility" for parent in node.parents):
            raise InputError("a utility cannot be a parent", (name,))
        if len(set(node.parents)) < len(node.parents):
            raise InputError("a parent is listed twice", (name,))
        if node.table is None and node.kind != "decision":
            raise InputError("it has no table", (name,))

    def model(self) -> Model:
        seen: set[str] = set()
        for name in self.decisions_in_order():
            chance_parents = [parent for parent in self.nodes[name].parents if self.nodes[parent].kind == "chance"]
            fresh = [parent for parent in chance_parents if parent not in seen]
            for parent in fresh:
                if parent in self.placed:
                    self.reveal(parent)
            for ancestor in self.ancestors(fresh):
                self.place(ancestor, observed=ancestor in fresh)
            seen.update(fresh)
            self.placed[name] = decision(name, self.domains[name])
        for name in self.ancestors(list(self.domains)):
            self.place(name, observed=not self.diagram.unseen_are_hidden)
        costs = [self.cost(name, node) for name, node in self.nodes.items() if node.kind == "utility"]
        model = Model(self.placed.values(), costs=costs, report_utility=bool(costs), name=self.diagram.name)
        self.check_zero_rows(model)
        return model

    def decisions_in_order(self) -> list[str]:
        parents = {name: self.nodes[name].parents for name in self.domains}
        try:
            order = list(graphlib.TopologicalSorter(parents).static_order())
        except graphlib.CycleError as error:
            cycle = error.args[1]
            raise InputError(f"circular dependency: {' -> '.join(cycle)}", (cycle[0],)) from None
        decisions = [name for name in order if self.nodes[name].kind == "decision"]
        for earlier, later in itertools.pairwise(decisions):
            if earlier not in self.ancestors([later]):
                self.warn(f"no path orders the decisions {earlier} and {later}; {earlier} is taken first")
        return decisions

    def ancestors(self, names: Sequence[str]) -> list[str]:
        """The names and their ancestors, each soon after its parents, so that few values are held at a time."""
        found: dict[str, None] = {}
        pending = [(name, False) for name in reversed(names)]
        while pending:
            name, ready = pending.pop()
            if ready:
                found[name] = None
            elif name not in found:
                pending.append((name, True))
                pending += [(parent, False) for parent in reversed(self.nodes[name].parents)]
        return list(found)

    def place(self, name: str, observed: bool) -> None:
        if name not in self.placed:
            node = self.nodes[name]
            numbers = as_floats(node.table or (), name)
            self.placed[name] = table_variable(name, node.parents, numbers, self.domains, self.warn, observed)

    def reveal(self, name: str) -> None:
        """A variable that had to be placed unseen, for its children's sake, is shown by a copy."""
        copy = f"{name} (seen)"
        while copy in self.nodes:
            copy += "'"
        size = len(self.domains[name])
        identity = [float(row == column) for row in range(size) for column in range(size)]
        domains = self.domains | {copy: self.domains[name]}
        self.placed[copy] = table_variable(copy, [name], identity, domains, self.warn)

    def cost(self, name: str, node: DiagramNode) -> CostTable:
        domains: list[Sequence[Value]] = [self.domains[parent] for parent in node.parents]
        table = node.table or ()
        needed = math.prod(map(len, domains))
        if len(table) != needed:
            raise InputError(f"the table has {len(table)} numbers where {needed} are needed", (name,))
        utilities = zip(itertools.product(*domains), table, strict=True)
        return CostTable(node.parents, [(*values, -utility) for values, utility in utilities])

    def check_zero_rows(self, model: Model) -> None:
        """A row of zeros marks impossible parents. If they can occur, any answer would be made up."""
        for name, node in self.nodes.items():
            size = len(node.states)
            table = node.table or ()
            if node.kind != "chance" or all(map(any, rows_of(table, size))):
                continue
            empty = [number for number, row in enumerate(rows_of(table, size)) if not any(row)]
            where = self.possible_row(model, node, empty)
            if where:
                raise InputError(f"the row for {where} is all zero, yet those values can occur", (name,))

    def possible_row(self, model: Model, node: DiagramNode, rows: Sequence[int]) -> str | None:
        """The parents' values in the first of these rows that can occur, as text. None if none can."""
        import numpy as np

        from riskbound.problem.tables.factors import sum_product, weight_factor

        problem = lowered(model).problem
        needed = set(self.ancestors(node.parents))
        factors = [weight_factor(slot, problem.sizes) for slot in problem.slots if slot.name in needed]
        table, _ = sum_product(factors, tuple(node.parents))
        row = next((row for row in rows if table.ravel()[row]), None)
        if row is None:
            return None
        indices = zip(node.parents, np.unravel_index(row, table.shape), strict=True)
        return listing(f"{name} = {self.domains[name][index]}" for name, index in indices)


def chance_variables(model: Model, observed: Sequence[str], at: Mapping[str, str]) -> tuple[Variable, ...]:
    """Take the variables of a Bayesian network's model, to use them in another model.

    Args:
        model: The network, as `Diagram.to_model` gives it.
        observed: The variables that decisions may see. The others become hidden.
        at: For some of the variables, by name, the event at which each gets its value.

    Returns:
        The variables, in the model's order.

    Raises:
        InputError: A name is unknown, or the model has decisions or costs.
    """
    names = [variable.name for variable in model.variables]
    for name in (*observed, *at):
        if name not in names:
            raise InputError(f"the network has no variable {brief(name)}{suggestion(name, names)}")
    if model.costs or any(variable.kind == "decision" for variable in model.variables):
        raise InputError("this is an influence diagram; only a Bayesian network can supply chance variables")
    return tuple(replace(each, observed=each.name in observed, at=at.get(each.name)) for each in model.variables)
