"""The state layer: whether sets of overlapping episodes can hold, alone or chained by constant ones.

Stages are independent unless a constant episode carries a value from one to the next, so each run of tied stages
is solved by itself, and once. Masks and matching come first. Only what they leave open goes to the SAT backend, so
a thousand variables cost nothing where few are constrained.
"""

from collections.abc import Iterable, Iterator

from riskbound.plugin import BoundEpisodes, Context, variables_of
from riskbound_plugins.common.sat.interface import SatBackend
from riskbound_plugins.engines.episodic.demands import Classifier, Demands, Values
from riskbound_plugins.engines.episodic.stages import Stage
from riskbound_plugins.engines.episodic.state_search import StateSearch

Component = tuple[Stage, ...]


class States:
    """Answers for one model's episodes, which it knows by number. It remembers every component that it solves."""

    def __init__(self, bound: BoundEpisodes, context: Context) -> None:
        self._context = context
        classifier = Classifier(bound.problem.sizes)
        self._full = classifier.full
        self._demands = [classifier.demands(episode.formula) for episode in bound.episodes]
        # A constant episode ties stages together only through the variables that it leaves a choice.
        self._ties: list[list[str]] = []
        for episode, demands in zip(bound.episodes, self._demands, strict=True):
            self._ties.append([name for name in episode.constant if demands.allowed(name).bit_count() > 1])
        self._known: dict[Component, list[Values] | None] = {}
        self._backend: SatBackend | None = None

    def components(self, stages: Iterable[Stage]) -> list[Component]:
        """Runs of consecutive stages that constant episodes tie together."""
        runs: list[list[Stage]] = []
        previous: Stage = frozenset()
        for stage in stages:
            if any(self._ties[episode] for episode in previous & stage):
                runs[-1].append(stage)
            else:
                runs.append([stage])
            previous = stage
        return [tuple(run) for run in runs]

    def solve(self, component: Component) -> list[Values] | None:
        """For each stage, values for the variables that took a search. None if the stages cannot all hold."""
        if component not in self._known:
            self._known[component] = self._solve(component)
        return self._known[component]

    def trajectory(self, stages: Iterable[Stage]) -> Iterator[Values]:
        """For each of these stages, which must be able to hold, a value for every variable."""
        for component in self.components(stages):
            for stage, values in zip(component, self.solve(component) or (), strict=True):
                yield self._joined(stage).completed(values)

    def core(self, component: Component) -> Component:
        """A minimal part of an unsatisfiable component that is still so."""
        stages = list(component)
        for place, stage in enumerate(component):
            # Try without the whole stage, and then without each of its episodes.
            for gone in (stage, *({episode} for episode in sorted(stage))):
                if stages[place].isdisjoint(gone):
                    continue
                trial = list(stages)
                trial[place] -= gone
                if self.solve(_without_empty(trial)) is None:
                    stages = trial
        return _without_empty(stages)

    def _joined(self, stage: Stage) -> Demands:
        joined = Demands(self._full)
        joined.include(map(self._demands.__getitem__, sorted(stage)))
        return joined

    def _solve(self, component: Component) -> list[Values] | None:
        joined = [self._joined(stage) for stage in component]
        for demands in joined:
            if not all(demands.masks.values()) or demands.shortage({}):
                return None
        searched = [self._searched(stage, component, demands) for stage, demands in zip(component, joined, strict=True)]
        if not any(searched) and not any(demands.formulas for demands in joined):
            return [{} for _ in component]
        if self._backend is None:
            self._backend = self._context.backend("sat", ["assumptions"])
        search = StateSearch(self._backend.solver(), joined, searched)
        self._tie_constants(search, component)
        return search.solve()

    def _searched(self, stage: Stage, component: Component, demands: Demands) -> list[str]:
        """The variables that matching alone cannot settle: those in formulas, in ties, or in several groups."""
        names = list(variables_of(*demands.formulas))
        for episode in sorted(stage):
            if self._ties[episode] and sum(episode in other for other in component) > 1:
                names += self._ties[episode]
        if len(demands.groups) > 1:
            seen: set[str] = set()
            for group in demands.groups:
                names += [name for name in group.codes if name in seen]
                seen.update(group.codes)
        return list(dict.fromkeys(names))

    def _tie_constants(self, search: StateSearch, component: Component) -> None:
        last_seen: dict[int, int] = {}
        for place, stage in enumerate(component):
            for episode in stage:
                if episode in last_seen:
                    for name in self._ties[episode]:
                        search.tie(name, last_seen[episode], place)
                last_seen[episode] = place


def _without_empty(stages: Iterable[Stage]) -> Component:
    return tuple(filter(None, stages))
