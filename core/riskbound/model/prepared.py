"""A model as the plugins that run before the engine leave it."""

import copy
from dataclasses import dataclass
from typing import NamedTuple

from riskbound.model.model import Model, lowered
from riskbound.model.origins import Origin, Origins

FROM_ACTIVITIES = "from the activities"


class CausalLink(NamedTuple):
    """A fact that the plan relies on from one event to another. An executive checks sensed facts against these.

    Attributes:
        fact: The fact's name.
        truth: The truth that it must keep.
        producer: The event that gives it that truth, or None for the initial state.
        consumer: The event until which it is needed, or None for the plan's end.
        when: The text of the condition under which the plan relies on it.
    """

    fact: str
    truth: bool
    producer: str | None
    consumer: str | None
    when: str


@dataclass(frozen=True)
class Prepared:
    """What a preparation plugin returns: the model, rewritten for the engine.

    Attributes:
        model: The rewritten model. The variables that it adds to the user's never show in a result.
        causal_links: What an executive is to check sensed facts against.
    """

    model: Model
    causal_links: tuple[CausalLink, ...] = ()


def with_additions_traced(rewritten: Model, own: Model) -> Model:
    """The rewritten model, in which what was added for the activities of the user's `own` has no place of theirs."""
    origins: Origins = {}
    for key, word in (("constraints", "need"), ("temporal", "ordering")):
        added = range(len(getattr(own, key)), len(getattr(rewritten, key)))
        for count, index in enumerate(added, 1):
            origins[key, index] = Origin((FROM_ACTIVITIES,), f"{word} {count}")
    if not origins or "activities" not in lowered(own).problem.features:
        return rewritten
    traced = copy.copy(rewritten)
    vars(traced)["_origins"] = vars(rewritten)["_origins"] | origins
    return traced
