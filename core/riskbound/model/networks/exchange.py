"""pgmpy's networks in and out. pgmpy is imported only by `to_pgmpy`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from riskbound.base.errors import ConfigError, InputError, UnsupportedError
from riskbound.model.model import Model, lowered
from riskbound.model.networks.diagram import Diagram, DiagramNode, chance_variables
from riskbound.model.variables import Variable, by_name, name_of
from riskbound.problem.tables.factors import Factor, weight_factor


def from_pgmpy(
    network: Any, *, observed: Iterable[Variable | str] = (), at: Mapping[Any, str] | None = None
) -> dict[str, Variable]:
    """Take the variables of a pgmpy Bayesian network, to use them as chance variables in a `Model`.

    Args:
        network: A `DiscreteBayesianNetwork` with a table for every node.
        observed: The variables that decisions may see. The others are hidden.
        at: For some of the variables, by name, the event at which each gets its value.

    Returns:
        The variables by name, parents first.

    Raises:
        InputError: A name in `observed` or `at` is unknown, or a table is missing or unsound.
    """
    diagram = Diagram()
    tables = {str(cpd.variable): cpd for cpd in network.get_cpds()}
    for name in map(str, network.nodes()):
        diagram.add(name, _node(name, tables))
    model = diagram.to_model(lambda message: warnings.warn(message, stacklevel=2))
    chosen = chance_variables(model, list(map(name_of, observed)), by_name(at or {}))
    return {variable.name: variable for variable in chosen}


def _node(name: str, tables: Mapping[str, Any]) -> DiagramNode:
    if name not in tables:
        raise InputError("the network gives it no table", (name,))
    cpd = tables[name]
    parents = cpd.variables[1:]
    values = cpd.get_values().T.reshape(*cpd.cardinality[1:], -1)
    for axis, parent in enumerate(parents):  # each table lists its parents' states in an order of its own
        own = tables[str(parent)].state_names[parent]
        listed = cpd.state_names[parent]
        if set(own) != set(listed):
            raise InputError(f"its table and that of {parent} disagree on the states of {parent}", (name,))
        values = values.take([listed.index(state) for state in own], axis)
    return DiagramNode("chance", cpd.state_names[cpd.variable], list(map(str, parents)), values.ravel().tolist())


def to_pgmpy(model: Model) -> Any:
    """Turn a model's chance variables into a pgmpy Bayesian network.

    Args:
        model: Its decisions, constraints and costs are left out.

    Returns:
        A `DiscreteBayesianNetwork`. A variable that can be inactive has the further state None.

    Raises:
        UnsupportedError: A chance variable depends on a decision.
        ConfigError: pgmpy is not installed.
    """
    problem = lowered(model).problem.without_conditionals()
    tables = {slot.name: weight_factor(slot, problem.sizes) for slot in problem.slots if slot.kind == "chance"}
    states: dict[str, Sequence[object]] = {}
    for name, table in tables.items():
        for parent in table.scope:
            if parent not in tables:
                raise UnsupportedError(f"{name} depends on the decision {parent}, which a Bayesian network cannot hold")
        domain = lowered(model).domains[name]
        states[name] = [*domain.values, None] if domain.conditional else domain.values
    return _pgmpy_network(tables, states)


def _pgmpy_network(tables: Mapping[str, Factor], states: Mapping[str, Sequence[object]]) -> Any:
    try:
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork
    except ImportError as error:
        raise ConfigError(f"this needs pgmpy, which riskbound's `pgmpy` extra installs ({error})") from None
    network = DiscreteBayesianNetwork()
    network.add_nodes_from(tables)
    for name, (scope, table) in tables.items():
        parents = list(scope[:-1])
        *parent_sizes, size = table.shape
        state_names = {each: list(states[each]) for each in scope}
        network.add_edges_from((parent, name) for parent in parents)
        network.add_cpds(TabularCPD(name, size, table.reshape(-1, size).T, parents, parent_sizes, state_names))
    return network
