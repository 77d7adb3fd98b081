"""Chapter 5 of Stephens's thesis: one weighted variable for each entry of each probability table.

An entry's variable is true exactly where its row applies and its value comes up, and then weighs the entry's
probability. Every other weight is 1. An outcome meets one entry of each table, so its weights multiply to its
probability.
"""

from collections.abc import Iterator
from dataclasses import replace

from riskbound.plugin import TRUE, Formula, Member, PluginInfo, Problem, Slot, StageRequest, all_of, hookimpl, negation

INFO = PluginInfo(
    summary="the thesis's weighted variable for each table row",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary"}),
    priority=10,
)


@hookimpl
def riskbound_probabilistic(request: StageRequest) -> Problem:
    """Each chance variable hands its probabilities to weighted variables that stand right after it."""
    slots = []
    for slot in request.problem.slots:
        if slot.kind == "chance":
            all_ones = (1.0,) * slot.size
            slots.append(replace(slot, rows=((TRUE, all_ones),)))
            slots += _weight_variables(slot, request.problem)
        else:
            slots.append(slot)
    return replace(request.problem, slots=tuple(slots))


def _weight_variables(slot: Slot, problem: Problem) -> Iterator[Slot]:
    """The thesis forbids an entry of probability 0. Weight 0 gives the same sums and keeps the values after it."""
    no_earlier_row: list[Formula] = []
    for number, (guard, row) in enumerate(slot.rows):
        for index, weight in enumerate(row):
            if weight != 1:
                name = problem.unused_name(f"theta({slot.name}, {number}, {index})")
                entry = all_of([*no_earlier_row, guard, Member(slot.name, 1 << index)])
                yield Slot(name, "auxiliary", 2, ((TRUE, (1.0, weight)),), definition=entry)
        no_earlier_row.append(negation(guard))
