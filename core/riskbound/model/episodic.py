"""The episodic model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound.base.errors import InputError, inside
from riskbound.base.upstairs import views
from riskbound.logic.nodes import TRUE, Formula
from riskbound.model import document, fields
from riskbound.model.elements import Temporal, names_of
from riskbound.model.language.binder import Binder
from riskbound.model.language.domains import Domain
from riskbound.model.language.expressions import Expression
from riskbound.model.lowering import lower_links
from riskbound.model.stored import Stored
from riskbound.model.variables import Variable, decision
from riskbound.problem.problem import Problem, Slot


@dataclass(frozen=True, init=False)
class Episode:
    """`holds` is true from `start` up to `end`. If `constant`, the variables that it reads keep one value."""

    start: str
    end: str
    holds: str
    min: Fraction
    max: Fraction | None
    constant: bool

    def __init__(
        self,
        start: str,
        end: str,
        holds: Expression | str,
        min: fields.Number = 0,
        max: fields.Number | None = None,
        *,
        constant: bool = False,
    ) -> None:
        span = Temporal(start, end, min, max)
        if (span.min or 0) < 0:
            raise InputError("an episode cannot last less than 0", ("min",))
        vars(self).update(start=span.start, end=span.end, min=span.min or Fraction(0), max=span.max)
        vars(self).update(holds=fields.formula(holds, "holds"), constant=fields.flag(constant, "constant"))


def span_of(episode: Episode) -> Temporal:
    """The temporal constraint on an episode's length."""
    return Temporal(episode.start, episode.end, episode.min, episode.max)


class BoundEpisode(NamedTuple):
    """An episode with its formula read. `constant` names the variables that keep one value during it."""

    start: str
    end: str
    formula: Formula
    constant: tuple[str, ...]


class BoundEpisodes(NamedTuple):
    """An episodic model as engines take it. `problem` has its variables and its links, the episodes' own first."""

    problem: Problem
    episodes: tuple[BoundEpisode, ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class EpisodicModel(Stored):
    """State variables, made with `decision`, and the episodes that constrain them over time."""

    state_variables: tuple[Variable, ...]
    episodes: tuple[Episode, ...]
    temporal: tuple[Temporal, ...]
    name: str
    description: str

    def __init__(
        self,
        state_variables: Iterable[Variable],
        episodes: Iterable[Episode],
        *,
        temporal: Iterable[Temporal] = (),
        name: str = "",
        description: str = "",
    ) -> None:
        vars(self).update(state_variables=tuple(state_variables), episodes=tuple(episodes), temporal=tuple(temporal))
        vars(self).update(name=fields.free_text(name, "name"), description=fields.free_text(description, "description"))
        names_of(self.state_variables, "state_variables")
        for variable in self.state_variables:
            if variable.kind != "decision" or variable.active_when or variable.at:
                raise InputError("a state variable has only a domain", ("state_variables", variable.name))
        for index, link in enumerate(self.temporal):
            if link.when or link.contingent or link.activity:
                raise InputError("here a temporal constraint has only its events and bounds", ("temporal", index))
        binder = Binder({variable.name: Domain(variable.domain) for variable in self.state_variables})
        bound = []
        for index, episode in enumerate(self.episodes):
            with inside("episodes", index, "holds"):
                constant = tuple(binder.names_in(episode.holds)) if episode.constant else ()
                bound.append(BoundEpisode(episode.start, episode.end, binder.guard(episode.holds), constant))
        links, tick = lower_links([*(span_of(episode) for episode in self.episodes), *self.temporal], binder)
        slots = tuple(_free_slot(variable.name, len(variable.domain)) for variable in self.state_variables)
        vars(self)["_bound"] = BoundEpisodes(Problem(slots, links=links, tick=tick), tuple(bound))

    @classmethod
    def from_dict(cls, entries: Mapping[str, Any]) -> "EpisodicModel":
        top = fields.record(entries, (*document.HEADER, "state_variables", "episodes", "temporal"))
        document.check_format(top)
        variables = []
        for name, entry in fields.mapping(top.get("state_variables") or {}, "state_variables").items():
            with inside("state_variables", str(name)):
                variables.append(
                    decision(name, fields.domain(fields.record(entry, ("domain",), ("domain",))["domain"]))
                )
        episodes = document.read_each(top, "episodes", _read_episode)
        temporal = document.read_each(top, "temporal", document.read_temporal)
        return cls(
            variables, episodes, temporal=temporal, name=top.get("name", ""), description=top.get("description", "")
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            **document.write_header("episodic", self.name, self.description),
            "state_variables": {
                each.name: {"domain": document.write_domain(each.domain)} for each in self.state_variables
            },
            "episodes": [
                document.write_temporal(span_of(e)) | {"holds": str(e.holds), "constant": e.constant}
                for e in self.episodes
            ],
            "temporal": [*map(document.write_temporal, self.temporal)],
        }

    def to_dot(self) -> str:
        """Its episodes and temporal constraints as a Graphviz graph."""
        return str(views().temporal_dot(self._links()))

    def to_networkx(self) -> Any:
        """A MultiDiGraph of the events, with an edge for each constraint and episode. An episode's is its activity."""
        return views().temporal_graph(self._links())

    def _links(self) -> list[Temporal]:
        return [*(span_of(episode).replace(activity=episode.holds) for episode in self.episodes), *self.temporal]

    def __repr__(self) -> str:
        return f"<EpisodicModel: {len(self.state_variables)} state variables, {len(self.episodes)} episodes>"


def _free_slot(name: str, size: int) -> Slot:
    return Slot(name, "decision", size, ((TRUE, (1.0,) * size),))


def episodes_of(model: EpisodicModel) -> BoundEpisodes:
    """The model with its names resolved and its times in whole ticks."""
    result: BoundEpisodes = vars(model)["_bound"]
    return result


def _read_episode(entry: object) -> Episode:
    options = dict(fields.record(entry, ("from", "to", "min", "max", "holds", "constant"), ("from", "to", "holds")))
    return Episode(options.pop("from"), options.pop("to"), **options)
