"""The combinations of values that leave a model no schedule."""

from riskbound.base.errors import UnsupportedError
from riskbound.framework.session import Session
from riskbound.logic import nodes as n
from riskbound.model.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.problem.problem import Problem


def temporal_conflicts(model: Model) -> list[dict[str, Value | None]]:
    """Find the combinations of values under which the temporal constraints cannot be met.

    Args:
        model: Its other constraints and its probabilities play no part.

    Returns:
        Values for some of the variables, by name, with None for an inactive one. An outcome lacks a schedule exactly
            when it agrees with one of these. So `[]` says that every outcome has a schedule, and `[{}]` that none has.
            Their number can be exponential in the size of the model.

    Raises:
        InputError: `model` is not a `Model`.
        UnsupportedError: A duration has a distribution.

    Examples:
        >>> way = rb.decision("way", ["walk", "bus"])
        >>> temporal = [rb.Temporal("home", "work", min=50, when=way == "walk"), rb.Temporal("home", "work", max=30)]
        >>> rb.temporal_conflicts(rb.Model([way], temporal=temporal))
        [{'way': 'walk'}]
    """
    whole = lowered(model).problem
    if "distributions" in whole.features:
        raise UnsupportedError(
            "conflicts cannot be listed where a duration has a distribution, since a schedule is then a matter of "
            "chance; `riskbound explain` says how such a model fails"
        )
    domains = lowered(model).domains
    session = Session()
    timing_alone = Problem(whole.slots, links=whole.links)
    problem = session.run("conditional", timing_alone)
    session.prefer("temporal", "conflicts")
    conflicts = []
    for rule in session.run("temporal", problem).rules:  # each rules out one combination of single values
        atoms = [node for node in n.walk(rule.formula) if isinstance(node, n.Member)]
        indices = {atom.variable: atom.mask.bit_length() - 1 for atom in atoms}
        conflict = {}
        for name in whole.sizes:
            if name in indices:
                values = (*domains[name].values, None)
                conflict[name] = values[indices[name]]
        conflicts.append(conflict)
    return conflicts
