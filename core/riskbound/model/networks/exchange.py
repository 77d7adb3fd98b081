"""pgmpy's networks in and out. pgmpy is imported only by `to_pgmpy`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from riskbound.base.errors import ConfigError, InputError, UnsupportedError
from riskbound.model.model import Model, lowered
from riskbound.model.networks.diagram import Diagram, DiagramNode, chance_variables
from riskbound.model.variables import Variable
from riskbound.problem.tables.factors import Factor, weight_factor


def from_pgmpy(
    network: Any, *, observed: Iterable[str] = (), at: Mapping[str, str] | None = None
) -> dict[str, Variable]:
    """The variables of a DiscreteBayesianNetwork by name, parents first. Those not `observed` are hidden."""
    diagram = Diagram()
    tables = {str(cpd.variable): cpd for cpd in network.get_cpds()}
    for name in map(str, network.nodes()):
        if name not in tables:
            raise InputError("the network gives it no table", (name,))
        cpd, parents = tables[name], tables[name].variables[1:]
        values = cpd.get_values().T.reshape(*cpd.cardinality[1:], -1)
        for axis, parent in enumerate(parents):  # each table lists its parents' states in an order of its own
            own, listed = tables[str(parent)].state_names[parent], cpd.state_names[parent]
            if set(own) != set(listed):
                raise InputError(f"its table and that of {parent} disagree on the states of {parent}", (name,))
            values = values.take([listed.index(state) for state in own], axis)
        diagram.add(
            name, DiagramNode("chance", cpd.state_names[cpd.variable], [*map(str, parents)], values.ravel().tolist())
        )
    model = diagram.to_model(lambda message: warnings.warn(message, stacklevel=2))
    return {variable.name: variable for variable in chance_variables(model, list(observed), at or {})}


def to_pgmpy(model: Model) -> Any:
    """The model's chance variables as a DiscreteBayesianNetwork. An inactive variable has the state None."""
    problem, domains = lowered(model).problem.without_conditionals(), lowered(model).domains
    tables = {slot.name: weight_factor(slot, problem.sizes) for slot in problem.slots if slot.kind == "chance"}
    for name, table in tables.items():
        if decided := next((parent for parent in table.scope if parent not in tables), None):
            raise UnsupportedError(f"{name} depends on the decision {decided}, which a Bayesian network cannot hold")
    return _pgmpy_network(tables, {name: [*domains[name].values, None][: domains[name].size] for name in tables})


def _pgmpy_network(tables: Mapping[str, Factor], states: Mapping[str, Sequence[object]]) -> Any:
    try:
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork
    except ImportError as error:
        raise ConfigError(f"this needs pgmpy, which riskbound's `pgmpy` extra installs ({error})") from None
    network = DiscreteBayesianNetwork()
    network.add_nodes_from(tables)
    for name, (scope, table) in tables.items():
        network.add_edges_from((parent, name) for parent in scope[:-1])
        columns, names = table.reshape(-1, table.shape[-1]).T, {each: list(states[each]) for each in scope}
        network.add_cpds(TabularCPD(name, len(columns), columns, list(scope[:-1]), list(table.shape[:-1]), names))
    return network
