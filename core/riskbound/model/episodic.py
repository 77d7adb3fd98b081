"""The episodic model: state variables, and formulas that must hold of them between events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound.base.errors import InputError, brief, inside
from riskbound.base.upstairs import views
from riskbound.logic.nodes import TRUE, Formula
from riskbound.model import document, fields
from riskbound.model.elements import Temporal, formulas_in, names_of
from riskbound.model.language.binder import Binder
from riskbound.model.language.domains import Domain
from riskbound.model.language.expressions import Expression
from riskbound.model.lowering import lower_links
from riskbound.model.stored import Stored
from riskbound.model.variables import Variable, decision
from riskbound.problem.problem import Problem, Slot


@dataclass(frozen=True, init=False)
class Episode:
    """A formula that must hold throughout the time between two events, in an `EpisodicModel`.

    Args:
        start: The event from which it holds.
        end: The event until just before which it holds. So an episode of length 0 asks nothing.
        holds: A formula over the state variables.
        min: Its least length, in the model's unit of time.
        max: Its greatest length, or None for no limit.
        constant: Whether the variables that it reads must also keep one value throughout.

    Raises:
        InputError: `min` is below 0, a bound is no number, or another argument is malformed.
    """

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
        _check_numbers(span)
        if (span.min or 0) < 0:
            raise InputError("an episode cannot last less than 0", ("min",))
        vars(self).update(
            start=span.start,
            end=span.end,
            min=span.min or Fraction(0),
            max=span.max,
            holds=fields.formula(holds, "holds"),
            constant=fields.flag(constant, "constant"),
        )


def span_of(episode: Episode) -> Temporal:
    """The temporal constraint on an episode's length."""
    return Temporal(episode.start, episode.end, episode.min, episode.max)


class BoundEpisode(NamedTuple):
    """An episode as an engine takes it, with its formula parsed.

    Attributes:
        start: The event from which the formula holds.
        end: The event until just before which it holds.
        formula: What must hold, over the value indices of the state variables.
        constant: The variables that must keep one value during the episode.
    """

    start: str
    end: str
    formula: Formula
    constant: tuple[str, ...]


class BoundEpisodes(NamedTuple):
    """An episodic model as an engine takes it. `episodes_of` makes one.

    Attributes:
        problem: A slot for each state variable, and a link for each episode and then for each temporal constraint.
        episodes: The model's episodes, in its order.
    """

    problem: Problem
    episodes: tuple[BoundEpisode, ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class EpisodicModel(Stored):
    """A problem of scheduling episodes, each of which needs something of shared state while it lasts.

    `solve` answers with a `schedule` for the events and a `trajectory` of the state. The model is immutable, and each
    argument is also an attribute.

    Args:
        state_variables: What can change over time. Make each with `decision`, from only a name and a domain.
        episodes: What must hold, and between which events.
        temporal: Further bounds between events. Each may have only its events and numbers for bounds.
        name: A title for reports.
        description: Free text.

    Raises:
        InputError: A formula cannot be read, or a variable or a temporal constraint has more than is allowed above.

    Examples:
        >>> oven = rb.decision("oven", [180, 230])
        >>> bread = rb.Episode("bread in", "bread out", oven == 230, min=30)
        >>> cake = rb.Episode("cake in", "cake out", oven == 180, min=40)
        >>> model = rb.EpisodicModel([oven], [bread, cake], temporal=[rb.Temporal("bread in", "cake in", min=0)])
        >>> rb.solve(model).schedule["cake out"]
        70
    """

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
        vars(self).update(
            state_variables=tuple(state_variables),
            episodes=tuple(episodes),
            temporal=tuple(temporal),
            name=fields.free_text(name, "name"),
            description=fields.free_text(description, "description"),
        )
        _check(self)
        vars(self)["_bound"] = _bind(self)

    @classmethod
    def from_dict(cls, entries: Mapping[str, Any]) -> "EpisodicModel":
        """Make a model from the dictionaries and lists that its file holds.

        Args:
            entries: The content of the file, with `"format": 1`.

        Returns:
            The model, checked.

        Raises:
            InputError: The content is no valid episodic model. The error gives the place of the item.
        """
        top = fields.record(entries, (*document.HEADER, "state_variables", "episodes", "temporal"))
        document.check_format(top)
        declared = fields.mapping(top.get("state_variables") or {}, "state_variables")
        return cls(
            [_read_state_variable(name, entry) for name, entry in declared.items()],
            document.read_each(top, "episodes", _read_episode),
            temporal=document.read_each(top, "temporal", document.read_temporal),
            name=top.get("name", ""),
            description=top.get("description", ""),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the content of this model's file, ready for JSON."""
        variables = {each.name: {"domain": document.write_domain(each.domain)} for each in self.state_variables}
        return {
            **document.write_header("episodic", self.name, self.description),
            "state_variables": variables,
            "episodes": [_write_episode(episode) for episode in self.episodes],
            "temporal": [document.write_temporal(link) for link in self.temporal],
        }

    def to_dot(self) -> str:
        """Return its episodes and temporal constraints as a graph in Graphviz's DOT language."""
        return str(views().temporal_dot(self._links()))

    def to_networkx(self) -> Any:
        """Return a networkx `MultiDiGraph` of the events, with an edge for each temporal constraint and episode.

        An episode's edge has its formula as its `activity`.
        """
        return views().temporal_graph(self._links())

    def _links(self) -> list[Temporal]:
        labelled = [span_of(episode).replace(activity=episode.holds) for episode in self.episodes]
        return [*labelled, *self.temporal]

    def __repr__(self) -> str:
        return f"<EpisodicModel: {len(self.state_variables)} state variables, {len(self.episodes)} episodes>"


def _check(model: EpisodicModel) -> None:
    names_of(model.state_variables, "state_variables")  # raises if a name is used twice
    for variable in model.state_variables:
        if variable.kind != "decision" or variable.active_when or variable.at:
            raise InputError("a state variable has only a domain", ("state_variables", variable.name))
    for index, link in enumerate(model.temporal):
        if link.when or link.contingent or link.activity:
            raise InputError("here a temporal constraint has only its events and bounds", ("temporal", index))
        with inside("temporal", index):
            _check_numbers(link)


def _check_numbers(link: Temporal) -> None:
    for key, text in formulas_in(link).items():
        cause = f"expected a finite number but found {brief(text)}; only a decision model's bounds may be expressions"
        raise InputError(cause, (key,))


def _bind(model: EpisodicModel) -> BoundEpisodes:
    binder = Binder({variable.name: Domain(variable.domain) for variable in model.state_variables})
    bound = []
    for index, episode in enumerate(model.episodes):
        with inside("episodes", index, "holds"):
            constant = tuple(binder.names_in(episode.holds)) if episode.constant else ()
            bound.append(BoundEpisode(episode.start, episode.end, binder.guard(episode.holds), constant))
    links, tick = lower_links([*map(span_of, model.episodes), *model.temporal], binder)
    slots = tuple(_free_slot(variable.name, len(variable.domain)) for variable in model.state_variables)
    return BoundEpisodes(Problem(slots, links=links, tick=tick), tuple(bound))


def _free_slot(name: str, size: int) -> Slot:
    return Slot(name, "decision", size, ((TRUE, (1.0,) * size),))


def episodes_of(model: EpisodicModel) -> BoundEpisodes:
    """Get an episodic model in the form that engines work on.

    Args:
        model: The model of an engine's request.

    Returns:
        Its variables, links and episodes, with names resolved and times in whole ticks.
    """
    result: BoundEpisodes = vars(model)["_bound"]
    return result


def _read_state_variable(name: Any, entry: object) -> Variable:
    with inside("state_variables", str(name)):
        given = fields.record(entry, ("domain",), required=("domain",))
        return decision(name, fields.domain(given["domain"]))


def _read_episode(entry: object) -> Episode:
    required = ("from", "to", "holds")
    options = dict(fields.record(entry, ("from", "to", "min", "max", "holds", "constant"), required))
    return Episode(options.pop("from"), options.pop("to"), **options)


def _write_episode(episode: Episode) -> dict[str, Any]:
    span = document.write_temporal(span_of(episode))
    return span | {"holds": str(episode.holds), "constant": episode.constant}
