"""Section 4.3 of Stephens's thesis: an inactive value, and a proposition for whether each variable is active.

The proposition is defined by the variable's guard, so it adds no outcome and no choice. Formulas that ask whether
the variable is active read the proposition instead, and a rule ties it to the variable's having a value.
"""

from dataclasses import replace

from riskbound.plugin import TRUE, Active, Formula, Iff, Member, PluginInfo, Problem, Rule, Slot, StageRequest, hookimpl
from riskbound_plugins.conditional.activity_variables.rewrite import rewriter

INFO = PluginInfo(
    summary="the thesis's activity proposition for each conditional variable",
    features=frozenset({"chance", "dependent", "hidden", "costs", "conditional", "contingent", "temporal"}),
    priority=10,
)
_IS_TRUE = 0b10  # the mask of value index 1


@hookimpl
def riskbound_conditional(request: StageRequest) -> Problem:
    """Each proposition is an auxiliary slot that stands right before its variable."""
    given = request.problem
    conditional = [slot.name for slot in given.slots if slot.active is not TRUE]
    propositions = {name: Member(given.unused_name(f"active({name})"), _IS_TRUE) for name in conditional}
    if not propositions:
        return given

    def proposition_for_active(atom: Member) -> Formula:
        return propositions[atom.variable] if isinstance(atom, Active) else atom

    problem = given.rewritten(rewriter(proposition_for_active))
    slots = []
    rules = list(problem.rules)
    for slot in problem.slots:
        if slot.name not in propositions:
            slots.append(slot)
            continue
        # The guard defines the proposition. A free one would let the agent cancel an outcome that it dislikes.
        active = propositions[slot.name]
        slots.append(Slot(active.variable, "auxiliary", 2, ((TRUE, (1.0, 1.0)),), definition=slot.active))
        slots.append(replace(slot, active=active))
        has_value = Member(slot.name, (1 << slot.size) - 1)
        rules.append(Rule(Iff((active, has_value)), ("variables", slot.name)))
    return replace(problem, slots=tuple(slots), rules=tuple(rules)).without_conditionals()
