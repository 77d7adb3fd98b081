"""Section 4.3 of Stephens's thesis: an inactive value, and a proposition for whether each variable is active."""

from dataclasses import replace

from riskbound.plugin import TRUE, Active, Formula, Iff, Member, PluginInfo, Problem, Rule, Slot, StageRequest, hookimpl
from riskbound_plugins.conditional.activity_variables.rewrite import rewriter

INFO = PluginInfo(
    summary="the thesis's activity proposition for each conditional variable",
    features=frozenset({"chance", "dependent", "hidden", "costs", "conditional", "contingent", "temporal"}),
    priority=10,
)


@hookimpl
def riskbound_conditional(request: StageRequest) -> Problem:
    given = request.problem
    propositions = {
        slot.name: Member(given.unused_name(f"active({slot.name})"), 0b10)
        for slot in given.slots
        if slot.active is not TRUE
    }
    if not propositions:
        return given

    def proposition_for_active(atom: Member) -> Formula:
        return propositions[atom.variable] if isinstance(atom, Active) else atom

    problem = given.rewritten(rewriter(proposition_for_active))
    slots, rules = [], list(problem.rules)
    for slot in problem.slots:
        if slot.name not in propositions:
            slots.append(slot)
            continue
        # The guard defines the proposition. A free one would let the agent cancel an outcome that it dislikes.
        active = propositions[slot.name]
        slots.append(Slot(active.variable, "auxiliary", 2, ((TRUE, (1.0, 1.0)),), definition=slot.active))
        slots.append(replace(slot, active=active))
        rules.append(Rule(Iff((active, Member(slot.name, (1 << slot.size) - 1))), ("variables", slot.name)))
    return replace(problem, slots=tuple(slots), rules=tuple(rules)).without_conditionals()
