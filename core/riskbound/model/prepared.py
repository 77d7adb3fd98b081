"""A model as the plugins that run before the engine leave it."""

from dataclasses import dataclass
from typing import NamedTuple

from riskbound.model.model import Model


class CausalLink(NamedTuple):
    """Where `when` holds, the fact must keep its truth from one event to another. None is the plan's start or end."""

    fact: str
    truth: bool
    producer: str | None
    consumer: str | None
    when: str


@dataclass(frozen=True)
class Prepared:
    """Variables that `model` adds to the user's never show in a result."""

    model: Model
    causal_links: tuple[CausalLink, ...] = ()
